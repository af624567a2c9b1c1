import {
  allocationFromHomes,
  applyAllocation,
  countAllocation,
  isSlot,
  MachineFunction,
  NOWHERE,
  orderParallelMoves,
  parseFunction,
  printFunction,
  rematerializableDefinitions,
  slotPlace,
  SPILLED,
  SpillSlots,
  type Block,
  type Move,
  type Register,
  type RegisterFile,
} from '@spillway/mir';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const machine = (count: number): RegisterFile => ({
  names: [],
  classes: [{ name: 'general', order: Array.from({ length: count }, (_, index) => index as Register), spare: [] }],
  calleeSaved: 0,
});
const body = (fn: MachineFunction) =>
  printFunction(fn)
    .split('\n')
    .slice(3, -2)
    .map((line) => line.trim());

test('homes become memory operands, constants made again and a borrowed register', () => {
  const fn = parseFunction(`function f {
  b0: frequency 10
    r0, r1 = entry
    %a = copy r0
    %b = copy r1
    %k = constant 7 {remat}
    %s = load
    add inout %s?, %a
    compare %k, %a
    ret %a, %b {return}
  }`);
  const allocation = allocationFromHomes(fn, machine(2), [...Array(32).fill(0), 0, 1, NOWHERE, SPILLED]);
  expect(countAllocation(fn, allocation)).toEqual({
    spills: 4,
    reloads: 3,
    moves: 0,
    rematerializations: 1,
    weighted: { spills: 40, reloads: 30, moves: 0, rematerializations: 10 },
  });
  applyAllocation(fn, allocation);
  expect(body(fn)).toEqual([
    '.slot 0 size 8 align 8 spill',
    '.slot 1 size 8 align 8 spill',
    'b0: frequency 10',
    'r0, r1 = entry',
    'slot 1 = copy r0 {spill}',
    'r0 = load',
    'slot 0 = copy r0 {spill}',
    'r0 = copy slot 1 {reload}',
    'add inout slot 0?, r0 {spill, reload}',
    'slot 1 = copy r1 {spill}',
    'r1 = constant 7 {remat}',
    'compare r1, r0',
    'r1 = copy slot 1 {reload}',
    'ret r0, r1 {return}',
  ]);
});

test('edits on edges go at the start of the target, the end of the source, or in a new block', () => {
  const fn = parseFunction(
    'function f {\nb0:\n %a = entry\n branch -> b1, b2\nb1:\n jump -> b2\nb2:\n ret {return}\n}',
  );
  const edit = (block: number, edge: number, to: number) => ({
    at: fn.last(block as Block),
    edge,
    value: 32 as Register,
    from: 0,
    to,
  });
  applyAllocation(fn, {
    places: [0],
    edits: [edit(1, 0, 4), edit(1, -1, 3), edit(0, 0, 1), edit(0, 1, 5), edit(0, 0, 2), edit(0, 1, 6)],
    slotSizes: [],
  });
  expect(body(fn).join('; ')).toBe(
    'b0:; r0 = entry; branch -> b1, b3; b1:; r1 = copy r0; r2 = copy r0; r3 = copy r0; r4 = copy r0; jump -> b2; ' +
      'b2: from b3, b1; ret {return}; b3: frequency 0.5; r5 = copy r0; r6 = copy r0; jump -> b2',
  );
});

test('a constant that is defined twice cannot be rematerialised', () => {
  const fn = parseFunction('function f {\nb0:\n %a = one {remat}\n %b = one {remat}\n %c = load\n add inout %b\n}');
  expect([...rematerializableDefinitions(fn).slice(32)]).toEqual([0, -1, -1]);
});

const PLACES = [0, 1, 2, slotPlace(0), slotPlace(1), slotPlace(2), slotPlace(3)];
const parallelMoves = fc
  .tuple(
    fc.shuffledSubarray(PLACES),
    fc.oneof(
      fc.shuffledSubarray(PLACES, { minLength: 7 }),
      fc.array(fc.constantFrom(NOWHERE, ...PLACES), { minLength: 7 }),
    ),
  )
  .map(([targets, sources]) => targets.map((to, index): Move => ({ value: 32 as Register, from: sources[index], to })));

function expectSameEffect(moves: Move[], ordered: Move[]) {
  const held = new Map([NOWHERE, ...PLACES].map((place) => [place, place]));
  for (const { from, to } of ordered) held.set(to, held.get(from) ?? NaN);
  expect(PLACES.map((place) => held.get(place))).toEqual(
    PLACES.map((place) => moves.find(({ to }) => to === place)?.from ?? place),
  );
}

test.each([0, 0b01000, 0b11000])('parallel moves keep their effect with the free registers %i', (free) => {
  const fn = new MachineFunction('f');
  fn.addRegister();
  fc.assert(
    fc.property(parallelMoves, (moves) => {
      const ordered = orderParallelMoves(moves, {
        fn,
        registers: machine(free === 0 ? 3 : free === 8 ? 4 : 5),
        free,
        slots: new SpillSlots(fn, [8, 8, 8, 8]),
      });
      expectSameEffect(moves, ordered);
      expect(ordered.filter(({ from, to }) => isSlot(to) && (isSlot(from) || from === NOWHERE))).toEqual([]);
    }),
    { seed: 3, numRuns: 500 },
  );
});

test('parallel moves between virtual registers take one more move for each cycle', () => {
  const moves = [
    [33, 34],
    [34, 35],
    [35, 33],
    [0, 32],
  ].map(([from, to]) => ({ value: from as Register, from, to }));
  const ordered = orderParallelMoves(moves, () => 99 as Register);
  expectSameEffect(moves, ordered);
  expect(ordered).toHaveLength(5);
});
