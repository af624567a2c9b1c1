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

  constructor(
    readonly flow: Flow,
    readonly index: number,
  ) {
    this.header = flow.loops.header(index);
    [this.preheader, this.latch] = flow.predecessors[this.header];
    this.blocks = flow.loops.nodes(index);
  }

  get isInnermost(): boolean {
    return this.blocks.every((block) => this.flow.loops.loopOf(block) === this.index);
  }

  /** Blocks that were added after the loop was found count as outside it. */
  contains(block: Block): boolean {
    return this.flow.loops.contains(this.index, block);
  }

  isInvariant(value: Value): boolean {
    const block = this.flow.fn.blockOf(value);
    return block === NO_BLOCK || !this.contains(block);
  }

  /** Whether a block of the loop has an edge out of it. */
  isExiting(block: Block): boolean {
    return this.flow.fn.successors[block].some((target) => !this.contains(target));
  }
}

/** The reducible loops of a function, inner before outer. Each is first given a preheader and a single latch. */
export function shapeLoops(fn: IrFunction): Loop[] {
  const before = flowOf(fn);
  if (!before.hasLoops) return [];
  for (const index of usableLoops(before)) {
    const header = before.loops.header(index);
    const entries = before.predecessors[header].filter((source) => !before.loops.contains(index, source));
    const latches = before.predecessors[header].filter((source) => before.loops.contains(index, source));
    if (entries.length > 1 || fn.op(fn.last(entries[0])) !== Op.Jump) funnelEdges(fn, entries, header, 'preheader');
    if (latches.length > 1) funnelEdges(fn, latches, header, 'latch');
  }
  const flow = flowOf(fn);
  return usableLoops(flow)
    .map((index) => new Loop(flow, index))
    .filter(({ header, preheader }) => flow.predecessors[header].length === 2 && fn.successors[preheader].length === 1);
}

function usableLoops({ loops }: Flow): number[] {
  const usable: number[] = [];
  for (let index = loops.count - 1; index >= 0; index--) {
    if (!loops.isIrreducible(index) && loops.depth(loops.header(index)) <= MAX_DEPTH) usable.push(index);
  }
  return usable;
}
