// Burroughs' allocator, for one register class at a time:
//
//   room        how many callee-saved registers are worth saving, and whether everything then fits;
//   eviction    if not, which values leave their registers where, by the distance to their next use;
//   placement   where their stores and reloads cost least, by minimum cut;
//   trading     where a costly value gets the register of a cheap one after all;
//   assignment  which register each value has, wherever it has one;
//   coalescing  fewer moves, and fewer callee-saved registers;
//   resolution  the edits.
//
// He picks registers while he evicts. Picking them afterwards lets placement work with counts alone, and lets the
// hottest values choose first.

import {
  completeAllocation,
  ENTRY,
  FIRST_VIRTUAL,
  isSlot,
  NOWHERE,
  slotIndex,
  SpillSlots,
  type Allocation,
  type Allocator,
  type MachineFunction,
  type Place,
  type Register,
  type RegisterFile,
  type TraceEvent,
  type Tracer,
} from '@spillway/mir';
import { Assigner } from './assignment.js';
import { Coalescer } from './coalescing.js';
import type { Distances } from './distances.js';
import { Evictor } from './eviction.js';
import { ExpectedDistances } from './expected-distances.js';
import type { Gaps } from './gaps.js';
import { Layout } from './layout.js';
import { NearestDistances } from './nearest-distances.js';
import { Occupancy } from './occupancy.js';
import { Palette } from './palette.js';
import { Placer } from './placement.js';
import { edit, Resolver, type Draft } from './resolution.js';
import { Room } from './room.js';
import { findGaps } from './scanner.js';
import { Segments } from './segments.js';
import { SharedSlots } from './slots.js';
import { SpillCode } from './spill-code.js';
import { Trader } from './trading.js';
import { Values } from './values.js';

/** How distances are estimated. */
export interface DistanceOptions {
  /** Whether a use counts as further away the less likely it is to be reached at all. */
  readonly deadEdges?: boolean;
}

type Metric = (gaps: Gaps, values: Values, crowded: Int32Array) => Distances;

/** Saving and restoring a register costs about as much as this many moves. */
const MOVES_PER_SAVE = 4;

class Run implements Draft {
  readonly places: Int32Array;
  readonly edits: Draft['edits'] = [];
  readonly slots: SpillSlots;
  private readonly sharedSlots: SharedSlots;
  private readonly layout: Layout;
  private isIncomplete: boolean = false;

  constructor(
    private readonly fn: MachineFunction,
    readonly registers: RegisterFile,
    private readonly metric: Metric,
    private readonly trace: Tracer | undefined,
  ) {
    this.places = new Int32Array(fn.operandTotal).fill(NOWHERE);
    this.slots = new SpillSlots(fn);
    this.sharedSlots = new SharedSlots(this.slots);
    this.layout = new Layout(fn);
  }

  allocate(): Allocation {
    const { fn, registers, places, edits } = this;
    const classes = findGaps(this.layout);
    for (let index = 0; index < classes.length; index++) {
      if (classes[index].occupied.length > 0) this.allocateClass(index, classes[index]);
    }
    if (this.slots.sizes.length > 1) this.rankSlots();
    const allocation = { places, edits, slotSizes: this.slots.sizes };
    return this.isIncomplete ? completeAllocation(fn, registers, allocation) : allocation;
  }

  private allocateClass(index: number, gaps: Gaps): void {
    const { layout, trace } = this;
    const { calleeSaved, classes } = this.registers;
    const { order } = classes[index];
    const room = new Room(gaps, classes[index]);
    let code: SpillCode | undefined;
    let homes: Map<Register, Place> | undefined;
    if (!room.chooseRegisters(calleeSaved)) {
      if (this.slots.sizes.length > 0) gaps.yieldMemoryTo(this.places);
      const values = new Values(gaps);
      new Evictor(gaps, values, room, this.metric(gaps, values, room.crowded), trace).run();
      room.measure();
      const placer = new Placer(gaps, values, room);
      placer.placeEvicted();
      new Trader(gaps, values, room, placer).run();
      code = new SpillCode(gaps, values, placer);
      homes = this.sharedSlots.assign(code.spilled, gaps, values);
    }

    const segments = new Segments(gaps, room.claims);
    const occupancy = new Occupancy(gaps, segments);
    const palette = new Palette(occupancy, order, room.usable, calleeSaved);
    new Assigner(layout, segments, palette).run();
    const coalescer = new Coalescer(segments, palette, MOVES_PER_SAVE * this.fn.frequencies[ENTRY], trace);
    coalescer.coalesce();
    // Without spills, `room` took no more registers than some instruction needs.
    if (code !== undefined) coalescer.reduce();
    new Resolver(this, gaps, segments, occupancy, homes).run(code, palette.used | ~calleeSaved);
    this.isIncomplete ||= segments.isIncomplete;
  }

  private rankSlots(): void {
    const { places, edits } = this;
    const ranked = this.sharedSlots.rank();
    const renamed = (place: Place): Place => (isSlot(place) ? ranked[slotIndex(place)] : place);
    for (let i = places.length - 1; i >= 0; i--) if (places[i] >= FIRST_VIRTUAL) places[i] = renamed(places[i]);
    for (let i = 0; i < edits.length; i++) {
      const { at, edge, value, from, to } = edits[i];
      edits[i] = edit(at, edge, value, renamed(from), renamed(to));
    }
  }
}

function allocatorWith(name: string, metric: Metric): Allocator {
  return {
    name,
    input: 'coalesced',
    allocate(fn: MachineFunction, registers: RegisterFile, trace?: Tracer): Allocation {
      if (trace === undefined) return new Run(fn, registers, metric, undefined).allocate();
      // Runs share their tables, so events wait until this one is over: a tracer may itself call the allocator.
      const events: TraceEvent[] = [];
      const allocation = new Run(fn, registers, metric, (event) => events.push(event)).allocate();
      for (const event of events) trace(event);
      return allocation;
    },
  };
}

/** Makes an allocator that evicts by expected distance. */
export function distanceAllocator({ deadEdges = false }: DistanceOptions = {}): Allocator {
  return allocatorWith('distance', (gaps, values, crowded) => new ExpectedDistances(gaps, values, crowded, deadEdges));
}

/**
 * Evicts the value whose next use is expected to be furthest away, after Burroughs. Its trace has the steps `evict`,
 * whose candidates are scored by their distance times a multiplier for being cheap to spill, and `coalesce`.
 */
export const distance: Allocator = distanceAllocator();

/** The same allocator with Braun and Hack's distance, that to the nearest next use on any path. */
export const nearest: Allocator = allocatorWith(
  'nearest',
  (gaps, values, crowded) => new NearestDistances(gaps, values, crowded),
);
