import { computeIntervals, Scratch, type LiveIntervals, type Liveness } from '@spillway/dataflow';
import type { Block, MachineFunction } from '@spillway/mir';
import { FixedRegisters } from './fixed-registers.js';

/** Memory that lasts from one function to the next, since most are allocated sooner than their tables could be made. */
export class Workspace {
  readonly fixed: FixedRegisters = new FixedRegisters();
  private intervals: LiveIntervals | undefined = undefined;
  private weights: Float64Array = new Float64Array(0);
  private readonly tables: Scratch[] = [];
  private taken: number = 0;

  /** Takes back every table. */
  reset(): void {
    this.taken = 0;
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
  analyze(fn: MachineFunction, liveness: Liveness, order: readonly Block[]): LiveIntervals {
    this.intervals = computeIntervals(fn, liveness, order, this.intervals);
    this.fixed.reset(this.intervals);
    return this.intervals;
  }
}
