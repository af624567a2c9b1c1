import { Scratch } from '@spillway/dataflow';
import { Trait, type Register } from '@spillway/mir';
import { DEAD, Mention, NO_MENTION, type Gaps } from './gaps.js';
import { Weights } from './weights.js';

/** What it costs to make a value again, where a reload costs 1. */
const REMATERIALIZATION_COST = 1 / 32;

const memory = [new Scratch(), new Scratch(), new Scratch()];
const sums = [new Weights(), new Weights()];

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
  private readonly lists: Map<Register, number[]> = new Map();

  constructor(private readonly gaps: Gaps) {
    const { layout, values, kinds, blocks, positions, end } = gaps;
    const { fn } = layout;
    const { frequencies, registerCount } = fn;
    const last = (this.last = memory[0].filled(registerCount, NO_MENTION));
    const earlier = (this.earlier = memory[1].take(end));
    const definitions = (this.definitions = memory[2].filled(registerCount, 0));
    const writes = (this.writes = sums[0].zeros(registerCount));
    const reads = (this.reads = sums[1].zeros(registerCount));
    const constants: Register[] = [];
    for (let mention = gaps.first; mention < end; mention++) {
      const value = values[mention];
      const kind = kinds[mention];
      earlier[mention] = last[value];
      last[value] = mention;
      if ((kind & Mention.Reads) !== 0) reads[value] += frequencies[blocks[mention]];
      if ((kind & Mention.Writes) === 0) continue;
      writes[value] += frequencies[blocks[mention]];
      definitions[value] += fn.has(layout.instructionAt(positions[mention]), Trait.Rematerializable) ? 1 : 2;
      if (definitions[value] === 1) constants.push(gaps.value(mention));
    }
    for (let i = 0; i < constants.length; i++) {
      if (this.isRematerializable(constants[i])) this.foldOnlyIntoCopies(constants[i]);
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
  mentionsOf(value: Register): readonly number[] {
    const { earlier } = this;
    const known = this.lists.get(value);
    if (known !== undefined) return known;
    const mentions: number[] = [];
    this.lists.set(value, mentions);
    for (let mention = this.last[value]; mention !== NO_MENTION; mention = earlier[mention]) mentions.push(mention);
    return mentions.reverse();
  }

  /** Whether a value is anywhere out of the registers. */
  isEvicted(value: Register): boolean {
    const { earlier } = this;
    const { held, next, kinds } = this.gaps;
    for (let mention = this.last[value]; mention !== NO_MENTION; mention = earlier[mention]) {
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
