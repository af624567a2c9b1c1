import {
  AllocationError,
  allocateChecked,
  checkAllocation,
  randomFunction,
  randomRegisterFile,
} from '@spillway/alloc-check';
import { linear, poletto } from '@spillway/alloc-linear';
import { LoopForest } from '@spillway/cfg';
import {
  applyAllocation,
  printFunction,
  slotPlace,
  verifyFunction,
  type Allocation,
  type Edit,
  type MachineFunction,
} from '@spillway/mir';
import { expect, test } from 'vitest';
import { interpret } from './interpret.js';

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed);

function behavesAlike(seed: number, allocation: Allocation) {
  const before = randomFunction(seed);
  const after = randomFunction(seed);
  applyAllocation(after, allocation);
  const run = (fn: MachineFunction) => [1, 2].map((path) => interpret(fn, path, before.blockCount)).join();
  return run(before) === run(after);
}

test('random functions are valid, depend only on the seed, and have all the hard parts', () => {
  const functions = seeds(60).map((seed) => randomFunction(seed));
  for (const fn of functions) verifyFunction(fn);
  expect(printFunction(randomFunction(7))).toBe(printFunction(functions[7]));
  const text = functions.map((fn) => printFunction(fn)).join();
  for (const part of ['early', 'inout', '{call, clobbers', '{remat}', '@1', '?', 'fixed']) expect(text).toContain(part);
  const forests = functions.map((fn) => new LoopForest(fn));
  expect(forests.some((loops) => seeds(loops.count).some((loop) => loops.isIrreducible(loop)))).toBe(true);
  expect(seeds(60).some((seed) => randomRegisterFile(seed).classes[0].order.length === 0)).toBe(true);
});

test.each([linear, poletto])('functions run the same once the allocation of $name is applied', (allocator) => {
  for (const seed of seeds(80)) {
    const allocation = allocateChecked(allocator, randomFunction(seed), randomRegisterFile(seed));
    expect(behavesAlike(seed, allocation), `seed ${seed}`).toBe(true);
  }
});

type Corruption = (good: Allocation, pick: (count: number) => number, fn: MachineFunction) => Partial<Allocation>;

const onEdit =
  (change: (edit: Edit, fn: MachineFunction) => Partial<Edit>): Corruption =>
  ({ edits }, pick, fn) => {
    const chosen = pick(edits.length);
    return { edits: edits.map((edit, index) => (index === chosen ? { ...edit, ...change(edit, fn) } : edit)) };
  };
const neighbour = (place: number) => (place < 0 ? place : place ^ 1);
const oneSlot = (place: number) => Math.min(place, slotPlace(0));

const corruptions: Record<string, Corruption> = {
  'an operand in another place': ({ places }, pick) => {
    const chosen = pick(places.length);
    return { places: Array.from(places, (place, index) => (index === chosen ? neighbour(place) : place)) };
  },
  'an edit left out': ({ edits }, pick) => ({ edits: edits.toSpliced(pick(edits.length), 1) }),
  'edits in reverse': ({ edits }) => ({ edits: edits.toReversed() }),
  'no edits on edges': ({ edits }) => ({ edits: edits.filter(({ edge }) => edge < 0) }),
  'an edit from elsewhere': onEdit(({ from }) => ({ from: neighbour(from) })),
  'an edit to elsewhere': onEdit(({ to }) => ({ to: neighbour(to) })),
  'an edit too early': onEdit(({ at }, fn) => ({ at: fn.previous(at) })),
  'an edit too late': onEdit(({ at }, fn) => ({ at: fn.next(at) })),
  'one slot for all': ({ places, edits }) => ({
    places: Array.from(places, oneSlot),
    edits: edits.map((edit) => ({ ...edit, from: oneSlot(edit.from), to: oneSlot(edit.to) })),
    slotSizes: [16],
  }),
};

// Some corruptions happen to be harmless. The interpreter must agree about each that the checker lets through.
test.each(Object.entries(corruptions))('catches %s', (_, corrupt) => {
  let caught = 0;
  for (const seed of seeds(50)) {
    const fn = randomFunction(seed);
    const registers = randomRegisterFile(seed);
    const good = linear.allocate(fn, registers);
    const bad = { ...good, ...corrupt(good, (count) => (seed * 7919) % Math.max(1, count), fn) };
    try {
      checkAllocation(fn, registers, bad);
    } catch (error) {
      if (!(error instanceof AllocationError)) throw error;
      caught++;
      continue;
    }
    expect(behavesAlike(seed, bad), `seed ${seed}`).toBe(true);
  }
  expect(caught).toBeGreaterThanOrEqual(10);
});
