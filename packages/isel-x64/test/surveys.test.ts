// The quick looks that decide how much work a function gets.
import {
  Builder,
  i32,
  i64,
  integerType,
  Linkage,
  Module,
  NO_BLOCK,
  Op,
  ptr,
  signature,
  vectorType,
  voidType,
} from '@spillway/ir';
import { legalizeFunction, privateFunctions } from '@spillway/isel-x64';
import { expect, test } from 'vitest';

test.each([
  [true, 'a call', (build, callee) => build.call(callee, [build.fn.parameters[0]])],
  [false, 'an argument of its own call', (build, callee) => build.call(callee, [build.fn.global(callee)])],
  [false, 'a store', (build, callee) => build.store(build.fn.parameters[0], build.fn.global(callee))],
  [
    false,
    'a lane of a constant',
    (build, callee) => {
      const { fn } = build;
      build.store(fn.parameters[0], fn.aggregate(vectorType(ptr, 2), [fn.zero(ptr), fn.global(callee)]));
    },
  ],
  [
    true,
    'a store that was removed',
    (build, callee) => build.fn.remove(build.store(build.fn.parameters[0], build.fn.global(callee))),
  ],
])('being private is %s of a function named in %s', (expected, _, mention) => {
  const module = new Module();
  const [callee, caller] = ['callee', 'caller'].map((name) => module.defineFunction(name, signature(voidType, [ptr])));
  callee.symbol.linkage = Linkage.Internal;
  mention(new Builder(caller), callee.symbol);
  for (const fn of [callee, caller]) new Builder(fn).return();
  expect([...privateFunctions(module)]).toEqual(expected ? [callee.symbol] : []);
});

test('a constant is split even where no instruction gives its type', () => {
  const fn = new Module().defineFunction('f', signature(voidType, [ptr]));
  const build = new Builder(fn);
  build.store(fn.parameters[0], fn.integer(integerType(128), 5n << 64n));
  build.return();
  const legal = legalizeFunction(fn);
  expect(legal.findAll(Op.Store).map((store) => legal.operand(store, 1))).toEqual([
    legal.integer(i64, 0),
    legal.integer(i64, 5),
  ]);
});

test('a copy under a new signature leaves the removed instructions behind', () => {
  const fn = new Module().defineFunction('f', signature(i32, [integerType(128), i32]));
  const build = new Builder(fn);
  for (let count = 0; count < 100; count++) fn.remove(build.add(fn.parameters[1], fn.integer(i32, count)));
  build.return(build.mul(fn.parameters[1], fn.integer(i32, 7)));
  const legal = legalizeFunction(fn);
  const product = legal.operand(legal.last(0), 0);
  expect(legal.blockOf(product)).not.toBe(NO_BLOCK);
  expect(legal.operands(product)).toEqual([legal.parameters[2], legal.integer(i32, 7)]);
  expect(legal.valueCount).toBeLessThan(20);
});
