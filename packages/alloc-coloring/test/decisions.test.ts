import { allocateChecked } from '@spillway/alloc-check';
import { briggs, chaitin, dsatur, irc, naive } from '@spillway/alloc-coloring';
import { type Allocator, countAllocation, isSlot, type Operand, parseFunction, type Register } from '@spillway/mir';
import { expect, test } from 'vitest';

/** `homes` has the place of each value's first mention: a register's number, or `slot`. */
function allocate(
  allocator: Allocator,
  body: string,
  order: number[],
  { spare = [] as number[], calleeSaved = 0 } = {},
) {
  const fn = parseFunction(`mir 1\nfunction f {\nb0:\n${body.replaceAll(';', '\n')} {return}\n}`);
  const names = Array.from({ length: 8 }, (_, register) => `r${register}`);
  const classes = [{ name: 'general', order: order as Register[], spare: spare as Register[] }];
  const steps: string[] = [];
  const allocation = allocateChecked(allocator, fn, { names, classes, calleeSaved }, {}, ({ step }) =>
    steps.push(step),
  );
  const homes: Record<string, number | 'slot'> = {};
  for (let operand = 0 as Operand; operand < fn.operandTotal; operand++) {
    const name = fn.registerNames.get(fn.register(operand));
    const place = allocation.places[operand];
    if (name !== undefined) homes[name] ??= isSlot(place) ? 'slot' : place;
  }
  return { ...allocation, ...countAllocation(fn, allocation), homes, steps };
}

test("dsatur colours Siek's running example with three registers, and v, x and y share one", () => {
  const { homes } = allocate(
    dsatur,
    `entry; %v = mov 1; %w = mov 42; %x = copy %v; add inout %x, 7; %y = copy %x; %z = copy %x
     add inout %z, %w; %t = copy %y; neg inout %t; r0 = copy %z; add inout r0, %t; return r0`,
    [1, 2, 3, 4, 5],
  );
  expect(new Set(Object.values(homes))).toEqual(new Set([1, 2, 3]));
  expect([homes.x, homes.y]).toEqual([homes.v, homes.v]);
});

test('naive gives the first values a register each, though they are never live together', () => {
  const body = 'entry; %a? = load; use %a?; %b? = load; use %b?; %c? = load; return %c?';
  expect(allocate(naive, body, [0, 1]).homes).toEqual({ a: 0, b: 1, c: 'slot' });
});

test("Briggs' diamond takes two colours, which only optimism finds", () => {
  const body = `entry; %a? = load; %b? = load; jump -> b1
    b1:; use %a?; %c? = load; use %b?; %d? = load; use %c?; %a? = load; use %d?; %b? = load; branch -> b1, b2; b2:; return`;
  expect(allocate(chaitin, body, [0, 1]).spills).toBeGreaterThan(0);
  expect(allocate(briggs, body, [0, 1]).spills).toBe(0);
  expect(allocate(irc, body, [0, 1]).spills).toBe(0);
});

test("irc colours the example of Appel's Modern Compiler Implementation with four registers and no move", () => {
  const { spills, moves, steps } = allocate(
    irc,
    `entry; %k = load; %j = load; %g = load %j; %h = sub %k; %f = mul %g, %h; %e = load %j; %m = load %j; %b = load %f
     %c = add %e; %d = copy %c; %k = add %m; %j = copy %b; return %d, %k, %j`,
    [0, 1, 2, 3],
  );
  expect({ spills, moves }).toEqual({ spills: 0, moves: 0 });
  expect(steps.filter((step) => step === 'coalesce')).toHaveLength(2);
});

test('irc leaves arguments and results where the convention has them', () => {
  const body = 'r2, r1 = entry; %a = copy r2; %b = copy r1; %c = add %a, %b; r3 = copy %c; return r3';
  expect(allocate(irc, body, [0, 1, 2, 3]).homes).toEqual({ a: 2, b: 1, c: 3 });
});

test.each([chaitin, briggs, irc, dsatur])('$name takes a callee-saved register only to cross a call', (allocator) => {
  const call = 'call {call, clobbers r2}';
  const body = `entry; %a = load; ${call}; use %a; %b = load; use %b; %c = load; ${call}; return %c`;
  expect(allocate(allocator, body, [0, 1, 2], { calleeSaved: 0b11 }).homes).toEqual({ a: 0, b: 2, c: 0 });
});

test('irc spills what a loop does not touch', () => {
  const { homes } = allocate(
    irc,
    `entry; %cold? = load; use %cold?; use %cold?; %hot? = load; jump -> b1
     b1: frequency 100; %t = load; use %t, %hot?; branch -> b1, b2; b2:; return %cold?`,
    [0, 1],
  );
  expect(Object.keys(homes).filter((name) => homes[name] === 'slot')).toEqual(['cold']);
});

test('a constant is made again after a call, not stored', () => {
  const result = allocate(irc, 'entry; %k = constant 7 {remat}; call {call, clobbers r0 r1}; return %k', [0, 1]);
  expect(result).toMatchObject({ slotSizes: [], edits: [{ from: -1 }] });
});

test('spilled values share a slot, and a copy between them costs nothing', () => {
  const body = 'entry; %a? = load; %b = copy %a; use %b?; %c? = load; return %c?';
  expect(allocate(irc, body, [], { spare: [0] })).toMatchObject({ slotSizes: [8], edits: [], spills: 2, reloads: 2 });
});

test('a spilled value is not reloaded while a register still holds it', () => {
  const body = 'entry; %a = load; use %a; call {call, clobbers r0 r1}; use %a; return %a';
  expect(allocate(irc, body, [0, 1])).toMatchObject({ spills: 1, reloads: 1 });
});

test('a run of updates to a spilled value stores it once', () => {
  const body = 'r0 = entry; %a = copy r0; shift inout %a?; mask inout %a?; call {call, clobbers r0 r1}; return %a';
  expect(allocate(irc, body, [0, 1])).toMatchObject({ spills: 1, reloads: 1 });
});

test('an instruction that no allocation can satisfy is named', () => {
  expect(() => allocate(irc, 'entry; %a = load; %b = load; return %a, %b', [0])).toThrow(
    /needs more general registers/,
  );
});
