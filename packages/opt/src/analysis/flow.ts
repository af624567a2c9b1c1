import { DominatorTree, LoopForest, reversePostorder, type Graph } from '@spillway/cfg';
import { NO_VALUE, Op, type Block, type IrFunction } from '@spillway/ir';
import { keepIncoming } from '../edit/edges.js';

const NO_BLOCKS: Block[] = [];

/** The control flow of a function at one moment. Dominators and loops are found when first asked for. */
export class Flow implements Graph<Block> {
  readonly successors: Block[][];
  /** Reachable ones only, each once, in the order of `order`. */
  readonly predecessors: Block[][] = [];
  /** The reachable blocks in reverse postorder: each after all that dominate it. */
  readonly order: readonly Block[] = NO_BLOCKS;
  /** Whether there is a cycle. */
  hasLoops: boolean = false;
  private readonly positions: number[] = [];
  /** Every reachable block's successors, each list closed by -1, to tell when the function has moved on. */
  private readonly edges: number[] = [];
  private tree: DominatorTree<Block> | undefined = undefined;
  private forest: LoopForest<Block> | undefined = undefined;

  constructor(readonly fn: IrFunction) {
    this.successors = fn.successors;
    for (let block = 0; block < fn.blockCount; block++) {
      this.predecessors.push(NO_BLOCKS);
      this.positions.push(-1);
    }
    this.order = reversePostorder(this);
    for (let position = 0; position < this.order.length; position++) this.addEdges(this.order[position], position);
  }

  private addEdges(block: Block, position: number): void {
    const { positions, predecessors, edges } = this;
    positions[block] = position;
    const targets = this.successors[block];
    for (let index = 0; index < targets.length; index++) {
      const target = targets[index];
      const sources = predecessors[target];
      if (sources === NO_BLOCKS) predecessors[target] = [block];
      else if (sources[sources.length - 1] !== block) sources.push(block);
      if (positions[target] >= 0) this.hasLoops = true;
      edges.push(target);
    }
    edges.push(-1);
  }

  /** Ask before changing any edge. */
  get dominators(): DominatorTree<Block> {
    return (this.tree ??= new DominatorTree(this));
  }

  /** Ask before changing any edge. */
  get loops(): LoopForest<Block> {
    return (this.forest ??= new LoopForest(this));
  }

  /** A block's place in `order`, or -1 if it cannot be reached. */
  position(block: Block): number {
    return this.positions[block];
  }

  /** Whether an edge comes back to this block from itself or from later in the order. */
  isLoopHeader(block: Block): boolean {
    const sources = this.predecessors[block];
    return sources.length > 0 && this.positions[sources[sources.length - 1]] >= this.positions[block];
  }

  isCurrent(): boolean {
    const { order, edges, successors } = this;
    if (successors.length !== this.positions.length) return false;
    for (let position = 0, at = 0; position < order.length; position++) {
      const targets = successors[order[position]];
      for (let index = 0; index < targets.length; index++) if (edges[at++] !== targets[index]) return false;
      if (edges[at++] !== -1) return false;
    }
    return true;
  }
}

let latest: Flow | undefined;

/**
 * The function's control flow as it is now; the last answer again if no edge has changed.
 *
 * It also clears up after lost edges: blocks that cannot be reached are emptied, and phis drop the operands that
 * no edge brings any more. So a pass may cut edges freely, so long as it calls this before it ends.
 */
export function flowOf(fn: IrFunction): Flow {
  if (latest?.fn !== fn || !latest.isCurrent()) tidy((latest = new Flow(fn)));
  return latest;
}

function tidy(flow: Flow): void {
  const { fn } = flow;
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    const first = fn.first(block);
    if (first === NO_VALUE) continue;
    if (flow.position(block) < 0) emptyBlock(fn, block);
    else if (fn.op(first) === Op.Phi && fn.operandCount(first) !== flow.predecessors[block].length) {
      keepIncoming(fn, block, flow.predecessors[block]);
    }
  }
}

function emptyBlock(fn: IrFunction, block: Block): void {
  while (fn.first(block) !== NO_VALUE) fn.remove(fn.first(block));
  fn.successors[block] = [];
  fn.weights[block] = undefined;
}
