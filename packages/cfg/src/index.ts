export { dominanceFrontiers, DominatorTree } from './dominators.js';
export { type DotOptions, quoteDot, toDot } from './dot.js';
export { blockFrequencies } from './frequencies.js';
export { appended, type Graph, graphOf } from './graph.js';
export { layoutBlocks } from './layout.js';
export { loopAwareOrder, LoopForest } from './loops.js';
export { type DepthFirstSearch, depthFirstSearch, postorder, reversePostorder } from './orders.js';
export {
  type BranchHints,
  BranchTest,
  type EdgeProbabilities,
  estimateProbabilities,
  Temperature,
} from './probabilities.js';
export { stronglyConnectedComponents } from './strong-components.js';
