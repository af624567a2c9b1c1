// From where a register is mentioned to where it is live. One that stays within a block needs only its mentions. For
// any other, a walk up the graph from each use finds the blocks, and a set of bits gives them back in their order.

import { type Block, type MachineFunction, type Register, Role } from '@spillway/mir';
import type { LiveIntervals } from './intervals.js';
import type { Liveness } from './liveness.js';
import { EMPTY, PairsByRegister, withRoom } from './pairs-by-register.js';
import { gapBefore, Phase } from './positions.js';

const NONE = -1;

/** The live ranges of each register: those from its offset up to the next register's. */
export class Ranges {
  offsets: Int32Array = EMPTY;
  froms: Int32Array = EMPTY;
  tos: Int32Array = EMPTY;
  private count: number = 0;
  /** By block: its place in the order, and the latest register that was found live at its end. */
  private ranks: Int32Array = EMPTY;
  private leaving: Int32Array = EMPTY;
  /** A bit by rank: the register is mentioned in the block, or lives through it. All are clear between registers. */
  private visited: Int32Array = EMPTY;
  private lowestRank: number = 0;
  private visitedCount: number = 0;
  /** The blocks whose predecessors have yet to hear that the register is live. */
  private pending: Int32Array = EMPTY;
  private pendingCount: number = 0;
  private readonly given = new PairsByRegister();

  /** `intervals` has its positions and its uses already. What `liveness` has live at the end of a block is so here. */
  find(fn: MachineFunction, intervals: LiveIntervals, liveness: Liveness | undefined): void {
    const { blockCount, registerCount } = fn;
    const { order } = intervals;
    const offsets = (this.offsets = withRoom(this.offsets, registerCount + 1));
    const ranks = (this.ranks = withRoom(this.ranks, blockCount).fill(NONE, 0, blockCount));
    for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;
    this.leaving = withRoom(this.leaving, blockCount).fill(NONE, 0, blockCount);
    this.visited = withRoom(this.visited, (blockCount >> 5) + 1);
    this.pending = withRoom(this.pending, blockCount);
    if (liveness !== undefined) this.noteGiven(fn, liveness);

    this.count = 0;
    for (let register = 0 as Register; register < registerCount; register++) {
      offsets[register] = this.count;
      const firstUse = intervals.firstUse(register);
      const endUse = intervals.endUse(register);
      const isGiven = liveness !== undefined && this.given.offsets[register] < this.given.offsets[register + 1];
      if (!isGiven && firstUse === endUse) continue;
      this.reserve(endUse - firstUse + blockCount);
      if (!isGiven && staysInOneBlock(fn, intervals, firstUse, endUse)) {
        this.addMentions(fn, intervals, firstUse, endUse, intervals.positionCount);
        continue;
      }
      this.visitMentions(fn, intervals, firstUse, endUse);
      if (isGiven) this.visitGiven(register);
      this.explore(fn, register);
      this.addVisited(fn, intervals, register);
    }
    offsets[registerCount] = this.count;
  }

  private noteGiven(fn: MachineFunction, liveness: Liveness): void {
    this.given.reset(fn.registerCount);
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      for (const register of liveness.liveOut(block)) this.given.add(register, block, 0);
    }
    this.given.group(fn.registerCount);
  }

  private reserve(more: number): void {
    if (this.count + more <= this.froms.length) return;
    const { froms, tos } = this;
    (this.froms = new Int32Array(2 * (this.count + more))).set(froms);
    (this.tos = new Int32Array(2 * (this.count + more))).set(tos);
  }

  /** Marks a block. If that is news and the register comes into it live, its predecessors have to hear. */
  private visit(block: Block, isLiveIn: boolean): void {
    const { visited } = this;
    const rank = this.ranks[block];
    if (rank === NONE || (visited[rank >> 5] & (1 << rank)) !== 0) return;
    visited[rank >> 5] |= 1 << rank;
    if (this.visitedCount++ === 0 || rank < this.lowestRank) this.lowestRank = rank;
    if (isLiveIn) this.pending[this.pendingCount++] = block;
  }

  private visitMentions(fn: MachineFunction, intervals: LiveIntervals, firstUse: number, endUse: number): void {
    for (let use = firstUse, end = 0; use < endUse; use++) {
      if (intervals.usePosition(use) < end) continue;
      const block = intervals.blockAt(intervals.usePosition(use));
      this.visit(block, fn.isUse(intervals.useOperand(use)));
      end = intervals.blockEnd(block);
    }
  }

  private visitGiven(register: Register): void {
    const { offsets, firsts } = this.given;
    for (let pair = offsets[register]; pair < offsets[register + 1]; pair++) {
      this.leaving[firsts[pair]] = register;
      this.visit(firsts[pair] as Block, true);
    }
  }

  private explore({ predecessors }: MachineFunction, register: Register): void {
    const { pending, leaving } = this;
    while (this.pendingCount > 0) {
      const sources = predecessors[pending[--this.pendingCount]];
      for (let index = 0; index < sources.length; index++) {
        if (leaving[sources[index]] === register) continue;
        leaving[sources[index]] = register;
        this.visit(sources[index], true);
      }
    }
  }

  /** A range goes on past a label if its register is live on both sides, whether or not an edge joins them. */
  private addVisited(fn: MachineFunction, intervals: LiveIntervals, register: Register): void {
    const { visited, leaving, tos } = this;
    const endUse = intervals.endUse(register);
    let use = intervals.firstUse(register);
    let liveUntil = NONE;
    for (let word = this.lowestRank >> 5; this.visitedCount > 0; word++) {
      for (let bits = visited[word]; bits !== 0; bits &= bits - 1) {
        const block = intervals.order[32 * word + 31 - Math.clz32(bits & -bits)];
        const start = intervals.blockStart(block);
        const end = intervals.blockEnd(block);
        const isMentioned = use < endUse && intervals.usePosition(use) < end;
        if (liveUntil !== start && (!isMentioned || fn.isUse(intervals.useOperand(use)))) this.open(start);
        if (isMentioned) use = this.addMentions(fn, intervals, use, endUse, end);
        if (leaving[block] === register) tos[this.count - 1] = liveUntil = end;
        this.visitedCount--;
      }
      visited[word] = 0;
    }
  }

  private open(position: number): void {
    this.froms[this.count] = this.tos[this.count] = position;
    this.count++;
  }

  /** A definition starts a range, and a use draws out the latest. Returns the first use that is not before `end`. */
  private addMentions(
    fn: MachineFunction,
    intervals: LiveIntervals,
    first: number,
    endUse: number,
    end: number,
  ): number {
    const { tos } = this;
    let use = first;
    for (; use < endUse && intervals.usePosition(use) < end; use++) {
      const position = intervals.usePosition(use);
      const role = fn.role(intervals.useOperand(use));
      if ((role & Role.Use) === 0) this.open(position);
      const to = gapBefore(position) + ((role & Role.Def) === 0 ? Phase.Clobber : Phase.Done);
      if (to > tos[this.count - 1]) tos[this.count - 1] = to;
    }
    return use;
  }
}

function staysInOneBlock(fn: MachineFunction, intervals: LiveIntervals, firstUse: number, endUse: number): boolean {
  const block = intervals.blockAt(intervals.usePosition(firstUse));
  return intervals.usePosition(endUse - 1) < intervals.blockEnd(block) && !fn.isUse(intervals.useOperand(firstUse));
}
