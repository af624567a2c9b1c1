export { CompileError, formatDiagnostic, type Diagnostic } from '@spillway/ir';
export { allocatorNames } from './allocators.js';
export { compile, type Compiled } from './compile.js';
export { readExecutedCounts } from './executed-counts.js';
export { OptionError, type CompileOptions, type Input, type Snapshot, type Source } from './options.js';
export { optionalPassNames } from './passes.js';
export type { FunctionStatistics, Statistics } from './statistics.js';
export { x64Syntax } from './syntax.js';
