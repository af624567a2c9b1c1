import { Scratch } from '@spillway/dataflow';
import type { MoveEdge } from '@spillway/interference';
import { FIRST_VIRTUAL, type Register } from '@spillway/mir';
import type { Coloring } from './coloring.js';

/** Ends a list. */
export const NO_END = -1;

const firstMemory = new Scratch();
const nextMemory = new Scratch();

/**
 * For each leader, its ends of the moves that are not coalesced yet. Move `m` has the ends `2m` and `2m + 1`.
 * Making new lists overwrites the old.
 */
export class MoveLists {
  private readonly firsts: Int32Array;
  private readonly nexts: Int32Array;

  /** A node's list comes out in the reverse of the order of `moves`. */
  constructor(
    private readonly coloring: Coloring,
    private readonly moves: readonly MoveEdge[],
  ) {
    this.firsts = firstMemory.filled(coloring.graph.bound, NO_END);
    this.nexts = nextMemory.take(2 * moves.length);
    for (let move = 0; move < moves.length; move++) {
      const to = coloring.leaderOf(moves[move].to);
      const from = coloring.leaderOf(moves[move].from);
      if (to === from) continue;
      this.add(to, 2 * move);
      this.add(from, 2 * move + 1);
    }
  }

  add(node: Register, end: number): void {
    if (node < FIRST_VIRTUAL) return;
    this.nexts[end] = this.firsts[node];
    this.firsts[node] = end;
  }

  first(node: Register): number {
    return this.firsts[node];
  }

  next(end: number): number {
    return this.nexts[end];
  }

  /** Empties a node's list and returns its first end. Read an end's `next` before adding it to a list again. */
  detach(node: Register): number {
    const first = this.firsts[node];
    this.firsts[node] = NO_END;
    return first;
  }

  /** The leader at the move's other end. */
  partner(end: number): Register {
    const move = this.moves[end >> 1];
    return this.coloring.leaderOf(end & 1 ? move.to : move.from);
  }

  weight(end: number): number {
    return this.moves[end >> 1].weight;
  }
}
