import { randomFunction } from '@spillway/alloc-check';
import { computeIntervals, computeLiveness, type LiveIntervals, Phase } from '@spillway/dataflow';
import { type Block, FIRST_VIRTUAL, parseFunction, type Register } from '@spillway/mir';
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
    const found = (intervals = computeIntervals(fn, seed % 4 === 0 ? liveness : undefined, undefined, intervals));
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

test('a register is live at a position just where some path leads to a use before any definition', () => {
  let intervals: LiveIntervals | undefined;
  for (let seed = 0; seed < 20; seed++) {
    const fn = randomFunction(seed);
    const liveness = computeLiveness(fn);
    // Backwards, so that registers are live before their first mention, and blocks lie far from their neighbours.
    const order = Array.from({ length: fn.blockCount }, (_, rank) => (rank && fn.blockCount - rank) as Block);
    const found = (intervals = computeIntervals(fn, undefined, order, intervals));
    for (const block of order) {
      const live = new Set(liveness.liveOut(block));
      for (let gap = found.blockEnd(block) - Phase.Count; gap >= found.blockStart(block); gap -= Phase.Count) {
        expect(new Set(found.byStart.filter((register) => found.isLiveAt(register, gap + Phase.Done)))).toEqual(live);
        if (gap === found.blockStart(block)) break;
        const at = found.instructionAt(gap);
        const operands = Array.from({ length: fn.operandCount(at) }, (_, index) => fn.operandAt(at, index));
        const virtual = operands.filter((operand) => fn.register(operand) >= FIRST_VIRTUAL);
        for (const operand of virtual) if (fn.isDef(operand)) live.delete(fn.register(operand));
        for (const operand of virtual) if (fn.isUse(operand)) live.add(fn.register(operand));
      }
    }
    const starts = found.byStart.map((register) => found.start(register));
    expect(starts).toEqual(starts.toSorted((a, b) => a - b));
  }
});

test('what a given liveness has live at the end of a block is kept live to there', () => {
  const text = (last: string) => `function f {
  b0:
    entry
    %a = constant 1
    jump -> b1
  b1:
    jump -> b2
  b2:
    ret ${last} {return}
  }`;
  const fn = parseFunction(text(''));
  const [a] = computeIntervals(fn).byStart;
  expect(rangesOf(computeIntervals(fn), a)).toEqual([[10, 11]]);
  expect(rangesOf(computeIntervals(fn, computeLiveness(parseFunction(text('%a')))), a)).toEqual([[10, 24]]);
});
