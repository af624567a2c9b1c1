import { slotPlace, type Place, type Register, type SpillSlots } from '@spillway/mir';
import { LIVE_OUT, NO_MENTION, type Gaps } from './gaps.js';
import type { Values } from './values.js';

interface Lifetime {
  readonly value: Register;
  readonly start: number;
  readonly end: number;
}

/** Spill slots, shared by values of one size whose lives do not overlap in the layout, and ranked by use. */
export class SharedSlots {
  /** By slot: how often its values are read or written. */
  private readonly heat: number[] = [];

  constructor(readonly slots: SpillSlots) {}

  /** Gives each of the values a slot. */
  assign(spilled: readonly Register[], gaps: Gaps, values: Values): Map<Register, Place> {
    const lifetimes = spilled.map((value) => lifetimeOf(value, gaps, values));
    const byEnd = lifetimes.toSorted((a, b) => a.end - b.end);
    const homes = new Map<Register, Place>();
    const vacant: Place[][] = [];
    const { fn } = gaps.layout;
    let ended = 0;
    for (const { value, start } of lifetimes.sort((a, b) => a.start - b.start)) {
      for (; byEnd[ended].end < start; ended++) {
        const home = homes.get(byEnd[ended].value);
        if (home !== undefined) (vacant[fn.sizeOf(byEnd[ended].value)] ??= []).push(home);
      }
      const home = vacant[fn.sizeOf(value)]?.pop() ?? this.slots.add(fn.sizeOf(value));
      homes.set(value, home);
      this.heat[home] = (this.heat[home] ?? 0) + values.reads[value] + values.writes[value];
    }
    return homes;
  }

  /** Sorts the slots, hottest first, and returns the new place of each by its old index. */
  rank(): Place[] {
    const { sizes } = this.slots;
    const ranked = sizes.map((size, index) => ({ size, index, heat: this.heat[slotPlace(index)] ?? 0 }));
    const places = sizes.slice();
    ranked.sort((a, b) => b.heat - a.heat);
    ranked.forEach(({ size, index }, rank) => {
      sizes[rank] = size;
      places[index] = slotPlace(rank);
    });
    return places;
  }
}

function lifetimeOf(value: Register, gaps: Gaps, { last, earlier }: Values): Lifetime {
  let first = last[value];
  while (earlier[first] !== NO_MENTION) first = earlier[first];
  const final = last[value];
  const end = gaps.next[final] === LIVE_OUT ? gaps.endOf(final) : gaps.positions[final];
  return { value, start: gaps.positions[first], end };
}
