import { numberValues, removeDeadStores } from '@spillway/opt';
import { expect, test } from 'vitest';
import { after, count } from './text.js';

const around = (first, between, last) => `
  @g = global i32 0
  @h = global i32 0
  @other = alias i32, ptr @g
  declare void @unknown()
  declare void @reader() memory(read)
  declare void @capture(ptr)
  define i32 @f(ptr %p, ptr %q, ptr noalias %own, i64 %i) {
    %array = alloca [9 x i32]
    %element = getelementptr i32, ptr %array, i64 %i
    %p2 = getelementptr i8, ptr %p, i64 2
    %p4 = getelementptr i8, ptr %p, i64 4
    ${first}
    ${between}
    ${last}
  }`;

test.each([
  ['%p', 'store i32 0, ptr %p4', true],
  ['%p', 'store i32 0, ptr %p2', false],
  ['%p4', 'store i64 0, ptr %p', false],
  ['%p', 'store i32 0, ptr %q', false],
  ['%p', 'store i32 0, ptr %own', true],
  ['%p', 'store i32 0, ptr @g', false],
  ['@g', 'store i32 0, ptr @h', true],
  ['@g', 'store i32 0, ptr @other', false],
  ['@g', 'call void @reader()', true],
  ['@g', 'call void @unknown()', false],
  ['@g', '%flag = load atomic i32, ptr @h acquire, align 4', false],
  ['@g', 'call void asm sideeffect "", "~{memory}"()', false],
  ['%element', 'call void @unknown()', true],
  ['%element', 'call void @capture(ptr %array)', false],
  ['%element', 'store i32 0, ptr %array', false],
])('a store to %s reaches a load across `%s`: %s', (address, between, reaches) => {
  const text = around(`store i32 7, ptr ${address}`, between, `%v = load i32, ptr ${address}\nret i32 %v`);
  expect(after(text, numberValues).includes('ret i32 7')).toBe(reaches);
});

test.each([
  ['%v = load i32, ptr %p4', true],
  ['%v = load i8, ptr %p2', false],
  ['%v = load i32, ptr %q', false],
  ['call void @reader()', false],
  ['fence release', false],
])('a store that is overwritten after `%s` goes: %s', (between, goes) => {
  const text = around('store i32 7, ptr %p', between, 'store i32 8, ptr %p\nret i32 0');
  expect(after(text, removeDeadStores).includes('store i32 7')).toBe(!goes);
});

test('volatile accesses all stay', () => {
  const twice = 'store volatile i32 7, ptr %array\nstore volatile i32 7, ptr %array';
  const text = around(twice, '%a = load volatile i32, ptr %array', '%b = load volatile i32, ptr %array\nret i32 %b');
  expect(count(after(text, numberValues, removeDeadStores), 'volatile')).toBe(4);
});

test('a load whose value is known on each path becomes a phi', () => {
  const text = `define i32 @f(ptr %p, i1 %c) {
    entry:
      store i32 1, ptr %p
      br i1 %c, label %then, label %join
    then:
      store i32 2, ptr %p
      br label %join
    join:
      %v = load i32, ptr %p
      ret i32 %v
    }`;
  expect(after(text, numberValues)).toContain('%v = phi i32 [ 1, %entry ], [ 2, %then ]');
});

test.each([
  ['', false],
  ['willreturn', true],
])('a store through a noalias parameter that is overwritten after a call marked `%s` goes: %s', (attribute, goes) => {
  const text = around('store i32 7, ptr %own', `call void @unknown() ${attribute}`, 'store i32 8, ptr %own\nret i32 0');
  expect(after(text, removeDeadStores).includes('store i32 7')).toBe(!goes);
});

test('a local escapes through an address that comes round a loop to a phi', () => {
  const text = `define i32 @f(ptr %p, i1 %c) {
    entry:
      %local = alloca [2 x i32]
      br label %loop
    loop:
      %target = phi ptr [ %p, %entry ], [ %second, %loop ]
      %second = getelementptr i8, ptr %local, i64 4
      store i32 7, ptr %second
      store i32 8, ptr %target
      %v = load i32, ptr %second
      br i1 %c, label %loop, label %done
    done:
      ret i32 %v
    }`;
  expect(after(text, numberValues)).toContain('%v = load');
});

test('a local that escapes twice does not end the search for the escape of another', () => {
  const text = `declare void @keep(ptr)
    define i32 @f() {
    entry:
      %a = alloca [2 x i32]
      %b = alloca i32
      %second = getelementptr i32, ptr %a, i64 1
      call void @keep(ptr %second)
      call void @keep(ptr %second)
      br label %next
    next:
      store i32 1, ptr %b
      call void @keep(ptr %b)
      %r = load i32, ptr %b
      ret i32 %r
    }`;
  expect(after(text, numberValues)).toContain('ret i32 %r');
});
