import { BranchTest, Temperature } from '@spillway/cfg';
import { parseLlvm } from '@spillway/front-llvm';
import { branchHints, Builder, controlFlowGraph } from '@spillway/ir';
import { expect, it } from 'vitest';

function branchingOn(comparison) {
  return parseLlvm(`declare void @log() cold
    define void @f(i32 %n, ptr %p, double %d) {
      %bit = and i32 %n, 4
      %c = ${comparison}
      br i1 %c, label %rare, label %never, !prof !{!"branch_weights", i32 3, i32 5}
    rare:
      call void @log()
      br i1 %c, label %never, label %never
    never:
      unreachable
    }`).functions[0];
}

it('names each reachable predecessor once', () => {
  const fn = branchingOn('icmp eq i32 %n, 0');
  new Builder(fn).atEnd(fn.addBlock()).jump(1);
  expect(controlFlowGraph(fn).predecessors).toEqual([[], [0], [0, 1], []]);
});

it('gives weights and temperatures', () => {
  const hints = branchHints(branchingOn('icmp eq i32 %n, 0'));
  expect(hints.weights(0)).toEqual([3, 5]);
  expect([0, 1, 2].map((block) => hints.temperature(block))).toEqual([
    Temperature.Normal,
    Temperature.Cold,
    Temperature.Unreachable,
  ]);
});

it.each([
  ['icmp eq ptr %p, null', BranchTest.PointersEqual],
  ['icmp ne i32 %n, 0', BranchTest.IsNotZero],
  ['icmp sgt i32 %n, -1', BranchTest.IsNotNegative],
  ['icmp slt i32 %n, 7', BranchTest.None],
  ['icmp eq i32 %bit, 0', BranchTest.None],
  ['fcmp une double %d, 1.0', BranchTest.FloatsDiffer],
])('knows the test in %s', (comparison, test) => {
  expect(branchHints(branchingOn(comparison)).test(0)).toBe(test);
});
