import { Attribute, printModule } from '@spillway/ir';
import * as opt from '@spillway/opt';
import { expect, test } from 'vitest';
import { after, optimizeChecked, optimized, parse } from './text.js';

const caller = (linkage, attributes = '') => `
  define ${linkage} i32 @seven() ${attributes} { ret i32 7 }
  define i32 @f() {
    %v = call i32 @seven()
    ret i32 %v
  }`;

test.each([
  ['internal', '', {}, true],
  ['', '', {}, true],
  ['linkonce_odr', '', {}, true],
  ['weak', '', {}, false],
  ['internal', 'noinline', {}, false],
  ['internal', 'returns_twice', {}, false],
  ['', '', { interposable: true }, false],
  ['hidden', '', { interposable: true }, true],
])('a "%s" function marked "%s", with %j, is inlined: %s', (linkage, attributes, options, is) => {
  expect(optimized(caller(linkage, attributes), options).includes('call i32 @seven')).toBe(!is);
});

test('a function goes once nothing names it, unless it is exported', () => {
  expect(optimized(caller('internal'))).not.toContain('define internal');
  expect(optimized(caller(''))).toContain('define i32 @seven');
});

test('a call whose types differ from the definition is left alone', () => {
  expect(optimized(caller('internal').replace('call i32 @seven()', 'call i32 @seven(i64 1)'))).toContain(
    '@seven(i64 1)',
  );
});

test('effects are inferred only from a definition that is sure to be the one that runs', () => {
  const attributesOf = (linkage, body) => {
    const { body: fn } = parse(`define ${linkage} i32 @f(ptr %p) {\n${body}\n}`).find('f');
    opt.inferAttributes(fn);
    return fn.symbol.attributes;
  };
  const reads = '%v = load i32, ptr %p\nret i32 %v';
  expect(attributesOf('', 'ret i32 0')).toBe(Attribute.ReadNone | Attribute.WillReturn);
  expect(attributesOf('', reads)).toBe(Attribute.ReadOnly | Attribute.WillReturn);
  expect(attributesOf('', reads.replace('load', 'load volatile'))).toBe(Attribute.None);
  expect(attributesOf('weak', reads)).toBe(Attribute.None);
});

test('recursion under a multiplication becomes a loop', () => {
  const factorial = `define i64 @f(i64 %n) {
      %done = icmp eq i64 %n, 0
      br i1 %done, label %base, label %step
    base:
      ret i64 1
    step:
      %less = sub i64 %n, 1
      %rest = call i64 @f(i64 %less)
      %all = mul i64 %n, %rest
      ret i64 %all
    }`;
  expect(after(factorial, opt.eliminateTailRecursion)).not.toContain('call');
  expect(after(factorial.replace('mul', 'sub'), opt.eliminateTailRecursion)).toContain('call');
  const jumping = factorial.replace('ret i64 1', '%r = musttail call i64 @g(i64 %n)\nret i64 %r');
  expect(after(`declare i64 @g(i64)\n${jumping}`, opt.eliminateTailRecursion)).toContain('call i64 @f');
});

test('a last call is marked only if it cannot reach the frame', () => {
  const text = (argument) => `declare void @g(ptr)
    define void @f() {
      %local = alloca i32
      call void @g(ptr ${argument})
      ret void
    }`;
  expect(after(text('null'), opt.markTailCalls)).toContain('tail call');
  expect(after(text('%local'), opt.markTailCalls)).not.toContain('tail call');
});

test('variables stay in memory around setjmp', () => {
  const text = `declare i32 @setjmp(ptr) returns_twice
    define i32 @f(ptr %buffer) {
      %x = alloca i32
      store i32 1, ptr %x
      call i32 @setjmp(ptr %buffer)
      %v = load i32, ptr %x
      ret i32 %v
    }`;
  expect(optimized(text)).toContain('load i32, ptr %x');
});

test('no pass runs on code that LLVM has optimised', () => {
  const module = parse(`declare void @g()
    define void @f() {
      tail call void @g()
      tail call void @g()
      tail call void @g()
      ret void
    }`);
  const names = [];
  opt.optimize(module, { level: 2, run: (name) => names.push(name) > 0 });
  expect(names).toEqual([]);
});

test('`run` is given only listed names, and can leave a pass out', () => {
  const names = new Set();
  const run = (name, _fn, pass) => names.add(name) && name !== 'inline' && pass();
  expect(printModule(optimizeChecked(parse(caller('internal')), { run }))).toContain('call i32 @seven');
  expect(opt.optimizationPassNames).toEqual(expect.arrayContaining([...names, 'ssa']));
});

test.each([
  ['', '', true],
  ['', 'notail', false],
  ['"disable-tail-calls"="true"', '', false],
])('in a function marked `%s`, a final call marked `%s` gives up the frame: %s', (attribute, marker, does) => {
  const calling = (callee) => `declare void @g()
    define void @f() ${attribute} {
      ${marker} call void @${callee}()
      ret void
    }`;
  expect(optimized(calling('g')).includes(' tail call')).toBe(does);
  expect(optimized(calling('f')).includes('call void @f')).toBe(!does);
});

test('the copy of a large argument counts towards what inlining adds to a frame', () => {
  const passing = (bytes) => `declare void @use(ptr)
    define void @g(ptr byval([${bytes} x i8]) %p) {
      call void @use(ptr %p)
      ret void
    }
    define void @f(ptr %p) {
      call void @g(ptr byval([${bytes} x i8]) %p)
      ret void
    }`;
  expect([64, 65536].map((bytes) => optimized(passing(bytes)).includes('call void @g'))).toEqual([false, true]);
});
