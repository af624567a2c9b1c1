import { printFunction } from '@spillway/ir';
import * as opt from '@spillway/opt';
import { expect, test } from 'vitest';
import { after, count, parse } from './text.js';

test('constants are found round a loop and through a constant table', () => {
  const text = `@table = constant [2 x i32] [i32 5, i32 1]
    define i32 @f(i1 %c) {
    entry:
      br label %loop
    loop:
      %x = phi i32 [ 1, %entry ], [ %y, %latch ]
      %same = icmp eq i32 %x, 1
      br i1 %same, label %latch, label %never
    never:
      br label %latch
    latch:
      %index = phi i32 [ %x, %loop ], [ 0, %never ]
      %cell = getelementptr i32, ptr @table, i32 %index
      %y = load i32, ptr %cell
      br i1 %c, label %loop, label %done
    done:
      ret i32 %y
    }`;
  expect(after(text, opt.propagateConstants)).toContain('ret i32 1');
  expect(after(text.replace('constant', 'weak constant'), opt.propagateConstants)).toContain('ret i32 %y');
});

test('a jump is threaded past a test that its path has settled', () => {
  const text = `declare i1 @g()
    define i32 @f(i1 %c) {
    entry:
      br i1 %c, label %ask, label %join
    ask:
      %answer = call i1 @g()
      br label %join
    join:
      %both = phi i1 [ false, %entry ], [ %answer, %ask ]
      br i1 %both, label %yes, label %no
    yes:
      ret i32 1
    no:
      ret i32 0
    }`;
  expect(after(text, opt.threadJumps, opt.simplifyControlFlow)).toContain('br i1 %c, label %ask, label %no');
});

const diamond = (work) => `define i32 @f(i1 %c, i32 %x, ptr %p) {
  entry:
    br i1 %c, label %then, label %join
  then:
    %y = ${work}
    br label %join
  join:
    %r = phi i32 [ %y, %then ], [ 0, %entry ]
    ret i32 %r
  }`;

test.each([
  ['add i32 %x, 3', true],
  ['udiv i32 3, %x', false],
  ['load i32, ptr %p', false],
])('`%s` under a branch becomes a select: %s', (work, does) => {
  expect(after(diamond(work), opt.formSelects).includes('select i1 %c, i32 %y, i32 0')).toBe(does);
});

test('diamonds that share a join become selects in linear space', () => {
  const cases = Array.from({ length: 500 }, (_, n) => n);
  const diamonds = cases.map(
    (n) => `case${n}: br i1 %c, label %yes${n}, label %no${n}
      yes${n}: br label %join
      no${n}: br label %join`,
  );
  const text = `define i32 @f(i32 %key, i1 %c) {
    entry:
      switch i32 %key, label %join [ ${cases.map((n) => `i32 ${n}, label %case${n}`).join(' ')} ]
    ${diamonds.join('\n')}
    join:
      %r = phi i32 [ 0, %entry ], ${cases.map((n) => `[ ${n}, %yes${n} ], [ ${~n}, %no${n} ]`).join(', ')}
      ret i32 %r
    }`;
  const printed = after(text, opt.formSelects);
  for (const n of cases) {
    const [, name] = printed.match(`(%\\S+) = select i1 %c, i32 ${n}, i32 ${~n}\n`);
    expect(printed).toContain(`[ ${name}, %case${n} ]`);
  }
  const fn = parse(text).find('f').body;
  const before = fn.operandsUsed;
  opt.formSelects(fn);
  expect(fn.operandsUsed - before).toBeLessThan(10 * cases.length);
});

test('weights follow their edges when a negated branch is turned round', () => {
  const fn = parse(diamond('add i32 %x, 3').replace('br i1 %c', '%not = xor i1 %c, true\nbr i1 %not')).find('f').body;
  fn.weights[0] = [1000, 1];
  opt.simplifyControlFlow(fn);
  expect(printFunction(fn)).toContain('br i1 %c, label %join, label %then');
  expect(fn.weights[0]).toEqual([1, 1000]);
  expect(opt.formSelects(fn)).toBe(false);
});

test('a pass sees edges that were changed in place since the last one', () => {
  const fn = parse(diamond('add i32 %x, 3')).find('f').body;
  expect(opt.simplifyControlFlow(fn)).toBe(false);
  fn.successors[0][0] = fn.successors[0][1];
  opt.removeDeadCode(fn);
  expect(fn.first(1)).toBe(-1);
});

const loop = (limit, body, step = 'add nsw') => `@total = global i32 0
  declare void @g(i32)
  define void @f(i32 %n, ptr noalias %p, i32 %d) {
  entry:
    br label %head
  head:
    %i = phi i32 [ 0, %entry ], [ %next, %body ]
    %more = icmp slt i32 %i, ${limit}
    br i1 %more, label %body, label %done
  body:
    ${body}
    %next = ${step} i32 %i, 1
    br label %head
  done:
    ret void
  }`;
const rotated = [opt.rotateLoops, opt.simplify, opt.simplifyControlFlow];
const bodyOf = (text) => /^body:.*?\bbr /ms.exec(text)[0];

test('a division leaves a loop only once it is sure to run', () => {
  const text = loop('%n', '%q = sdiv i32 %n, %d\nstore i32 %q, ptr %p');
  expect(bodyOf(after(text, opt.hoistInvariants))).toContain('sdiv');
  expect(bodyOf(after(text, ...rotated, opt.hoistInvariants))).not.toContain('sdiv');
  const guarded = loop('%n', 'call void @g(i32 %d)\n%q = sdiv i32 %n, %d\ncall void @g(i32 %q)');
  expect(bodyOf(after(guarded, ...rotated, opt.hoistInvariants))).toContain('sdiv');
});

const aroundWait = (
  before,
  behind,
  wait,
) => `define void @f(i1 %c, i1 %again, i32 %n, i32 %d, ptr %p, ptr noalias %out) {
  entry:
    br label %head
  head:
    ${before}
    ${wait}
  body:
    ${behind}
    br i1 %again, label %head, label %done
  done:
    ret void
  }`;
const waits = [
  'br label %spin\nspin:\nbr i1 %c, label %spin, label %body',
  'br i1 %again, label %spin, label %body\nspin:\nbr i1 %c, label %spin, label %body',
  'br i1 %again, label %a, label %b\na:\nbr label %b\nb:\nbr i1 %c, label %a, label %body',
];

test.each([
  ['%q = sdiv i32 %n, %d\nstore i32 %q, ptr %out', 'sdiv'],
  ['%q = load i32, ptr %p\nstore i32 %q, ptr %out', 'ptr %p'],
  ['%q = load i32, ptr %p\n%r = add i32 %q, 1\nstore i32 %r, ptr %p', 'ptr %p'],
])('`%s` is not moved above an inner loop, which may never end', (work, trapping) => {
  const entryOf = (text) => /^entry:.*?\bbr /ms.exec(after(text, opt.hoistInvariants))[0];
  for (const wait of waits) {
    expect(entryOf(aroundWait('', work, wait))).not.toContain(trapping);
    expect(entryOf(aroundWait(work, '', wait))).toContain(trapping);
  }
});

test('a global that a loop updates is stored once, after it', () => {
  const update = '%old = load i32, ptr @total\n%new = add i32 %old, %i\nstore i32 %new, ptr @total';
  const text = after(loop('%n', update), ...rotated, opt.hoistInvariants);
  expect(bodyOf(text)).not.toContain('@total');
  expect(text).toContain('store i32 %new, ptr @total');
  expect(bodyOf(after(loop('%n', `${update}\ncall void @g(i32 0)`), ...rotated, opt.hoistInvariants))).toContain(
    '@total',
  );
});

test('an index is widened only if it cannot wrap', () => {
  const fill = '%e = getelementptr i32, ptr %p, i32 %i\nstore i32 0, ptr %e';
  const passes = [opt.widenInductionVariables, opt.simplify, opt.removeDeadCode];
  expect(after(loop('%n', fill), ...passes)).not.toMatch(/[sz]ext/);
  expect(after(loop('%n', fill, 'add'), ...passes)).toContain('sext');
});

test('a loop of three trips is written out, and one of a thousand is not', () => {
  const unrolled = (trips) => after(loop(trips, 'call void @g(i32 %i)'), ...rotated, opt.unrollLoops, opt.simplify);
  expect(unrolled(3).match(/@g\(.*\)/g)).toEqual(['@g(i32 0)', '@g(i32 1)', '@g(i32 2)']);
  expect(count(unrolled(1000), '@g')).toBe(1);
});

test('a load that is hoisted past its guard no longer counts on being aligned', () => {
  const text = `@g = global [32 x i8] zeroinitializer
    define void @f(i1 %aligned, i1 %again, ptr noalias %out) {
    entry:
      br label %loop
    loop:
      br i1 %aligned, label %fast, label %latch
    fast:
      %v = load <4 x i32>, ptr getelementptr (i8, ptr @g, i64 4), align 16
      store volatile <4 x i32> %v, ptr %out
      br label %latch
    latch:
      br i1 %again, label %loop, label %done
    done:
      ret void
    }`;
  expect(after(text, opt.hoistInvariants)).toMatch(/%v = load .*, align 1\n[^]*loop:/);
});

test('llvm.canonicalize is not taken for an operation that changes nothing', () => {
  const text = `define double @f(double %x) {
    %quiet = call double @llvm.canonicalize.f64(double %x)
    ret double %quiet
  }`;
  expect(after(text, opt.simplify)).toContain('ret double %quiet');
});
