export { allocateProgram, type Allocated, type ProgramOptions } from './allocate-program.js';
export { Boundary, type Procedure } from './call-graph.js';
export { checkPreserved, ConventionError, type CheckOptions } from './check.js';
