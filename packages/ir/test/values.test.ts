import {
  arrayType,
  Builder,
  ENTRY,
  Flag,
  i1,
  i32,
  i64,
  i8,
  Module,
  NO_BLOCK,
  NO_VALUE,
  Op,
  ptr,
  signature,
} from '@spillway/ir';
import { expect, it } from 'vitest';

/** A function of a pointer and an integer that loads, adds twice and stores. */
function sample() {
  const fn = new Module().defineFunction('f', signature(i32, [ptr, i32]));
  const [address, step] = fn.parameters;
  const build = new Builder(fn);
  build.location = 7;
  const load = build.load(i32, address, 16, Flag.Volatile | Flag.Sequential);
  const sum = build.add(load, step);
  const twice = build.add(sum, sum);
  const store = build.store(address, twice);
  return { fn, build, address, step, load, sum, twice, store };
}

/** A block's instructions, which must read the same from both ends. */
function listed(fn, block) {
  const [forwards, backwards] = [[], []];
  for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) forwards.push(each);
  for (let each = fn.last(block); each !== NO_VALUE; each = fn.previous(each)) backwards.unshift(each);
  expect(backwards).toEqual(forwards);
  expect(forwards.filter((each) => fn.blockOf(each) !== block)).toEqual([]);
  return forwards;
}

const fieldsOf = (fn, value) => [
  fn.op(value),
  fn.type(value),
  fn.flags(value),
  fn.alignment(value),
  fn.location(value),
];

it('keeps every field as the table grows', () => {
  const { fn, address, load, sum, twice, store } = sample();
  const constants = Array.from({ length: 500 }, (_, index) => fn.integer(i64, index * 2 ** 31));
  fn.reserve(5000);
  expect(fieldsOf(fn, load)).toEqual([Op.Load, i32, Flag.Volatile | Flag.Sequential, 16, 7]);
  expect(fn.operands(store)).toEqual([address, twice]);
  expect(listed(fn, ENTRY)).toEqual([load, sum, twice, store]);
  constants.forEach((constant, index) => expect(fn.integer(i64, BigInt(index) << 31n)).toBe(constant));
});

it('wraps constants to their types', () => {
  const { fn } = sample();
  const cases = [
    [i1, 1],
    [i8, 200],
    [i32, 2 ** 31],
    [i64, 2 ** 31],
    [i64, -5],
  ];
  expect(cases.map(([type, value]) => fn.bitsOf(fn.integer(type, value)))).toEqual([
    -1n,
    -56n,
    -(2n ** 31n),
    2n ** 31n,
    -5n,
  ]);
});

it('clones an instruction while the renaming makes the table grow', () => {
  const { fn, load, store } = sample();
  const other = new Module().defineFunction('g', signature(i32, []));
  const rename = (operand) => other.aggregate(i32, Array(100).fill(other.integer(i32, operand)));
  expect(fieldsOf(other, other.clone(fn, load, rename))).toEqual(fieldsOf(fn, load));
  const renamed = other.operands(other.clone(fn, store, rename));
  expect(renamed.map((each) => other.low(other.operand(each, 0)))).toEqual(fn.operands(store));
});

it('counts each mention of an operand', () => {
  const { fn, sum, twice, store } = sample();
  const counts = new Int32Array(fn.valueCount);
  for (const user of [twice, store]) fn.countOperands(user, counts);
  expect([counts[sum], counts[twice], counts[store]]).toEqual([2, 1, 0]);
});

it('moves and clears runs of instructions', () => {
  const { fn, load, sum, twice, store } = sample();
  const block = fn.addBlock();
  fn.moveTail(twice, block);
  expect([listed(fn, ENTRY), listed(fn, block)]).toEqual([
    [load, sum],
    [twice, store],
  ]);
  fn.moveTail(load, block);
  expect([listed(fn, ENTRY), listed(fn, block)]).toEqual([[], [twice, store, load, sum]]);
  fn.clearBlock(block);
  expect([listed(fn, block), fn.blockOf(sum)]).toEqual([[], NO_BLOCK]);
});

it('searches by op and by operand', () => {
  const { fn, step, load, sum, twice, store } = sample();
  const table = new Int32Array(fn.valueCount).fill(-1);
  fn.markOperands(sum, table, 0);
  expect([...table.keys()].filter((value) => table[value] === 0)).toEqual([step, load]);
  expect([sum, twice].map((user) => fn.hasOperandIn(user, table))).toEqual([true, false]);
  const watched = new Int32Array(fn.valueCount).fill(-1).fill(0, sum, sum + 1);
  expect([load, store].map((from) => fn.nextUser(from, watched))).toEqual([twice, NO_VALUE]);
  fn.remove(sum);
  expect(fn.findAll(Op.Add)).toEqual([twice]);
  const undefinedValue = fn.undef(fn.type(twice));
  expect(fn.findAll(Op.Undef)).toEqual([undefinedValue]);
});

it('adds an operand without touching those of its neighbours', () => {
  const { fn, address, step, load, sum, twice } = sample();
  for (let count = 0; count < 40; count++) fn.addOperand(sum, address);
  expect(fn.operands(sum)).toEqual([load, step, ...Array(40).fill(address)]);
  expect(fn.operands(twice)).toEqual([sum, sum]);
});

it('finds the globals that a block names, in aggregates too', () => {
  const { fn, build, address, load } = sample();
  const [plain, nested] = [fn.global(fn.symbol), fn.global(fn.symbol, 8)];
  const inner = fn.aggregate(arrayType(ptr, 1), [nested]);
  build.store(address, fn.aggregate(arrayType(fn.type(inner), 2), [inner, inner]));
  build.store(address, plain);
  const found = [];
  fn.findGlobals(load, found);
  expect(found).toEqual([nested, nested, plain]);
});

it('lets lists of operands grow and shrink side by side, in linear space', () => {
  const { fn } = sample();
  const phis = [fn.createPhi(i32), fn.createPhi(i32)];
  const expected = phis.map(() => []);
  const steps = 3000;
  for (let step = 0; step < steps; step++) {
    const [phi, list] = [phis[step % 2], expected[step % 2]];
    list.push(fn.integer(i32, step));
    fn.addOperand(phi, list.at(-1));
    if (step % 7 === 0) list.pop();
    if (step === 500) list.length = 3;
    if (list.length !== fn.operandCount(phi)) fn.setOperands(phi, list);
    if (step % 100 === 99) expect(phis.map((each) => fn.operands(each))).toEqual(expected);
  }
  expect(fn.operandsUsed).toBeLessThan(5 * steps);
});
