import { randomFunction } from '@spillway/alloc-check';
import { computeIntervals, computeLiveness, type LiveIntervals, Phase } from '@spillway/dataflow';
import { type Block, parseFunction, type Register } from '@spillway/mir';
import { expect, test } from 'vitest';

function rangesOf(intervals: LiveIntervals, register: Register) {
  const ranges = [];
  for (let range = intervals.firstRange(register); range < intervals.endRange(register); range++) {
    ranges.push([intervals.from(range), intervals.to(range)]);
  }
  return ranges;
}

test('a hole, an early clobber, a dead definition and fixed registers', () => {
  const fn = parseFunction(`function f {
  b0:
    r0 = entry
    %a = copy r0
    branch -> b1, b2
  b1:
    ret {return, clobbers r1}
  b2:
    early %b = op %a
    ret {return}
  }`);
  const intervals = computeIntervals(fn);
  expect(intervals.byStart.map((register) => rangesOf(intervals, register))).toEqual([
    [
      [10, 16],
      [24, 29],
    ],
    [[28, 31]],
  ]);
  expect([5, 6, 8, 9, 20, 21].map((position) => intervals.fixedAt(position))).toEqual([0, 1, 1, 0, 0, 2]);
});

test('ranges agree with liveness at each label, and cover each use', () => {
  let intervals: LiveIntervals | undefined;
  for (let seed = 0; seed < 40; seed++) {
    const fn = randomFunction(seed);
    const liveness = computeLiveness(fn);
    const found = (intervals = computeIntervals(fn, liveness, undefined, intervals));
    const covers = (register: Register, at: number) =>
      rangesOf(found, register).some(([from, to]) => from <= at && at < to);
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      const live = found.byStart.filter((register) => covers(register, found.blockStart(block) + Phase.Done));
      expect(live.toSorted((a, b) => a - b)).toEqual(liveness.liveIn(block));
    }
    const starts = found.byStart.map((register) => found.start(register));
    expect(starts).toEqual(starts.toSorted((a, b) => a - b));
    expect(
      found.byStart.filter((register) => !covers(register, found.usePosition(found.endUse(register) - 1))),
    ).toEqual([]);
  }
});
