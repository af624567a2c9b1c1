import type { LoopForest } from '@spillway/cfg';
import { NO_BLOCK, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { flowOf, type Flow } from '../analysis/flow.js';
import { funnelEdges } from '../edit/edges.js';

/** Loops nested more deeply are left alone, which keeps the loop passes linear. */
const MAX_DEPTH = 10;

/** A loop with one way in, from a block that leads nowhere else, and one way back. */
export class Loop {
  readonly header: Block;
  readonly preheader: Block;
  readonly latch: Block;
  /** In reverse postorder, with those of inner loops. */
  readonly blocks: readonly Block[];
  private readonly forest: LoopForest<Block>;

  constructor(
    readonly flow: Flow,
    readonly index: number,
  ) {
    const loops = (this.forest = flow.loops);
    this.header = loops.header(index);
    this.preheader = flow.predecessors[this.header][0];
    this.latch = flow.predecessors[this.header][1];
    this.blocks = loops.nodes(index);
  }

  /** The place in `blocks` of the first that is in an inner loop; their length if there is none. */
  get firstInner(): number {
    const { blocks, forest, index } = this;
    let place = 1;
    while (place < blocks.length && forest.loopOf(blocks[place]) === index) place++;
    return place;
  }

  /** Blocks that were added after the loop was found count as outside it. */
  contains(block: Block): boolean {
    return this.forest.contains(this.index, block);
  }

  isInvariant(value: Value): boolean {
    const block = this.flow.fn.blockOf(value);
    return block === NO_BLOCK || !this.forest.contains(this.index, block);
  }

  /** Whether a block of the loop has an edge out of it. */
  isExiting(block: Block): boolean {
    const targets = this.flow.successors[block];
    for (let index = 0; index < targets.length; index++) if (!this.contains(targets[index])) return true;
    return false;
  }
}

/** The reducible loops of a function, inner before outer. Each is first given a preheader and a single latch. */
export function shapeLoops(fn: IrFunction): Loop[] {
  const before = flowOf(fn);
  if (!before.hasLoops) return [];
  const usable = usableLoops(before);
  const { blockCount } = fn;
  for (let index = 0; index < usable.length; index++) funnelIntoHeader(before, usable[index]);
  const flow = fn.blockCount === blockCount ? before : flowOf(fn);
  return (flow === before ? usable : usableLoops(flow))
    .map((index) => new Loop(flow, index))
    .filter(({ header, preheader }) => flow.predecessors[header].length === 2 && fn.successors[preheader].length === 1);
}

function funnelIntoHeader({ fn, loops, predecessors }: Flow, loop: number): void {
  const header = loops.header(loop);
  // The ways in are ahead of the header in the order, and so of the ways back.
  const sources = predecessors[header];
  let entries = 1;
  while (!loops.contains(loop, sources[entries])) entries++;
  if (entries > 1 || fn.op(fn.last(sources[0])) !== Op.Jump)
    funnelEdges(fn, sources.slice(0, entries), header, 'preheader');
  if (sources.length > entries + 1) funnelEdges(fn, sources.slice(entries), header, 'latch');
}

function usableLoops({ loops }: Flow): number[] {
  const usable: number[] = [];
  for (let index = loops.count - 1; index >= 0; index--) {
    if (!loops.isIrreducible(index) && loops.depth(loops.header(index)) <= MAX_DEPTH) usable.push(index);
  }
  return usable;
}
