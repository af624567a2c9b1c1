// Belady's rule on a control flow graph. Each block is walked from a set of values that are in registers at its top,
// and wherever they do not fit, the one whose next use is furthest lets go of its gap. Loops are walked again until
// the sets stop changing. Which register a value has is not decided here.

import { Scratch } from '@spillway/dataflow';
import { NOWHERE, type Block, type Register, type Tracer } from '@spillway/mir';
import type { Distances } from './distances.js';
import { DEAD, LIVE_OUT, Mention, type Gaps } from './gaps.js';
import type { Room } from './room.js';
import type { Values } from './values.js';
import { Weights } from './weights.js';

/** Sets can go round in a cycle, and then one is as good as the next. */
const MOST_PASSES = 3;
/** At a join, a value stays in a register only if it arrives in one at least this share of the time. */
const LEAST_SHARE = 0.3;

interface Candidate {
  readonly gap: number;
  readonly score: number;
}

function nearestFirst(a: Candidate, b: Candidate): number {
  return a.score - b.score || a.gap - b.gap;
}

const memory = [new Scratch(), new Scratch()];
const sums = new Weights();

/** Decides which gaps are held, so that there is room at every instruction. */
export class Evictor {
  /** The held gaps that are open at this point of the walk. */
  private open: number[] = [];
  /** By block, once it has been walked: the gaps that are held at its bottom, in order. */
  private readonly exits: (number[] | undefined)[];
  private readonly isStale: Int32Array;
  /** By value: whether it has been evicted since it was last written, so that its store is paid for. */
  private readonly isStored: Int32Array;
  /** By value, at a join: how often it arrives in a register. */
  private readonly arrivals: Float64Array;

  /** `room` has been measured with every gap held. */
  constructor(
    private readonly gaps: Gaps,
    private readonly values: Values,
    private readonly room: Room,
    private readonly distances: Distances,
    private readonly trace: Tracer | undefined,
  ) {
    const { fn } = gaps.layout;
    this.exits = fn.frequencies.map(() => undefined);
    this.isStale = memory[0].filled(fn.blockCount, 1);
    this.isStored = memory[1].filled(fn.registerCount, 0);
    this.arrivals = sums.zeros(fn.registerCount);
  }

  run(): void {
    const { blocks, fn } = this.gaps.layout;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      for (let i = 0; i < blocks.length; i++) {
        const block = blocks[i];
        if (this.isStale[block] === 0) continue;
        this.isStale[block] = 0;
        this.open = [];
        if (this.gaps.firstTop[block] < this.gaps.endIn[block]) this.cross(block);
        const before = this.exits[block];
        this.exits[block] = this.open;
        if (before !== undefined && this.isOpen(before)) continue;
        const successors = fn.successors[block];
        for (let j = 0; j < successors.length; j++) this.isStale[successors[j]] = 1;
      }
    }
  }

  /** Leaves open the gaps that are held at the bottom of a block. */
  private cross(block: Block): void {
    const total = this.join(block);
    if (this.room.crowded[block] === 0) return this.passThrough(block);
    const { gaps, open } = this;
    const { held } = gaps;
    for (let top = gaps.firstTop[block], end = gaps.endTop[block]; top < end; top++)
      if (held[top] === 1) open.push(top);
    // More values than registers at its top make a block crowded.
    if (open.length > this.room.size) this.keepNearest(block, total);
    this.walk(block);
  }

  /** Whether exactly these gaps are open. */
  private isOpen(gaps: readonly number[]): boolean {
    if (gaps.length !== this.open.length) return false;
    for (let i = 0; i < gaps.length; i++) if (this.gaps.held[gaps[i]] === 0) return false;
    return true;
  }

  /**
   * Chooses the values that are in registers at the top of a block, weighing each edge by its frequency. Returns how
   * often the block is reached, once all its edges are known.
   */
  private join(block: Block): number | undefined {
    const { gaps, arrivals } = this;
    const { values, held } = gaps;
    const incoming = gaps.layout.incoming[block];
    const first = gaps.firstTop[block];
    const end = gaps.endTop[block];
    if (first === end) return undefined;
    let total = 0;
    for (let top = first; top < end; top++) arrivals[values[top]] = 0;
    for (let i = 0; i < incoming.length; i++) {
      const exit = this.exits[incoming[i].from];
      if (exit === undefined) {
        // Before a loop has been walked, whatever it uses first is worth loading ahead of it.
        held.fill(1, first, end);
        return undefined;
      }
      const weight = Math.max(incoming[i].frequency, Number.EPSILON);
      total += weight;
      for (let j = 0, { length } = exit; j < length; j++) arrivals[values[exit[j]]] += weight;
    }
    const least = LEAST_SHARE * total;
    for (let top = first; top < end; top++) held[top] = arrivals[values[top]] >= least ? 1 : 0;
    return total;
  }

  /** Thins out the open gaps at the top of a block. `total` is from `join`. */
  private keepNearest(block: Block, total: number | undefined): void {
    const { gaps, open, arrivals } = this;
    const { values, held } = gaps;
    const candidates = open.map((gap) => {
      const share = total === undefined ? 1 : arrivals[values[gap]] / total;
      return { gap, score: this.score(gap, gaps.positions[gap], block) / share };
    });
    candidates.sort(nearestFirst);
    open.length = 0;
    for (let i = 0; i < candidates.length; i++) {
      if (i < this.room.size) open.push(candidates[i].gap);
      else held[candidates[i].gap] = 0;
    }
  }

  /** Nothing is ever evicted inside a block that is not crowded, so the gaps that its instructions open are all held. */
  private passThrough(block: Block): void {
    const { gaps, open, isStored } = this;
    const { held, kinds, values, next } = gaps;
    for (let mention = gaps.firstTop[block], end = gaps.endIn[block]; mention < end; mention++) {
      if ((kinds[mention] & Mention.Writes) !== 0) isStored[values[mention]] = 0;
      if (next[mention] === LIVE_OUT && held[mention] === 1) open.push(mention);
    }
  }

  private walk(block: Block): void {
    const { gaps, open, room, isStored } = this;
    const { held, kinds, values, previous, next, firstAt, endAt, layout } = gaps;
    const { left } = room;
    for (let position = layout.starts[block], stop = layout.ends[block]; position < stop; position++) {
      const first = firstAt[position];
      const end = endAt[position];
      for (let mention = first; mention < end; mention++) {
        if (held[previous[mention]] === 1) this.close(previous[mention]);
        if ((kinds[mention] & Mention.Writes) !== 0) isStored[values[mention]] = 0;
        held[mention] = next[mention] === DEAD ? 0 : 1;
        kinds[mention] &= ~Mention.OnTheSpot;
      }
      if (left[position] < 0) while (room.leftAt(position, open.length) < 0) this.evict(position, block);
      for (let mention = first; mention < end; mention++) if (held[mention] === 1) open.push(mention);
    }
  }

  private close(gap: number): void {
    const { open } = this;
    open[open.indexOf(gap)] = open[open.length - 1];
    open.pop();
  }

  /** The distance to the next use, multiplied the more the less it costs to do without the register. */
  private score(gap: number, position: number, block: Block): number {
    const { values } = this;
    const value = this.gaps.value(gap);
    const distance = this.distances.from(position, gap, block);
    if (values.isRematerializable(value)) return distance / values.reloadCost(value);
    if (this.isStored[value] === 1) return distance;
    // The store can go after the definitions, if they are rarer than this block.
    const writes = values.writes[value];
    const frequency = this.gaps.layout.fn.frequencies[block];
    return distance / (writes < frequency ? 1 + writes / frequency : 2);
  }

  /** The instruction's own operands are candidates too, where it helps to let go of them straight after it. */
  private evict(position: number, block: Block): void {
    const { gaps, open, room } = this;
    const { excess } = room;
    const passing = open.length;
    for (let mention = gaps.firstAt[position]; mention < gaps.endAt[position]; mention++) {
      if (gaps.held[mention] === 0) continue;
      gaps.held[mention] = 0;
      room.leftAt(position, passing);
      gaps.held[mention] = 1;
      if (room.excess < excess) open.push(mention);
    }
    if (open.length === 0) return this.giveUp(position);
    let victim = open[0];
    let furthest = -1;
    for (let i = 0; i < open.length; i++) {
      const score = this.score(open[i], position, block);
      if (score <= furthest) continue;
      furthest = score;
      victim = open[i];
    }
    if (this.trace !== undefined) this.report(this.trace, gaps.value(victim), position, block);
    open.length = passing;
    if (gaps.positions[victim] !== position) this.close(victim);
    gaps.held[victim] = 0;
    this.isStored[gaps.value(victim)] = 1;
  }

  /** The operands alone are more than the registers that values may stay in. */
  private giveUp(position: number): void {
    const { gaps } = this;
    for (let mention = gaps.firstAt[position]; mention < gaps.endAt[position]; mention++) {
      if ((gaps.kinds[mention] & Mention.Reads) !== 0) gaps.held[gaps.previous[mention]] = 0;
      gaps.held[mention] = 0;
      gaps.kinds[mention] |= Mention.OnTheSpot;
    }
  }

  private report(trace: Tracer, victim: Register, position: number, block: Block): void {
    const { gaps } = this;
    const candidates = this.open.map((gap) => ({
      register: gaps.value(gap),
      place: NOWHERE,
      score: this.score(gap, position, block),
    }));
    trace({ step: 'evict', registers: [victim], instruction: gaps.layout.instructionAt(position), candidates });
  }
}
