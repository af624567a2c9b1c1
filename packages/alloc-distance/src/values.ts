import { Scratch } from '@spillway/dataflow';
import { Trait, type Register } from '@spillway/mir';
import { DEAD, Mention, NO_MENTION, type Gaps } from './gaps.js';

/** What it costs to make a value again, where a reload costs 1. */
const REMATERIALIZATION_COST = 1 / 32;

const memory = [new Scratch(), new Scratch(), new Scratch()];

/** The mentions of each value, and what it would cost to spill. Only a function that spills needs this. */
export class Values {
  /** By value: its last mention in the layout. By mention: the one before it. */
  readonly last: Int32Array;
  readonly earlier: Int32Array;
  /** By value: how often it is written, and how often read. */
  readonly writes: Float64Array;
  readonly reads: Float64Array;
  /** By value: 0 before its first definition, 1 if that is the only one and can be repeated, otherwise more. */
  private readonly definitions: Int32Array;

  constructor(private readonly gaps: Gaps) {
    const { layout, kinds, positions } = gaps;
    const { fn } = layout;
    this.last = memory[0].filled(fn.registerCount, NO_MENTION);
    this.earlier = memory[1].take(gaps.end);
    this.definitions = memory[2].filled(fn.registerCount, 0);
    this.writes = new Float64Array(fn.registerCount);
    this.reads = new Float64Array(fn.registerCount);
    for (let mention = gaps.first; mention < gaps.end; mention++) {
      const value = gaps.value(mention);
      this.earlier[mention] = this.last[value];
      this.last[value] = mention;
      if (kinds[mention] === Mention.Top) continue;
      const at = layout.instructionAt(positions[mention]);
      const frequency = fn.frequencies[fn.blockOf(at)];
      if ((kinds[mention] & Mention.Reads) !== 0) this.reads[value] += frequency;
      if ((kinds[mention] & Mention.Writes) === 0) continue;
      this.writes[value] += frequency;
      this.definitions[value] += fn.has(at, Trait.Rematerializable) ? 1 : 2;
    }
    for (let value = 0 as Register; value < fn.registerCount; value++) {
      if (this.isRematerializable(value)) this.foldOnlyIntoCopies(value);
    }
  }

  isRematerializable(value: Register): boolean {
    return this.definitions[value] === 1;
  }

  /** What it costs to bring a value back into a register. */
  reloadCost(value: Register): number {
    return this.isRematerializable(value) ? REMATERIALIZATION_COST : 1;
  }

  /** What it would cost to keep a value out of the registers altogether. */
  spillCost(value: Register): number {
    return this.reloadCost(value) * (this.reads[value] + this.writes[value]);
  }

  /** A value's mentions, in order. */
  mentionsOf(value: Register): number[] {
    const mentions: number[] = [];
    for (let mention = this.last[value]; mention !== NO_MENTION; mention = this.earlier[mention])
      mentions.push(mention);
    return mentions.reverse();
  }

  /** Whether a value is anywhere out of the registers. */
  isEvicted(value: Register): boolean {
    const { held, next, kinds } = this.gaps;
    for (let mention = this.last[value]; mention !== NO_MENTION; mention = this.earlier[mention]) {
      if (held[mention] === 0 && (next[mention] !== DEAD || (kinds[mention] & Mention.OnTheSpot) !== 0)) return true;
    }
    return false;
  }

  /** Such a value has no slot. Its definition can be dropped, and it can be made in the destination of a copy. */
  private foldOnlyIntoCopies(value: Register): void {
    const { layout, kinds, positions } = this.gaps;
    for (let mention = this.last[value]; mention !== NO_MENTION; mention = this.earlier[mention]) {
      if (kinds[mention] === Mention.Top) continue;
      if ((kinds[mention] & Mention.Writes) !== 0) kinds[mention] |= Mention.Foldable;
      else if (!layout.fn.isCopy(layout.instructionAt(positions[mention]))) kinds[mention] &= ~Mention.Foldable;
    }
  }
}
