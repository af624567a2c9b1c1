import { optimizeAfterAllocation, optimizeBeforeAllocation } from '@spillway/peephole';
import { describe, expect, it } from 'vitest';
import { afterAllocation, parse } from './text.js';
import { checker } from './checker.js';

const { rewrites, leaves } = checker(afterAllocation);

describe('fold-load', () => {
  rewrites(
    'fold-load',
    'rcx = mov.rm64 base rsp, [+8] {reload}; add.rr32 inout rax, rcx; ret rax {return}',
    'add.rm32 inout rax, base rsp, [+8] {reload}; ret rax {return}',
  );
  rewrites(
    'fold-load',
    'rcx = mov.rm32 base rdi; test.rr32 rcx, rcx; rdx = setcc.r8 {if E}; ret rax, rdx {return}',
    'cmp.mi32 base rdi; rdx = setcc.r8 {if E}; ret rax, rdx {return}',
  );
  leaves('a wider reader', 'rcx = mov.rm32 base rdi; add.rr64 inout rax, rcx; ret rax {return}');
  leaves(
    'a store in between',
    'rcx = mov.rm64 base rdi; mov.mr64 rdx, base rsi; add.rr64 inout rax, rcx; ret rax {return}',
  );
  leaves(
    'a barrier in between',
    'rcx = mov.rm64 base rdi; barrier {volatile}; add.rr64 inout rax, rcx; ret rax {return}',
  );
  leaves('a second reader', 'rcx = mov.rm64 base rdi; add.rr64 inout rax, rcx; ret rax, rcx {return}');
  leaves('memory that may not be aligned', 'xmm1 = movups.rm base rdi; addps.rr inout xmm0, xmm1; ret xmm0 {return}');
});

describe('load-for-copy', () => {
  rewrites(
    'load-for-copy',
    'xmm0 = movaps.rr xmm1; mulsd.rm inout xmm0, base rdi; ret xmm0, xmm1 {return}',
    'xmm0 = movsd.rm base rdi; mulsd.rr inout xmm0, xmm1; ret xmm0, xmm1 {return}',
  );
  leaves('a subtraction', 'xmm0 = movaps.rr xmm1; subsd.rm inout xmm0, base rdi; ret xmm0, xmm1 {return}');
});

describe('update-in-memory', () => {
  rewrites(
    'update-in-memory',
    `rcx = mov.rm32 base rdi; add.ri32 inout rcx, -1; mov.mr32 rcx, base rdi; cmp.ri32 rcx; branch {if E} -> b1, b2
     b1:; ret rax {return}
     b2:; ud2 {terminator}`,
    'dec.m32 base rdi; branch {if E} -> b1, b2; b1:; ret rax {return}; b2:; ud2 {terminator}',
  );
  leaves(
    'another address',
    'rcx = mov.rm32 base rdi; not.r32 inout rcx; mov.mr32 rcx, base rdi, [+4]; ret rax {return}',
  );
  leaves(
    'a result that is wanted',
    'rax = mov.rm32 base rdi; not.r32 inout rax; mov.mr32 rax, base rdi; ret rax {return}',
  );
  leaves(
    'a volatile store',
    'rcx = mov.rm32 base rdi; not.r32 inout rcx; mov.mr32 rcx, base rdi {volatile}; ret rax {return}',
  );
});

describe('zero-by-xor', () => {
  rewrites('zero-by-xor', 'rax = mov.ri32; ret rax {return}', 'rax = zero.r32; ret rax {return}');
  leaves('live flags', 'cmp.rr64 rax, rsi; rax = mov.ri32; rdx = setcc.r8 {if L}; ret rax, rdx {return}');
});

describe('unused-extension', () => {
  rewrites(
    'unused-extension',
    'rax = movsx32.rr64 rax; mov.mr32 rax, base rdi; ret {return}',
    'mov.mr32 rax, base rdi; ret {return}',
  );
  leaves('an index', 'rax = mov.rr32 rax; mov.mr32 rcx, base rdi, index rax; ret {return}');
});

describe('compute-in-place', () => {
  rewrites(
    'compute-in-place',
    'rcx = imulimmediate.rri64 rdi, 7; rax = mov.rr64 rcx; ret rax {return}',
    'rax = imulimmediate.rri64 rdi, 7; ret rax {return}',
  );
  leaves(
    'a read of the target in between',
    'rcx = imulimmediate.rri64 rdi, 7; mov.mr64 rax, base rsi; rax = mov.rr64 rcx; ret rax {return}',
  );
  leaves('a move that extends', 'rcx = imulimmediate.rri64 rdi, 7; rax = mov.rr32 rcx; ret rax {return}');
  leaves(
    'a register that is not yet saved',
    'rcx = imulimmediate.rri64 rdi, 7; push.r64 rbx {frame}; rbx = mov.rr64 rcx; ret rbx {return}',
  );
});

describe('commute', () => {
  rewrites(
    'commute',
    'xor.rr64 inout rcx, rax; rax = mov.rr64 rcx; ret rax {return}',
    'xor.rr64 inout rax, rcx; ret rax {return}',
  );
  leaves('a subtraction', 'sub.rr64 inout rcx, rax; rax = mov.rr64 rcx; ret rax {return}');
});

describe('add-then-move', () => {
  rewrites(
    'add-then-move',
    'add.rr64 inout rcx, rdi; rax = mov.rr64 rcx; ret rax {return}',
    'rax = lea.rm64 base rcx, index rdi; ret rax {return}',
  );
  leaves('live flags', 'add.rr64 inout rcx, rdi; rax = mov.rr64 rcx; rdx = setcc.r8 {if B}; ret rax, rdx {return}');
});

describe('narrow-move', () => {
  rewrites(
    'narrow-move',
    'rax = mov.rr64 rdi; not.r32 inout rax; ret rax {return}',
    'rax = mov.rr32 rdi; not.r32 inout rax; ret rax {return}',
  );
  rewrites(
    'narrow-move',
    'not.r32 inout rcx; rax = mov.rr64 rcx; ret rax, rcx {return}',
    'not.r32 inout rcx; rax = mov.rr32 rcx; ret rax, rcx {return}',
  );
  leaves('a live upper half', 'rax = mov.rr64 rdi; ret rax {return}');
});

describe('test-for-zero', () => {
  rewrites(
    'test-for-zero',
    'cmp.ri16 rax; rdx = setcc.r8 {if G}; ret rax, rdx {return}',
    'test.rr16 rax, rax; rdx = setcc.r8 {if G}; ret rax, rdx {return}',
  );
  leaves('another number', 'cmp.ri16 rax, 2; rdx = setcc.r8 {if G}; ret rax, rdx {return}');
});

describe('flags-from-arithmetic', () => {
  rewrites(
    'flags-from-arithmetic',
    'sub.rr32 inout rax, rcx; test.rr32 rax, rax; rdx = setcc.r8 {if S}; ret rax, rdx {return}',
    'sub.rr32 inout rax, rcx; rdx = setcc.r8 {if S}; ret rax, rdx {return}',
  );
  rewrites(
    'flags-from-arithmetic',
    'and.rr32 inout rax, rcx; test.rr32 rax, rax; rdx = setcc.r8 {if G}; ret rax, rdx {return}',
    'and.rr32 inout rax, rcx; rdx = setcc.r8 {if G}; ret rax, rdx {return}',
  );
  leaves(
    'a condition on overflow',
    'sub.rr32 inout rax, rcx; test.rr32 rax, rax; rdx = setcc.r8 {if G}; ret rax, rdx {return}',
  );
  leaves('another width', 'sub.rr32 inout rax, rcx; test.rr8 rax, rax; rdx = setcc.r8 {if E}; ret rax, rdx {return}');
  leaves('a shift by zero', 'sar.ri32 inout rax, 0; test.rr32 rax, rax; rdx = setcc.r8 {if E}; ret rax, rdx {return}');
  leaves(
    'a shift that may be by zero',
    'shl.r32 inout rax, rcx; test.rr32 rax, rax; rdx = setcc.r8 {if E}; ret rax, rdx {return}',
  );
});

describe('compare-beside-branch', () => {
  rewrites(
    'compare-beside-branch',
    'cmp.rr64 rdi, rsi; rax = mov.ri32; branch {if L} -> b1, b2; b1:; ret rax {return}; b2:; ud2 {terminator}',
    'rax = zero.r32; cmp.rr64 rdi, rsi; branch {if L} -> b1, b2; b1:; ret rax {return}; b2:; ud2 {terminator}',
  );
  leaves(
    'an operand that is overwritten',
    'cmp.rr64 rax, rsi; rax = mov.ri32; branch {if L} -> b1, b2; b1:; ret rax {return}; b2:; ud2 {terminator}',
  );
  leaves(
    'memory that may be overwritten',
    `cmp.mi64 base rdi, 2; mov.mr64 rax, base rsi; branch {if L} -> b1, b2
     b1:; ret rax {return}
     b2:; ud2 {terminator}`,
  );
});

describe('lea-for-add', () => {
  rewrites(
    'lea-for-add',
    'rax = mov.rr64 rdi; add.rr64 inout rax, rsi; ret rax {return}',
    'rax = lea.rm64 base rdi, index rsi; ret rax {return}',
  );
  leaves('live flags', 'rax = mov.rr64 rdi; add.rr64 inout rax, rsi; rdx = setcc.r8 {if O}; ret rax, rdx {return}');
  leaves('a move that extends', 'rax = mov.rr32 rdi; add.rr64 inout rax, rsi; ret rax {return}');
});

describe('lea-for-offset', () => {
  rewrites(
    'lea-for-offset',
    'rax = mov.rr64 rdi; sub.ri32 inout rax, 5; ret rax {return}',
    'rax = lea.rm32 base rdi, [-5]; ret rax {return}',
  );
  leaves('a number with no negation', 'rax = mov.rr64 rdi; sub.ri64 inout rax, -2147483648; ret rax {return}');
});

describe('lea-for-shift', () => {
  rewrites(
    'lea-for-shift',
    'rax = mov.rr64 rdi; shl.ri64 inout rax, 3; ret rax {return}',
    'rax = lea.rm64 index rdi, [*8]; ret rax {return}',
  );
  leaves('a longer shift', 'rax = mov.rr64 rdi; shl.ri64 inout rax, 4; ret rax {return}');
});

describe('lea-for-shift-and-add', () => {
  rewrites(
    'lea-for-shift-and-add',
    'shl.ri64 inout rcx, 2; add.rr64 inout rax, rcx; ret rax {return}',
    'rax = lea.rm64 base rax, index rcx, [*4]; ret rax {return}',
  );
  leaves('a shift that is wanted', 'shl.ri64 inout rcx, 2; add.rr64 inout rax, rcx; ret rax, rcx {return}');
});

describe('add-for-lea', () => {
  rewrites(
    'add-for-lea',
    'rax = lea.rm64 base rdi, index rax; ret rax {return}',
    'add.rr64 inout rax, rdi; ret rax {return}',
  );
  leaves(
    'live flags',
    'cmp.rr64 rax, rsi; rax = lea.rm64 base rdi, index rax; rdx = setcc.r8 {if L}; ret rax, rdx {return}',
  );
});

describe('increment', () => {
  rewrites('increment', 'add.ri64 inout rax, 1; ret rax {return}', 'inc.r64 inout rax; ret rax {return}');
  leaves('a live carry', 'add.ri64 inout rax, 1; rdx = setcc.r8 {if B}; ret rax, rdx {return}');
});

describe('negate-128', () => {
  rewrites('negate-128', 'add.ri64 inout rax, 128; ret rax {return}', 'sub.ri64 inout rax, -128; ret rax {return}');
  leaves('a frame', 'add.ri64 inout rsp, 128 {frame}; ret rax {return}');
  leaves('a live carry', 'add.ri64 inout rax, 128; rdx = setcc.r8 {if B}; ret rax, rdx {return}');
});

describe('double-by-add', () => {
  rewrites('double-by-add', 'shl.ri64 inout rax, 1; ret rax {return}', 'add.rr64 inout rax, rax; ret rax {return}');
  leaves('a longer shift', 'shl.ri64 inout rax, 2; ret rax {return}');
});

describe('narrow-mask', () => {
  rewrites('narrow-mask', 'and.ri64 inout rax, 7; ret rax {return}', 'and.ri32 inout rax, 7; ret rax {return}');
  leaves('a negative mask', 'and.ri64 inout rax, -8; ret rax {return}');
});

describe('narrow-arithmetic', () => {
  rewrites(
    'narrow-arithmetic',
    'neg.r64 inout rax; mov.mr32 rax, base rdi; ret {return}',
    'neg.r32 inout rax; mov.mr32 rax, base rdi; ret {return}',
  );
  leaves('live flags', 'neg.r64 inout rcx; mov.mr32 rcx, base rdi; rdx = setcc.r8 {if S}; ret rax, rdx {return}');
});

describe('zero-ahead-of-compare', () => {
  const select = 'cmov.rr64 inout rax, rdx {if L}; ret rax {return}';
  rewrites(
    'zero-ahead-of-compare',
    `cmp.rr64 rdi, rsi; rax = mov.ri32; ${select}`,
    `rax = zero.r32; cmp.rr64 rdi, rsi; ${select}`,
  );
  leaves('a read in between', `cmp.rr64 rdi, rsi; mov.mr64 rax, base rdi; rax = mov.ri32; ${select}`);
  leaves('a carry that comes from further up', `cmp.rr64 rax, rsi; adc.rr64 inout rdx, rsi; rax = mov.ri32; ${select}`);
});

describe('narrow-for-extension', () => {
  const extend = 'rax = mov.rr32 rax; ret rax {return}';
  rewrites('narrow-for-extension', `add.rr64 inout rax, rsi; ${extend}`, 'add.rr32 inout rax, rsi; ret rax {return}');
  leaves('a shift that brings the upper half down', `shr.ri64 inout rax, 4; ${extend}`);
  leaves('flags that are read', `add.rr64 inout rax, rsi; setcc.m8 base rdi {if B}; ${extend}`);
});

describe('fold-constant', () => {
  const add = 'rcx = mov.ri32 -5; add.rr64 inout rax, rcx';
  rewrites('fold-constant', `${add}; rax = mov.rr32 rax; ret rax {return}`, 'add.ri32 inout rax, -5; ret rax {return}');
  leaves('an immediate that would be extended by its sign', `${add}; ret rax {return}`);
  leaves('a second reader', 'rcx = mov.ri32 -5; add.rr32 inout rax, rcx; ret rax, rcx {return}');
});

describe('liveness round loops', () => {
  const nest = (inner: string, outer: string) =>
    `jump -> b1
     b1:; cmp.rr64 rax, rdx; branch {if L} -> b2, b6
     b2: frequency 0.1; ${outer}; jump -> b3
     b3: frequency 0.1; cmp.rr64 rax, rcx; branch {if G} -> b4, b5
     b4: frequency 0.1; ${inner}; jump -> b3
     b5: frequency 0.1; not.r64 inout rax; jump -> b1
     b6:; ret rax {return}`;
  const [write, other] = ['neg.r64 inout rcx; rsi = mov.ri32 7', 'mov.mr64 rdx, base rdi'];
  leaves('a reader that only two back edges lead to', nest(write, 'mov.mr64 rsi, base rdi'));
  rewrites('dead-instruction', nest(write, other), nest('neg.r64 inout rcx', other));
});

it('forgets a run that its listener broke off', () => {
  const body = 'rcx = mov.ri32 7; rdx = mov.rr64 rsi; mov.mr64 rcx, base rdi; rax = mov.ri32; ret rax, rdx {return}';
  const expected = afterAllocation(body);
  const broken = parse('rcx = mov.rm64 base rdi; add.rr64 inout rax, rcx; ret rax {return}');
  const stop = (rule: string) => {
    throw new Error(rule);
  };
  expect(() => optimizeAfterAllocation(broken, stop)).toThrow('fold-load');
  expect(afterAllocation(body)).toEqual(expected);
});

it.each([optimizeAfterAllocation, optimizeBeforeAllocation])('refuses a run from inside a listener', (optimize) => {
  const body = 'rcx = mov.rm64 base rdi; add.rr64 inout rax, rcx; ret rax {return}';
  const expected = afterAllocation(body);
  expect(() => optimizeAfterAllocation(parse(body), () => optimize(parse(body)))).toThrow('listener of another run');
  expect(afterAllocation(body)).toEqual(expected);
});
