import { Phase, type LiveIntervals } from '@spillway/dataflow';
import {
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
  /** By position over `Phase.Count`: the registers that values are in. Few functions need to know. */
  private occupied: Int32Array | undefined = undefined;

  constructor(
    private readonly fn: MachineFunction,
    private readonly intervals: LiveIntervals,
    private readonly heads: readonly Piece[],
    private readonly workspace: Workspace,
  ) {
    const edgeGroups = workspace.table(fn.blockCount + 1);
    edgeGroups[0] = intervals.positionCount;
    for (let block = 0; block < fn.blockCount; block++)
      edgeGroups[block + 1] = edgeGroups[block] + fn.successors[block].length;
    for (let index = 0; index < heads.length; index++) {
      if (heads[index].next !== undefined) this.addOnEdges(this.addWithinBlocks(heads[index]), edgeGroups);
    }
    this.all.sort((a, b) => a.group - b.group);
  }

  /** Returns the value's pieces. */
  private addWithinBlocks(head: Piece): Piece[] {
    const { fn, intervals } = this;
    const pieces = [head];
    for (let from = head, to = head.next; to !== undefined; from = to, to = to.next) {
      pieces.push(to);
      const at = intervals.instructionAt(to.start);
      if (at === NO_INSTRUCTION || intervals.from(to.range) === to.start) continue;
      if (from.place === NOWHERE && to.place === NOWHERE) continue;
      this.all.push(new Transition(from, to, at, NO_EDGE, fn.frequencies[intervals.blockAt(to.start)], to.start));
    }
    return pieces;
  }

  /** Looks at the edges into each block whose label lies in one of the value's ranges. */
  private addOnEdges(pieces: readonly Piece[], edgeGroups: Int32Array): void {
    const { fn, intervals } = this;
    let [to] = pieces;
    const endRange = intervals.endRange(to.value);
    for (let range = to.range; range < endRange; range++) {
      const first = intervals.blockAt(intervals.from(range));
      let label = intervals.blockStart(first);
      if (label !== intervals.from(range)) label = intervals.blockEnd(first);
      while (label < intervals.to(range)) {
        const target = intervals.blockAt(label);
        while (to.next !== undefined && to.next.start <= label) to = to.next;
        const predecessors = fn.predecessors[target];
        for (let index = 0; index < predecessors.length; index++) {
          const block = predecessors[index];
          const exit = intervals.blockEnd(block) - 1;
          if (to.start <= exit && exit < to.end) continue;
          const from = pieceAt(pieces, exit);
          if (from.place !== NOWHERE || to.place !== NOWHERE)
            this.addOnEdge(from, to, block, target, edgeGroups[block]);
        }
        label = intervals.blockEnd(target);
      }
    }
  }

  private addOnEdge(from: Piece, to: Piece, block: Block, target: Block, firstGroup: number): void {
    const { fn } = this;
    const edge = fn.successorIndex(block, target);
    const frequency = fn.frequencies[block] * fn.probabilities[block][edge];
    this.all.push(new Transition(from, to, fn.last(block), edge, frequency, firstGroup + edge));
  }

  /** The registers that values are in at the end of an edge. */
  occupiedAfter({ at, edge }: Transition): RegisterMask {
    const target = this.fn.successors[this.fn.blockOf(at)][edge];
    this.occupied ??= this.findOccupied();
    return this.occupied[this.intervals.blockStart(target) / Phase.Count];
  }

  /** A register has one holder at a time, so its bit flips wherever a holder comes or goes. */
  private findOccupied(): Int32Array {
    const { intervals, heads } = this;
    const count = intervals.positionCount / Phase.Count;
    const occupied = this.workspace.table(count + 1);
    for (let index = 0; index < heads.length; index++) {
      const endRange = intervals.endRange(heads[index].value);
      for (let piece: Piece | undefined = heads[index]; piece !== undefined; piece = piece.next) {
        if (piece.place === NOWHERE) continue;
        for (let range = piece.range; range < endRange && intervals.from(range) < piece.end; range++) {
          occupied[Math.ceil(Math.max(piece.start, intervals.from(range)) / Phase.Count)] ^= 1 << piece.place;
          occupied[Math.ceil(Math.min(piece.end, intervals.to(range)) / Phase.Count)] ^= 1 << piece.place;
        }
      }
    }
    for (let index = 1; index < count; index++) occupied[index] ^= occupied[index - 1];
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
