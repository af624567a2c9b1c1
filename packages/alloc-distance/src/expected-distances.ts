// Burroughs' liveness probability (his equations 3.1 and 3.2) and expected distance (3.3 and 3.4).
//
// Both are linear systems, once distance is multiplied by probability. Plain iteration would need about as many
// sweeps as a loop has trips. So at a loop's header each correction is scaled by the number of times that the header
// is expected to run before the value is mentioned, which makes a nest of depth d exact after d + 1 sweeps.
// Only back edges carry stale figures, so the sweeps are over once no header changes.

import { Scratch } from '@spillway/dataflow';
import type { Block, MachineFunction } from '@spillway/mir';
import { Distances, MOST_SWEEPS } from './distances.js';
import type { Gaps } from './gaps.js';
import type { Values } from './values.js';
import { Weights } from './weights.js';

const TOLERANCE = 0.01;
const MOST_TRIPS = 1e6;

const marks = [new Scratch(), new Scratch()];
const memory = Array.from({ length: 5 }, () => new Weights());

/** An edge that was never taken may yet be, so it counts as taken once. */
function smoothed(probabilities: readonly number[], runs: number): number[] {
  const counts = probabilities.map((probability) => (probability === 0 ? 1 : probability * runs));
  const total = counts.reduce((sum, count) => sum + count);
  return counts.map((count) => count / total);
}

function smoothedProbabilities({ probabilities, frequencies, entryCount }: MachineFunction): (readonly number[])[] {
  const result = probabilities.slice();
  for (let block = 0; block < result.length; block++) {
    if (!result[block].includes(0)) continue;
    result[block] = smoothed(result[block], Math.max(1, frequencies[block] * Math.max(1, entryCount)));
  }
  return result;
}

/** A way out of a block, in a list from the last of its successors to the first. */
class Branch {
  constructor(
    readonly target: Block,
    readonly probability: number,
    readonly next: Branch | undefined,
  ) {}
}

function branchesOf(targets: readonly Block[], probabilities: readonly number[]): Branch | undefined {
  let list: Branch | undefined;
  for (let i = 0; i < targets.length; i++) list = new Branch(targets[i], probabilities[i], list);
  return list;
}

/** The mean distance to the next use, over the paths that have one. */
export class ExpectedDistances extends Distances {
  private readonly successors: readonly (readonly Block[])[];
  private readonly probabilities: (readonly number[])[];
  /** The same edges in the form that is quickest to sweep. */
  private readonly branches: (Branch | undefined)[];
  /** By block: 1 if it is the header of a loop. */
  private readonly isHeader: Int32Array;
  /** At the top of each block: the probability of a next use, and the distance to it times that probability. */
  private readonly liveness: Float64Array;
  private readonly weighted: Float64Array;
  /** By header: how often it is expected to run, once reached, before the value is mentioned or its loop is left. */
  private readonly trips: Float64Array;
  private readonly returning: Float64Array;
  /** By loop, or 0 until known: how many blocks it has, and the trips of any value that passes through them all. */
  private readonly loopSizes: Int32Array;
  private readonly fullTrips: Float64Array;

  /** With `deadEdges`, a use is further away the less likely it is to be reached at all (equation 3.6). */
  constructor(
    gaps: Gaps,
    values: Values,
    crowded: Int32Array,
    private readonly deadEdges: boolean,
  ) {
    super(gaps, values, crowded);
    const { fn, loops } = gaps.layout;
    const count = fn.blockCount;
    this.successors = fn.successors;
    this.probabilities = smoothedProbabilities(fn);
    this.branches = this.probabilities.map((shares, block) => branchesOf(fn.successors[block], shares));
    this.isHeader = marks[0].filled(count, 0);
    for (let loop = 0; loop < loops.count; loop++) this.isHeader[loops.header(loop)] = 1;
    this.liveness = memory[0].zeros(count);
    this.weighted = memory[1].zeros(count);
    this.trips = memory[2].take(count);
    this.returning = memory[3].zeros(count);
    this.loopSizes = marks[1].filled(loops.count, 0);
    this.fullTrips = memory[4].zeros(loops.count);
  }

  protected setUse(block: Block, distance: number): void {
    this.liveness[block] = 1;
    this.weighted[block] = distance;
  }

  protected propagate(passed: readonly Block[]): void {
    const { isHeader } = this;
    // The loops whose headers the value passes through all lie between these two.
    let first = passed.length;
    let end = passed.length;
    for (let i = 0; i < passed.length; i++) {
      if (isHeader[passed[i]] === 0) continue;
      first = Math.min(first, this.enterLoop(passed, i));
      end = i + 1;
    }
    this.settle(this.liveness, passed, first, end);
    this.settle(this.weighted, passed, first, end);
  }

  protected atBottom(block: Block): number {
    const successors = this.successors[block];
    const probabilities = this.probabilities[block];
    let liveness = 0;
    let weighted = 0;
    for (let i = 0; i < successors.length; i++) {
      liveness += probabilities[i] * this.liveness[successors[i]];
      weighted += probabilities[i] * this.weighted[successors[i]];
    }
    if (!(liveness > 0)) return Infinity;
    const distance = weighted / liveness;
    return this.deadEdges ? distance / liveness : distance;
  }

  protected forget(blocks: readonly Block[]): void {
    const { liveness, weighted } = this;
    for (let i = 0; i < blocks.length; i++) liveness[blocks[i]] = weighted[blocks[i]] = 0;
  }

  /** Sets the trips of the header `passed[last]`, and returns where the blocks of its loop start in `passed`. */
  private enterLoop(passed: readonly Block[], last: number): number {
    const { trips, fullTrips } = this;
    const { loops } = this.gaps.layout;
    const header = passed[last];
    const loop = loops.loopOf(header);
    // A loop is contiguous, so the value passes through all of it if the block that far away is still inside.
    const firstOfAll = last + 1 - (this.loopSizes[loop] ||= loops.nodes(loop).length);
    if (fullTrips[loop] > 0 && firstOfAll >= 0 && loops.contains(loop, passed[firstOfAll])) {
      trips[header] = fullTrips[loop];
      return firstOfAll;
    }
    let first = last;
    while (first > 0 && loops.contains(loop, passed[first - 1])) first--;
    trips[header] = 1;
    if (!loops.isIrreducible(loop)) this.countTrips(passed, first, last);
    if (first === firstOfAll) fullTrips[loop] = trips[header];
    return first;
  }

  /** For the header `passed[last]`, from the probability of coming back to it through its loop, from `first` on. */
  private countTrips(passed: readonly Block[], first: number, last: number): void {
    const { returning, trips } = this;
    const header = passed[last];
    returning[header] = 1;
    // The header has one trip so far, so the sweep leaves the probability there.
    this.sweep(returning, passed, first, last + 1);
    trips[header] = 1 / Math.max(1 - returning[header], 1 / MOST_TRIPS);
    for (let i = first; i <= last; i++) returning[passed[i]] = 0;
  }

  /** Solves for a table, going again only over the blocks from `first` to `end`. */
  private settle(table: Float64Array, passed: readonly Block[], first: number, end: number): void {
    let isStale = this.sweep(table, passed, 0, end);
    for (let sweep = 1; isStale && sweep < MOST_SWEEPS; sweep++) isStale = this.sweep(table, passed, first, end);
    if (end < passed.length) this.sweep(table, passed, end, passed.length);
  }

  /** Moves each entry towards the mean over its block's successors, and says whether a header's changed much. */
  private sweep(table: Float64Array, passed: readonly Block[], first: number, end: number): boolean {
    const { trips, liveness, isHeader, branches } = this;
    const { starts, ends } = this.gaps.layout;
    const addsLength = table === this.weighted;
    let isStale = false;
    for (let i = first; i < end; i++) {
      const block = passed[i];
      let sum = addsLength ? (ends[block] - starts[block]) * liveness[block] : 0;
      for (let way = branches[block]; way !== undefined; way = way.next) sum += way.probability * table[way.target];
      if (isHeader[block] === 0) table[block] = sum;
      else {
        const correction = (sum - table[block]) * trips[block];
        table[block] += correction;
        isStale ||= Math.abs(correction) > TOLERANCE * table[block];
      }
    }
    return isStale;
  }
}
