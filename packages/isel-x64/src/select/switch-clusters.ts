/** Groups a switch's cases into the units that one test can settle: ranges, jump tables and sets of bits. */
import type { Block } from '@spillway/mir';

/** Consecutive keys that go to one block. Only keys that fit an immediate are ever consecutive. */
export interface Range {
  readonly low: number;
  high: number;
  readonly target: Block;
  probability: number;
  /** For a key too large for an immediate, its two halves; `low` and `high` then only keep its place in the order. */
  readonly halves: readonly [number, number] | undefined;
}

export interface Cluster {
  readonly kind: 'range' | 'table' | 'bits';
  readonly ranges: readonly Range[];
  readonly low: number;
  readonly high: number;
  readonly probability: number;
}

const LEAST_TABLE_RANGES = 4;
/** A table has at most this many entries for each range that it replaces. */
const TABLE_SPARSENESS = 10;
const MOST_BIT_TARGETS = 3;
/** How many ranges that leave a table too sparse are passed over in the hope of a denser stretch. */
const LOOKAHEAD = 16;

function cluster(kind: Cluster['kind'], ranges: readonly Range[]): Cluster {
  const probability = ranges.reduce((sum, range) => sum + range.probability, 0);
  return { kind, ranges, low: ranges[0].low, high: ranges[ranges.length - 1].high, probability };
}

/** The end of the longest run from `start` that is dense enough for a table. */
function tableEnd(ranges: readonly Range[], start: number): number {
  let end = start;
  let keys = 0;
  for (let at = start; at < ranges.length && at < end + LOOKAHEAD && ranges[at].halves === undefined; at++) {
    keys += ranges[at].high - ranges[at].low + 1;
    if (ranges[at].high - ranges[start].low < TABLE_SPARSENESS * Math.min(keys, 4 * (at - start + 1))) end = at + 1;
  }
  return end - start >= LEAST_TABLE_RANGES ? end : start;
}

/** The end of the longest run from `start` that a few tests of a 64-bit mask settle quicker than comparisons. */
function bitsEnd(ranges: readonly Range[], start: number): number {
  const targets = new Set<Block>();
  let end = start;
  for (let at = start; at < ranges.length && ranges[at].halves === undefined; at++) {
    if (ranges[at].high - ranges[start].low >= 64 || targets.add(ranges[at].target).size > MOST_BIT_TARGETS) break;
    if (at - start >= 2 * targets.size) end = at + 1;
  }
  return end;
}

/** Takes the ranges in order of key. */
export function clusterRanges(ranges: readonly Range[]): Cluster[] {
  const clusters: Cluster[] = [];
  for (let start = 0; start < ranges.length;) {
    const [table, bits] = [tableEnd(ranges, start), bitsEnd(ranges, start)];
    const end = Math.max(table, bits, start + 1);
    clusters.push(cluster(bits === end ? 'bits' : table === end ? 'table' : 'range', ranges.slice(start, end)));
    start = end;
  }
  return clusters;
}
