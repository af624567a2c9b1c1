export { buildInterference, type BuildOptions, type SpillView } from './build.js';
export { describeInterference, type InterferenceData, interferenceToDot } from './describe.js';
export { InterferenceGraph, type MoveEdge } from './graph.js';
