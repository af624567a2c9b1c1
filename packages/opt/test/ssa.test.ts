import { constructSsa, gatherAllocas, removeDeadCode, simplify } from '@spillway/opt';
import { expect, test } from 'vitest';
import { after, count } from './text.js';

test('a variable gets a phi, under its name, only where definitions meet', () => {
  const text = after(
    `define i32 @f(i32 %n) {
    entry:
      %i = alloca i32
      %limit = alloca i32
      store i32 0, ptr %i
      br label %set
    set:
      store i32 %n, ptr %limit
      br label %loop
    loop:
      %old = load i32, ptr %i
      %new = add i32 %old, 1
      store i32 %new, ptr %i
      %l = load i32, ptr %limit
      %more = icmp slt i32 %new, %l
      br i1 %more, label %loop, label %done
    done:
      ret i32 %old
    }`,
    constructSsa,
  );
  expect(text).toContain('%i = phi i32 [ 0, %set ], [ %new, %loop ]');
  expect(text).toContain('icmp slt i32 %new, %n');
  expect(count(text, 'phi')).toBe(1);
});

test('a struct is split through a fill, a copy and a load of another type', () => {
  const text = after(
    `declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
    declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)
    define i64 @f() {
      %a = alloca { i32, i32, double }
      %b = alloca { i32, i32, double }
      call void @llvm.memset.p0.i64(ptr %a, i8 1, i64 16, i1 false)
      %second = getelementptr i8, ptr %a, i64 4
      store i32 2, ptr %second
      call void @llvm.memcpy.p0.p0.i64(ptr %b, ptr %a, i64 16, i1 false)
      %both = load i64, ptr %b
      ret i64 %both
    }`,
    constructSsa,
    simplify,
    removeDeadCode,
  );
  expect(text).toContain(`ret i64 ${0x2_01010101}`);
  expect(text).not.toContain('alloca');
});

test.each([
  ['volatile', 'store volatile i32 1, ptr %a'],
  ['passed to a call', 'call void @g(ptr %a)'],
  ['stored', 'store ptr %a, ptr %p'],
  ['indexed by a variable', '%e = getelementptr i8, ptr %a, i64 %n\nstore i8 1, ptr %e'],
])('an alloca that is %s stays in memory', (_, use) => {
  const text = `declare void @g(ptr)
    define i32 @f(ptr %p, i64 %n) {
      %a = alloca i32
      ${use}
      %v = load i32, ptr %a
      ret i32 %v
    }`;
  expect(after(text, constructSsa)).toContain('load i32, ptr %a');
});

test('an alloca inside a loop joins the frame, unless each trip may need its own', () => {
  const text = (use) => `declare void @keep(ptr)
    define void @f(i1 %c) {
    entry:
      br label %loop
    loop:
      %a = alloca i32
      ${use}
      br i1 %c, label %loop, label %done
    done:
      ret void
    }`;
  expect(after(text('store i32 1, ptr %a'), gatherAllocas, constructSsa)).not.toContain('alloca');
  expect(after(text('call void @keep(ptr %a)'), gatherAllocas, constructSsa)).toMatch(/loop:\s+%a = alloca/);
});

test('a struct stays whole if a field of it goes round a loop in a phi', () => {
  const text = `define i32 @f(i1 %again, ptr %other) {
    entry:
      %pair = alloca { i32, i32 }
      br label %loop
    loop:
      %at = phi ptr [ %other, %entry ], [ %second, %loop ]
      %second = getelementptr i8, ptr %pair, i64 4
      %seen = load i32, ptr %at
      store i32 7, ptr %second
      br i1 %again, label %loop, label %done
    done:
      ret i32 %seen
    }`;
  expect(after(text, constructSsa)).toContain('store i32 7, ptr %second');
});

test('10,000 diamonds in a row do not overflow the stack', () => {
  const diamonds = Array.from(
    { length: 10_000 },
    (_, n) => `j${n}:\nbr i1 %c, label %s${n}, label %j${n + 1}\ns${n}:\nstore i32 ${n}, ptr %x\nbr label %j${n + 1}`,
  );
  const text = `define i32 @f(i1 %c) {\n%x = alloca i32\nbr label %j0\n${diamonds.join('\n')}
    j10000:\n%v = load i32, ptr %x\nret i32 %v\n}`;
  expect(count(after(text, constructSsa), ' phi ')).toBe(10_000);
});
