import type { Block, MachineFunction, Register } from '@spillway/mir';
import type { DistanceOptions } from './allocator.js';
import { ExpectedDistances } from './expected-distances.js';
import { LIVE_OUT, NO_MENTION } from './gaps.js';
import { Layout } from './layout.js';
import { findGaps } from './scanner.js';
import { Values } from './values.js';

/**
 * By block: how many instructions are expected to run from its end up to and including the next use of a value, on the
 * paths that have one. It is infinite where the value is dead. The function must be out of SSA form.
 */
export function expectedDistances(fn: MachineFunction, value: Register, options: DistanceOptions = {}): number[] {
  const layout = new Layout(fn);
  const gaps = findGaps(layout)[fn.classOf(value)];
  const values = new Values(gaps);
  const everywhere = new Int32Array(fn.blockCount).fill(1);
  const distances = new ExpectedDistances(gaps, values, everywhere, options.deadEdges ?? false);
  const result = fn.frequencies.map(() => Infinity);
  for (let gap = values.last[value]; gap !== NO_MENTION; gap = values.earlier[gap]) {
    const block: Block = gaps.block(gap);
    if (gaps.next[gap] === LIVE_OUT) result[block] = distances.from(layout.ends[block] - 1, gap, block);
  }
  return result;
}
