export { BitSet } from './bit-set.js';
export { computeIntervals, gapBefore, type LiveIntervals, Phase } from './intervals.js';
export { computeLiveness, type Liveness } from './liveness.js';
export { Scratch } from './scratch.js';
export { type DataflowProblem, type DataflowSolution, solveDataflow } from './solver.js';
export { SparseSet } from './sparse-set.js';
