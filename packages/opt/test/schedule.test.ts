import { propagateConstants } from '@spillway/opt';
import { expect, test } from 'vitest';
import { after, count, optimized, optimizeChecked, parse } from './text.js';

const withHelper = (use) => `declare void @keep(ptr)
  define internal i32 @helper(i32 %x) {
    %a = mul i32 %x, 5
    %b = mul i32 %x, 5
    %r = sub i32 %a, %b
    ret i32 %r
  }
  define i32 @f(i32 %x) {
    ${use}
  }`;

test('a function that vanishes into its only caller is simplified once, there', () => {
  const numbered = [];
  const run = (name, fn, pass) => {
    if (name === 'gvn') numbered.push(fn.symbol.name);
    return pass();
  };
  const text = withHelper('%r = call i32 @helper(i32 %x)\nret i32 %r');
  optimizeChecked(parse(text), { run });
  expect(numbered).toEqual(['f']);
  expect(optimized(text)).toContain('ret i32 0');
});

test('a function that is named once and stays is simplified all the same', () => {
  const text = optimized(withHelper('call void @keep(ptr @helper)\nret i32 %x'));
  expect(text).toContain('ret i32 0');
  expect(count(text, 'mul')).toBe(0);
});

test.each([
  ['its address is taken', 'call void @keep(ptr @once)'],
  ['its call is too cold to inline', 'call void @once() cold'],
  [
    'its one mention is both called and passed on',
    '%slot = alloca ptr\nstore ptr @once, ptr %slot\n%p = load ptr, ptr %slot\ncall void %p()\ncall void @keep(ptr %p)',
  ],
])('what only the dead code of a function names is dropped when %s', (_, use) => {
  const text = optimized(`declare void @keep(ptr)
    declare void @missing()
    @handlers = internal global ptr @missing
    define internal void @trace() noinline {
      call void @missing()
      ret void
    }
    define internal void @once() {
      %isOn = icmp eq i32 0, 1
      br i1 %isOn, label %on, label %off
    on:
      call void @trace()
      call void @keep(ptr @handlers)
      br label %off
    off:
      call void @keep(ptr null)
      ret void
    }
    define void @f() {
      ${use}
      ret void
    }`);
  expect(text).toContain('define internal void @once');
  expect(text).not.toContain('call void @missing');
  expect(text).not.toContain('ptr @missing');
});

test('a function is simplified before it goes into a caller of setjmp, which is left alone', () => {
  const use = 'call i32 @setjmp(ptr null)\n%r = call i32 @helper(i32 %x)\nret i32 %r';
  expect(optimized(`declare i32 @setjmp(ptr) returns_twice\n${withHelper(use)}`)).toContain('ret i32 0');
});

test('old instructions are simplified again when a later pass changes what they use', () => {
  const text = `define i32 @f(i1 %c, i32 %x) {
    entry:
      br i1 %c, label %then, label %join
    then:
      br label %join
    join:
      %flag = phi i32 [ 1, %then ], [ 0, %entry ]
      %narrow = trunc i32 %flag to i8
      %wide = sext i8 %narrow to i32
      ret i32 %wide
    }`;
  expect(optimized(text)).toMatch(/\{\s*entry:\s*%\w+ = zext i1 %c to i32\s*ret i32/);
});

test('a constant is followed through any number of loops in a row', () => {
  const loops = Array.from(
    { length: 40 },
    (_, n) => `l${n + 1}:
      %x${n + 1} = phi i32 [ %x${n}, %l${n} ], [ %y${n + 1}, %l${n + 1} ]
      %i${n + 1} = phi i32 [ 0, %l${n} ], [ %next${n + 1}, %l${n + 1} ]
      %y${n + 1} = mul i32 %x${n + 1}, %x${n + 1}
      %next${n + 1} = add i32 %i${n + 1}, 1
      %more${n + 1} = icmp slt i32 %i${n + 1}, 9
      br i1 %more${n + 1}, label %l${n + 1}, label %l${n + 2}`,
  );
  const text = `define i32 @f() {\nl0:\n%x0 = add i32 0, 1\nbr label %l1\n${loops.join('\n')}\nl41:\nret i32 %x40\n}`;
  const result = after(text, propagateConstants);
  expect(result).toContain('ret i32 1');
  expect(count(result, 'icmp')).toBe(40);
});
