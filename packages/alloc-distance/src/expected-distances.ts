// Burroughs' liveness probability (his equations 3.1 and 3.2) and expected distance (3.3 and 3.4).
//
// Both are linear systems, once distance is multiplied by probability. Plain iteration would need about as many
// sweeps as a loop has trips. So at a loop's header each correction is scaled by the number of times that the header
// is expected to run before the value is mentioned, which makes a nest of depth d exact after d + 1 sweeps.

import type { Block, MachineFunction } from '@spillway/mir';
import { Distances, MOST_SWEEPS } from './distances.js';
import type { Gaps } from './gaps.js';
import type { Values } from './values.js';

const TOLERANCE = 0.01;
const MOST_TRIPS = 1e6;

/** An edge that was never taken may yet be, so it counts as taken once. */
function smoothedProbabilities(fn: MachineFunction): (readonly number[])[] {
  return fn.probabilities.map((probabilities, block) => {
    if (!probabilities.includes(0)) return probabilities;
    const runs = Math.max(1, fn.frequencies[block] * Math.max(1, fn.entryCount));
    const counts = probabilities.map((probability) => (probability === 0 ? 1 : probability * runs));
    const total = counts.reduce((sum, count) => sum + count);
    return counts.map((count) => count / total);
  });
}

/** The mean distance to the next use, over the paths that have one. */
export class ExpectedDistances extends Distances {
  private readonly probabilities: (readonly number[])[];
  /** At the top of each block: the probability of a next use, and the distance to it times that probability. */
  private readonly liveness: Float64Array;
  private readonly weighted: Float64Array;
  /** By block: how often it is expected to run, once reached, before the value is mentioned or its loop is left. */
  private readonly trips: Float64Array;
  private readonly returning: Float64Array;

  /** With `deadEdges`, a use is further away the less likely it is to be reached at all (equation 3.6). */
  constructor(
    gaps: Gaps,
    values: Values,
    private readonly deadEdges: boolean,
  ) {
    super(gaps, values);
    const { fn } = gaps.layout;
    const count = fn.blockCount;
    const tables = new Float64Array(4 * count);
    this.probabilities = smoothedProbabilities(fn);
    this.liveness = tables.subarray(0, count);
    this.weighted = tables.subarray(count, 2 * count);
    this.trips = tables.subarray(2 * count, 3 * count);
    this.returning = tables.subarray(3 * count);
  }

  protected setUse(block: Block, distance: number): void {
    this.liveness[block] = 1;
    this.weighted[block] = distance;
  }

  protected propagate(passed: readonly Block[]): void {
    const { loops } = this.gaps.layout;
    let sweeps = 1;
    for (let i = 0; i < passed.length; i++) {
      this.trips[passed[i]] = 1;
      if (!loops.isHeader(passed[i])) continue;
      sweeps = MOST_SWEEPS;
      if (!loops.isIrreducible(loops.loopOf(passed[i]))) this.countTrips(passed, i);
    }
    for (let sweep = 0; sweep < sweeps; sweep++) if (!this.sweep(passed, this.liveness, false)) break;
    for (let sweep = 0; sweep < sweeps; sweep++) if (!this.sweep(passed, this.weighted, true)) break;
  }

  protected atBottom(block: Block): number {
    const liveness = this.mean(this.liveness, block);
    if (!(liveness > 0)) return Infinity;
    const distance = this.mean(this.weighted, block) / liveness;
    return this.deadEdges ? distance / liveness : distance;
  }

  protected forget(block: Block): void {
    this.liveness[block] = this.weighted[block] = 0;
  }

  /** The mean of a table over a block's successors. */
  private mean(table: Float64Array, block: Block): number {
    const successors = this.gaps.layout.fn.successors[block];
    const probabilities = this.probabilities[block];
    let sum = 0;
    for (let i = 0; i < successors.length; i++) sum += probabilities[i] * table[successors[i]];
    return sum;
  }

  /** For the header `passed[index]`, from the probability of coming back to it. Its loop's blocks precede it. */
  private countTrips(passed: readonly Block[], index: number): void {
    const { returning, trips } = this;
    const { loops } = this.gaps.layout;
    const header = passed[index];
    let first = index;
    while (first > 0 && loops.contains(loops.loopOf(header), passed[first - 1])) first--;
    returning[header] = 1;
    for (let i = first; i < index; i++) returning[passed[i]] = trips[passed[i]] * this.mean(returning, passed[i]);
    trips[header] = 1 / Math.max(1 - this.mean(returning, header), 1 / MOST_TRIPS);
    for (let i = first; i <= index; i++) returning[passed[i]] = 0;
  }

  /** Says whether anything changed much. */
  private sweep(passed: readonly Block[], table: Float64Array, addsLength: boolean): boolean {
    const { starts, ends } = this.gaps.layout;
    let hasChanged = false;
    for (let i = 0; i < passed.length; i++) {
      const block = passed[i];
      const own = addsLength ? (ends[block] - starts[block]) * this.liveness[block] : 0;
      const correction = (own + this.mean(table, block) - table[block]) * this.trips[block];
      table[block] += correction;
      if (Math.abs(correction) > TOLERANCE * table[block]) hasChanged = true;
    }
    return hasChanged;
  }
}
