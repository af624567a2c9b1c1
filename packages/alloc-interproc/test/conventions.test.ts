import { allocateChecked } from '@spillway/alloc-check';
import { briggs, chaitin, dsatur, irc } from '@spillway/alloc-coloring';
import { distance } from '@spillway/alloc-distance';
import { allocateProgram, Boundary } from '@spillway/alloc-interproc';
import { linear, poletto } from '@spillway/alloc-linear';
import { parseFunction, printFunction, registersOf } from '@spillway/mir';
import { expect, test } from 'vitest';

const { Private, Standard, Replaceable } = Boundary;

/** r0 to r3 are caller-saved, and r4 and r5 callee-saved. */
const machine = (order = [0, 1, 2, 3, 4, 5]) => ({
  names: ['r0', 'r1', 'r2', 'r3', 'r4', 'r5'],
  classes: [{ name: 'all', order, spare: [] }],
  calleeSaved: 0b110000,
});

/** Functions are numbered in the order given. */
function allocate(functions, allocator = irc) {
  const procedures = functions.map(([boundary, body, registers = machine()], index) => ({
    fn: parseFunction(
      `function f${index} symbol ${index} {\n${body.includes('b0:') ? '' : 'b0:\n'}${body.replaceAll(';', '\n')}\n}`,
    ),
    registers,
    boundary,
  }));
  const order = [];
  const answers = allocateProgram(procedures, {
    allocate(fn, registers) {
      order.push(fn.symbol);
      return allocateChecked(allocator, fn, registers);
    },
  });
  return answers.map((answer, index) => ({
    ...answer,
    clobbers: registersOf(answer.clobbers),
    slots: answer.allocation.slotSizes.length,
    text: printFunction(procedures[index].fn),
    turn: order.indexOf(index),
    turns: order.filter((each) => each === index).length,
  }));
}

const call = (symbol) => `r0 = call r0, [symbol ${symbol}] {call, clobbers r0 to r3}`;
const jump = (symbol) => `jump.to r0, [symbol ${symbol}] {call, return, clobbers r0 to r3}`;
const through = (work) => `r0 = entry; %x = copy r0; ${work}; r0 = copy %x; ret r0 {return}`;
const calling = (symbol) => `r0 = copy %x; ${call(symbol)}; %x = copy r0`;
const negate = through('neg inout %x');
const writing = (registers) => through(`neg inout %x; scribble {clobbers ${registers}}`);
/** Holds so many values across a call. */
const holding = (count, symbol) => {
  const each = (line) => Array.from({ length: count }, (_, index) => line(`%v${index}`)).join(';');
  return through(`${each((v) => `${v} = load`)}; ${calling(symbol)}; ${each((v) => `add inout %x, ${v}`)}`);
};
/** Holds so many values across a call in a loop. */
const looping = (count, frequency) => {
  const each = (line) => Array.from({ length: count }, (_, index) => line(`%v${index}`)).join(';');
  return `b0:; entry; ${each((v) => `${v} = load`)}; jump -> b1
    b1: frequency ${frequency}; r0 = one; ${call(1)}; ${each((v) => `step inout ${v}; use ${v}`)}; branch -> b1 0.9, b2
    b2:; ret {return}`;
};

test.each([irc, briggs, chaitin, dsatur, linear, poletto, distance])(
  '$name keeps values in the registers that a callee leaves alone',
  (allocator) => {
    const [caller, callee] = allocate(
      [
        [Standard, holding(3, 1)],
        [Standard, negate],
      ],
      allocator,
    );
    expect([callee.turn, caller.turn, callee.turns, caller.turns]).toEqual([0, 1, 1, 1]);
    expect(callee.clobbers).toEqual([0]);
    expect(caller.slots).toBe(0);
  },
);

test('a callee that may be replaced is taken at the standard convention', () => {
  const [caller] = allocate([
    [Standard, holding(3, 1)],
    [Replaceable, negate],
  ]);
  expect(caller.text).toContain('clobbers r0 to r3');
  expect(caller.slots).toBe(1);
});

test('what a tail call writes counts as written', () => {
  const [first] = allocate([
    [Standard, `r0 = entry; %x = copy r0; r0 = copy %x; ${jump(1)}`],
    [Private, writing('r2')],
  ]);
  expect(first.clobbers).toEqual([0, 2]);
});

test('callers of a recursive component lose what any member writes, and no more', () => {
  const [caller, even, odd] = allocate([
    [Standard, holding(1, 1)],
    [Private, through(calling(2))],
    [Private, through(`scribble {clobbers r2}; ${calling(1)}`)],
  ]);
  expect([even.clobbers, odd.clobbers]).toEqual([
    [0, 2],
    [0, 2],
  ]);
  expect(caller.text).toContain('clobbers r0 r2');
});

test('on a path that never returns, only the callee-saved registers count', () => {
  const [, checked] = allocate([
    [Standard, looping(0, 10)],
    [
      Private,
      `b0:; r0 = entry; %x = copy r0; branch %x -> b1 0.9, b2; b1:; r0 = copy %x; ret r0 {return}
      b2:; call [symbol 9] {call, clobbers r0 to r4}; trap {terminator}`,
    ],
  ]);
  expect(checked.clobbers).toEqual([4]);
});

const shifting =
  'r0 = entry; %count = copy r0; %x = one; r2 = copy %count; shift inout %x, r2; r0 = copy %x; ret r0 {return}';

test('an argument arrives where the body wants it, but only in a private function', () => {
  const [caller, callee] = allocate([
    [Standard, holding(0, 1)],
    [Private, shifting],
  ]);
  expect(callee.arguments).toEqual([2]);
  expect(caller.text).toMatch(/r2 = copy %x\n.*call r2/);
  expect(
    allocate([
      [Standard, holding(0, 1)],
      [Standard, shifting],
    ])[1].arguments,
  ).toEqual([0]);
});

test('registers stay where they are when a caller passes other ones, or has others in use', () => {
  for (const odd of [
    'r0 = copy %x; r1 = copy %x; r0 = call r0, r1, [symbol 1] {call, clobbers r0 to r3}; %x = copy r0',
    `r0 = copy %x; r2 = one; use r2; ${call(1)}; %x = copy r0`,
  ]) {
    expect(
      allocate([
        [Standard, through(odd)],
        [Private, shifting],
      ])[1].arguments,
    ).toEqual([0]);
  }
});

test('a result is returned where the more frequent caller wants it', () => {
  const wanting = (register, frequency) =>
    `b0:; entry; jump -> b1; b1: frequency ${frequency}; r0 = one; ${call(2)}; %y = copy r0; ${register} = copy %y; use ${register}; ret {return}`;
  const resultWith = (first, second) =>
    allocate([
      [Standard, wanting('r1', first)],
      [Standard, wanting('r3', second)],
      [Private, negate],
    ])[2].results;
  expect(resultWith(9, 1)).toEqual([1]);
  expect(resultWith(1, 9)).toEqual([3]);
});

test('a profile outweighs the estimates', () => {
  const wanting = (register, entries) =>
    `.entries ${entries}; b0:; entry; r0 = one; ${call(2)}; %y = copy r0; ${register} = copy %y; use ${register}; ret {return}`;
  const resultWith = (first, second) =>
    allocate([
      [Standard, wanting('r1', first)],
      [Standard, wanting('r3', second)],
      [Private, negate],
    ])[2].results;
  expect(resultWith(1000, 1)).toEqual([1]);
  expect(resultWith(1, 1000)).toEqual([3]);
});

test('a callee keeps out of the register in which its caller holds a value', () => {
  const busy = through('%t = load; add inout %x, %t');
  const keeping = `r0, r1 = entry; %x = copy r0; %kept = copy r1; ${calling(1)}; add inout %x, %kept; r0 = copy %x; ret r0 {return}`;
  expect(
    allocate([
      [Standard, holding(0, 1)],
      [Private, busy],
    ])[1].clobbers,
  ).toEqual([0, 1]);
  expect(
    allocate([
      [Standard, keeping],
      [Private, busy],
    ])[1].clobbers,
  ).toEqual([0, 2]);
});

const greedy = 'r0 = entry; scribble {clobbers r0 to r5}; r0 = one; ret r0 {return}';

test('a private function saves as many registers as its callers need', () => {
  const clobbersWith = (count) =>
    allocate([
      [Standard, looping(count, 10)],
      [Private, greedy],
    ])[1].clobbers;
  expect(clobbersWith(0)).toEqual([0, 1, 2, 3, 4, 5]);
  expect(clobbersWith(1)).toEqual([0, 1, 2, 3, 4]);
  expect(clobbersWith(2)).toEqual([0, 1, 2, 3]);
});

test("a function that is seldom called saves for itself, and does not add to its caller's prologue", () => {
  expect(
    allocate([
      [Standard, looping(0, 0.01)],
      [Private, greedy],
    ])[1].clobbers,
  ).toEqual([0, 1, 2, 3]);
});

test("a caller's frame pointer survives", () => {
  const [, callee] = allocate([
    [Standard, looping(0, 10), machine([0, 1, 2, 3, 5])],
    [Private, greedy],
  ]);
  expect(callee.clobbers).toEqual([0, 1, 2, 3, 5]);
});

test('the target of a tail call keeps every promise of the function that it stands in for', () => {
  const [, callee] = allocate([
    [Standard, looping(0, 1000)],
    [Private, greedy],
    [Standard, `entry; r0 = one; ${jump(1)}`],
  ]);
  expect(callee.clobbers).toEqual([0, 1, 2, 3]);
  expect(callee.results).toEqual([0]);
});
