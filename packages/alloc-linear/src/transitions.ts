import { type LiveIntervals, type Liveness } from '@spillway/dataflow';
import {
  isSlot,
  NO_EDGE,
  NO_INSTRUCTION,
  NOWHERE,
  type Block,
  type Instruction,
  type MachineFunction,
  type RegisterMask,
} from '@spillway/mir';
import type { Piece } from './piece.js';
import type { Workspace } from './workspace.js';

/** A point where a live value passes from one piece to another. */
export class Transition {
  constructor(
    readonly from: Piece,
    readonly to: Piece,
    readonly at: Instruction,
    readonly edge: number,
    readonly frequency: number,
    /** Transitions with the same number happen at once. */
    readonly group: number,
  ) {}
}

/** Finds the transitions of a function: at the split points within blocks, and on edges whose ends disagree. */
export class Transitions {
  /** Those of a group are together, and groups at one point are in the order that they run. */
  readonly all: Transition[] = [];
  /** The pieces of each value that has been split, from 1; and by value, its index there, or 0. */
  private readonly pieces: Piece[][] = [[]];
  private readonly indices: Int32Array;

  constructor(
    private readonly fn: MachineFunction,
    private readonly liveness: Liveness,
    private readonly intervals: LiveIntervals,
    split: readonly Piece[],
    workspace: Workspace,
  ) {
    this.indices = workspace.table(fn.registerCount);
    for (let index = 0; index < split.length; index++) this.addWithinBlocks(split[index]);
    this.all.sort((a, b) => a.group - b.group);
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      for (let edge = 0; edge < fn.successors[block].length; edge++) this.addOnEdge(block, edge);
    }
  }

  private addWithinBlocks(head: Piece): void {
    const { fn, intervals } = this;
    const pieces = [head];
    for (let from = head, to = head.next; to !== undefined; from = to, to = to.next) {
      pieces.push(to);
      const at = intervals.instructionAt(to.start);
      if (at === NO_INSTRUCTION || intervals.from(to.range) === to.start) continue;
      if (from.place === NOWHERE && to.place === NOWHERE) continue;
      this.all.push(new Transition(from, to, at, NO_EDGE, fn.frequencies[intervals.blockAt(to.start)], to.start));
    }
    this.indices[head.value] = this.pieces.push(pieces) - 1;
  }

  private addOnEdge(block: Block, edge: number): void {
    const { fn, intervals, indices, all } = this;
    const target = fn.successors[block][edge];
    const live = this.liveness.liveIn(target);
    const exit = intervals.blockEnd(block) - 1;
    const entry = intervals.blockStart(target);
    const group = intervals.positionCount + all.length;
    for (let index = 0; index < live.length; index++) {
      if (indices[live[index]] === 0) continue;
      const pieces = this.pieces[indices[live[index]]];
      const from = pieceAt(pieces, exit);
      if (from.start <= entry && entry < from.end) continue;
      const to = pieceAt(pieces, entry);
      if (from.place === NOWHERE && to.place === NOWHERE) continue;
      const frequency = fn.frequencies[block] * fn.probabilities[block][edge];
      all.push(new Transition(from, to, fn.last(block), edge, frequency, group));
    }
  }

  /** The registers that values are in at the end of an edge. `homes` has the place of each value that is whole. */
  occupiedAfter({ at, edge }: Transition, homes: Int32Array): RegisterMask {
    const target = this.fn.successors[this.fn.blockOf(at)][edge];
    let occupied = 0;
    for (const value of this.liveness.liveIn(target)) {
      const pieces = this.pieces[this.indices[value]];
      const place = pieces.length === 0 ? homes[value] : pieceAt(pieces, this.intervals.blockStart(target)).place;
      if (place !== NOWHERE && !isSlot(place)) occupied |= 1 << place;
    }
    return occupied;
  }
}

function pieceAt(pieces: readonly Piece[], position: number): Piece {
  let low = 0;
  let high = pieces.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (pieces[middle].start <= position) low = middle;
    else high = middle - 1;
  }
  return pieces[low];
}
