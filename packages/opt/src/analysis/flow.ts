import {
  appended,
  depthFirstSearch,
  DominatorTree,
  LoopForest,
  type DepthFirstSearch,
  type Graph,
} from '@spillway/cfg';
import { ENTRY, NO_VALUE, Op, type Block, type IrFunction } from '@spillway/ir';
import { keepIncoming } from '../edit/edges.js';

const NO_BLOCKS: Block[] = [];
/** Copying a piece of this is the quickest way to a table of empty lists. */
const emptyLists: Block[][] = [NO_BLOCKS];
/** By block, the list of it alone. Most lists of predecessors are one of these, and nothing ever changes them. */
const singletons: Block[][] = [[ENTRY]];

/** The flow that was made last. */
let latest: Flow | undefined;
/** For each block in its `order`, how many successors it had, and then which: to tell when the function has moved on. */
const latestEdges: number[] = [];

/** The control flow of a function at one moment. Dominators and loops are of that moment, whenever they are asked for. */
class Flow implements Graph<Block> {
  /** The function's own lists, which move on with it. */
  readonly successors: Block[][];
  /** Reachable ones only, each once, in the order of `order`. */
  readonly predecessors: readonly (readonly Block[])[];
  /** The reachable blocks in reverse postorder: each after all that dominate it. */
  readonly order: readonly Block[];
  /** Whether there is a cycle. */
  readonly hasLoops: boolean;
  private readonly search: DepthFirstSearch<Block>;
  private tree: DominatorTree<Block> | undefined = undefined;
  private forest: LoopForest<Block> | undefined = undefined;

  constructor(readonly fn: IrFunction) {
    const successors = (this.successors = fn.successors);
    while (emptyLists.length < successors.length) singletons.push([(emptyLists.push(NO_BLOCKS) - 1) as Block]);
    const predecessors = (this.predecessors = emptyLists.slice(0, successors.length));
    this.search = depthFirstSearch(successors);
    this.hasLoops = this.search.backEdgeTargets.length > 0;
    const order = (this.order = this.search.reversePostorder);
    for (let position = 0, at = 0, count = order.length; position < count; position++) {
      const block = order[position];
      const targets = successors[block];
      for (let left = (latestEdges[at++] = targets.length); left > 0;) {
        const target = (latestEdges[at++] = targets[--left]);
        const sources = predecessors[target];
        if (sources === NO_BLOCKS) predecessors[target] = singletons[block];
        else if (sources[sources.length - 1] !== block) predecessors[target] = appended(sources, block);
      }
    }
  }

  get dominators(): DominatorTree<Block> {
    return (this.tree ??= new DominatorTree(this, this.search));
  }

  get loops(): LoopForest<Block> {
    return (this.forest ??= new LoopForest(this, this.search));
  }

  /** A block's place in `order`, or -1 if it cannot be reached. */
  position(block: Block): number {
    const finish = this.search.finish[block];
    return finish < 0 ? -1 : this.order.length - 1 - finish;
  }

  /** Whether an edge comes back to this block from itself or from later in the order. */
  isLoopHeader(block: Block): boolean {
    const sources = this.predecessors[block];
    const { finish } = this.search;
    return sources.length > 0 && finish[sources[sources.length - 1]] <= finish[block];
  }
}

// Only `flowOf` makes one, which keeps `latestEdges` true to `latest`.
export type { Flow };

/**
 * The function's control flow as it is now; the last answer again if no edge has changed.
 *
 * It also clears up after lost edges: blocks that cannot be reached are emptied, and phis drop the operands that
 * no edge brings any more. So a pass may cut edges freely, so long as it calls this before it ends.
 */
export function flowOf(fn: IrFunction): Flow {
  if (latest?.fn !== fn || !isCurrent(latest)) tidy((latest = new Flow(fn)));
  return latest;
}

function isCurrent({ order, successors, predecessors }: Flow): boolean {
  if (successors.length !== predecessors.length) return false;
  for (let position = 0, at = 0, count = order.length; position < count; position++) {
    const targets = successors[order[position]];
    let left = targets.length;
    if (latestEdges[at++] !== left) return false;
    while (left > 0) if (latestEdges[at++] !== targets[--left]) return false;
  }
  return true;
}

function tidy({ fn, predecessors }: Flow): void {
  for (let block = (predecessors.length - 1) as Block; block > ENTRY; block--) {
    const first = fn.first(block);
    if (first === NO_VALUE) continue;
    const sources = predecessors[block];
    if (sources === NO_BLOCKS) emptyBlock(fn, block);
    else if (fn.op(first) === Op.Phi && fn.operandCount(first) !== sources.length) keepIncoming(fn, block, sources);
  }
}

function emptyBlock(fn: IrFunction, block: Block): void {
  fn.clearBlock(block);
  fn.successors[block] = [];
  fn.weights[block] = undefined;
}
