/**
 * Where each value is live, and in which register. An allocation says only where values are read and written. Between
 * those points a value is in a register if it will be read from there, which is liveness again, of pairs of a value
 * and a register. Wherever else it is live, it waits in memory.
 */
import { isSlot, NOWHERE, type MachineFunction, type Place, type Register } from '@spillway/mir';
import { Bank, registerNames } from '@spillway/x64';
import type { LiveRange, RangeChart, Segment } from '../model.js';
import { valueName } from './machine-code.js';
import type { Row, Stretch } from './stretches.js';

/** By register, the values that will be read from it. After a dropped copy, two can share one. */
class Residents {
  private readonly pairs = new Map<string, readonly [Register, Place]>();

  constructor(others: readonly (Residents | undefined)[]) {
    for (const other of others) for (const [key, pair] of other?.pairs ?? []) this.pairs.set(key, pair);
  }

  get size(): number {
    return this.pairs.size;
  }

  byValue(): Map<Register, Place> {
    return new Map(this.pairs.values());
  }

  stepBack({ reads, writes }: Row): void {
    for (const { value, place } of writes) this.pairs.delete(`${value} ${place}`);
    for (const { value, place } of reads) {
      if (place !== NOWHERE && !isSlot(place)) this.pairs.set(`${value} ${place}`, [value, place]);
    }
  }
}

function residentsOnEntry(backwards: readonly Stretch[]): Map<Stretch, Residents> {
  const onEntry = new Map<Stretch, Residents>();
  for (let hasGrown = true; hasGrown;) {
    hasGrown = false;
    for (const stretch of backwards) {
      const residents = new Residents(stretch.successors.map((next) => onEntry.get(next)));
      for (const row of stretch.rows.toReversed()) residents.stepBack(row);
      hasGrown ||= residents.size !== onEntry.get(stretch)?.size;
      onEntry.set(stretch, residents);
    }
  }
  return onEntry;
}

/** Gives each value its bar, and each line its pressure. */
export function chartRanges(fn: MachineFunction, stretches: readonly Stretch[]): RangeChart {
  const backwards = stretches.toReversed();
  const onEntry = residentsOnEntry(backwards);
  const lines = stretches.flatMap(({ rows }) => rows.map(({ line }) => line));
  const pressure = lines.map(() => 0);
  const segments = new Map<Register, Segment[]>();

  let half = 2 * lines.length;
  const drawHalfRow = (live: ReadonlySet<Register>, residents: Residents): void => {
    const places = residents.byValue();
    let count = 0;
    half--;
    for (const value of live) {
      if (fn.classOf(value) === Bank.General) count++;
      const place = places.get(value);
      const register = place === undefined ? undefined : registerNames[place];
      const drawn = segments.get(value) ?? [];
      const below = drawn.at(-1);
      if (below?.from === half + 1 && below.register === register) below.from = half;
      else drawn.push({ from: half, to: half + 1, register });
      segments.set(value, drawn);
    }
    pressure[half >> 1] = Math.max(pressure[half >> 1], count);
  };

  for (const { rows, liveOut, successors } of backwards) {
    const live = new Set(liveOut);
    const residents = new Residents(successors.map((next) => onEntry.get(next)));
    for (const row of rows.toReversed()) {
      drawHalfRow(live, residents);
      residents.stepBack(row);
      for (const { value } of row.writes) live.delete(value);
      for (const { value } of row.reads) live.add(value);
      drawHalfRow(live, residents);
    }
  }
  return { lines, pressure, ranges: packLanes(fn, segments) };
}

/** Gives each value the first lane that is free from its birth to its death. `segments` come latest first. */
function packLanes(fn: MachineFunction, segments: ReadonlyMap<Register, Segment[]>): LiveRange[] {
  const ranges = [...segments].map(([value, drawn]) => ({ value: valueName(fn, value), segments: drawn.toReversed() }));
  const busyUntil: number[] = [];
  return ranges
    .sort((a, b) => a.segments[0].from - b.segments[0].from)
    .map((range) => {
      const free = busyUntil.findIndex((end) => end < range.segments[0].from);
      const lane = free < 0 ? busyUntil.length : free;
      busyUntil[lane] = range.segments[range.segments.length - 1].to;
      return { ...range, lane };
    });
}
