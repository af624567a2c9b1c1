import { allocateChecked, randomFunction, randomRegisterFile } from '@spillway/alloc-check';
import { distance, distanceAllocator, nearest } from '@spillway/alloc-distance';
import { NO_INSTRUCTION, Trait, type Block, type Instruction, type MachineFunction } from '@spillway/mir';
import { expect, test } from 'vitest';
import { machine, run } from './machine.js';

const seeds = Number(process.env.SEEDS ?? 300);

/** As interprocedural allocation does, lets each call spare some registers of its own. */
function narrowClobbers(fn: MachineFunction) {
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    for (let at: Instruction = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      if (fn.has(at, Trait.Call)) fn.setClobbers(at, Math.imul(at + 1, 0x9e3779b1));
    }
  }
}

test.each([
  ['distance', distance],
  ['nearest', nearest],
  ['deadEdges', distanceAllocator({ deadEdges: true })],
])(
  '%s is right on random functions',
  (_, allocator) => {
    let edits = 0;
    for (let seed = 0; seed < seeds; seed++) {
      const fn = randomFunction(seed);
      if (seed % 3 === 0) narrowClobbers(fn);
      edits += allocateChecked(allocator, fn, randomRegisterFile(seed)).edits.length;
    }
    expect(edits).toBeGreaterThan(seeds);
  },
  100 * seeds,
);

test('a result that is evicted later does not take the one access to memory from an operand that needs it', () => {
  const { edits } = allocateChecked(distance, randomFunction(1781), randomRegisterFile(1781));
  expect(edits.length).toBeGreaterThan(0);
});

test('a tracer may call the allocator', () => {
  const [fn, registers] = [randomFunction(3, { pressure: 20 }), randomRegisterFile(3)];
  let calls = 0;
  const traced = distance.allocate(fn, registers, () => {
    if (calls++ < 5) distance.allocate(randomFunction(4), randomRegisterFile(4));
  });
  expect(calls).toBeGreaterThan(0);
  expect(traced).toEqual(distance.allocate(fn, registers));
});

const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join('\n');
const around = (count: number, middle: string) =>
  `b0:\nentry\n${lines(count, (i) => `%v${i} = load`)}\n${middle}\n${lines(count, (i) => `store %v${i}`)}\nret {return}`;

test('of 1,000 values live at once, only those that do not fit are spilled', () => {
  expect(run(around(1000, 'work'), machine(8))).toMatchObject({ spills: 992, reloads: 992, moves: 0 });
});

test('5,000 calls in a row cost one store and one reload for each value without a safe register', () => {
  const calls = lines(5000, () => 'call {call, clobbers r0 to r5}');
  expect(run(around(10, calls), machine(8, 0b11000000))).toMatchObject({ spills: 8, reloads: 8, moves: 0 });
});

test('values pass through 15,000 chained blocks', () => {
  const chain = lines(15_000, (i) => `jump -> b${i + 1}\nb${i + 1}:\nadd inout %v0, %v${1 + (i % 2)}`);
  expect(run(around(6, chain), machine(4))).toMatchObject({ spills: 2, reloads: 2, moves: 0 });
}, 30_000);
