export { BitSet } from './bit-set.js';
export { computeIntervals, type LiveIntervals } from './intervals.js';
export { computeLiveness, type Liveness } from './liveness.js';
export { gapBefore, Phase } from './positions.js';
export { Scratch } from './scratch.js';
export { type DataflowProblem, type DataflowSolution, solveDataflow } from './solver.js';
export { SparseSet } from './sparse-set.js';
