import { computeIntervals, Scratch, type LiveIntervals } from '@spillway/dataflow';
import type { Block, MachineFunction } from '@spillway/mir';
import { FixedRegisters } from './fixed-registers.js';
import { Timelines } from './timelines.js';

/** How many places are made at a time, to be shared out among the answers for small functions. */
const PLACES_AT_A_TIME = 1 << 12;

/** Memory that lasts from one function to the next, since most are allocated sooner than their tables could be made. */
export class Workspace {
  readonly fixed: FixedRegisters = new FixedRegisters();
  readonly timelines: Timelines = new Timelines();
  private placeMemory: ArrayBuffer = new ArrayBuffer(4 * PLACES_AT_A_TIME);
  private placesGiven: number = 0;
  private intervals: LiveIntervals | undefined = undefined;
  private weights: Float64Array = new Float64Array(0);
  private readonly tables: Scratch[] = [];
  private taken: number = 0;

  /** Takes back every table. */
  reset(): void {
    this.taken = 0;
    this.timelines.reset();
  }

  /** A table that is never taken back, for an answer. */
  places(length: number): Int32Array {
    if (length > PLACES_AT_A_TIME / 4) return new Int32Array(length);
    if (this.placesGiven + length > PLACES_AT_A_TIME) {
      this.placeMemory = new ArrayBuffer(4 * PLACES_AT_A_TIME);
      this.placesGiven = 0;
    }
    this.placesGiven += length;
    return new Int32Array(this.placeMemory, 4 * (this.placesGiven - length), length);
  }

  /** A table whose first `length` entries are zero. */
  table(length: number): Int32Array {
    if (this.taken === this.tables.length) this.tables.push(new Scratch());
    return this.tables[this.taken++].filled(length, 0);
  }

  /** The one table of fractions, which may hold anything. */
  fractions(length: number): Float64Array {
    if (this.weights.length < length) this.weights = new Float64Array(2 * length);
    return this.weights;
  }

  /** Finds a function's intervals, and has `fixed` describe it too. */
  analyze(fn: MachineFunction, order: readonly Block[]): LiveIntervals {
    this.intervals = computeIntervals(fn, undefined, order, this.intervals);
    this.fixed.reset(this.intervals);
    return this.intervals;
  }
}
