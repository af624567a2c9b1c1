import { allocateChecked, randomFunction, randomRegisterFile } from '@spillway/alloc-check';
import { linear, poletto } from '@spillway/alloc-linear';
import {
  applyAllocation,
  countAllocation,
  parseFunction,
  printFunction,
  type Allocator,
  type Register,
  type RegisterFile,
  type TraceEvent,
} from '@spillway/mir';
import { describe, expect, test } from 'vitest';

const machine = (count: number, calleeSaved = 0): RegisterFile => ({
  names: Array.from({ length: count }, (_, index) => `r${index}`),
  classes: [{ name: 'general', order: Array.from({ length: count }, (_, index) => index as Register), spare: [] }],
  calleeSaved,
});
const parse = (lines: string) =>
  parseFunction(`function f {\nb0:\nr0 = entry\n${lines.replaceAll('; ', '\n')}\nret {return}\n}`);
const repeat = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join('; ');

function run(allocator: Allocator, lines: string, registers: RegisterFile) {
  const fn = parse(lines);
  const allocation = allocateChecked(allocator, fn, registers);
  const counts = countAllocation(fn, allocation);
  applyAllocation(fn, allocation);
  return { ...counts, slots: allocation.slotSizes.length, text: printFunction(fn) };
}

describe.each([linear, poletto])('$name', (allocator) => {
  const count = Number(process.env.SEEDS ?? 300);

  test(`passes the checker on ${count} random functions`, { timeout: 30_000 + 20 * count }, () => {
    for (let seed = 0; seed < count; seed++) {
      expect(() => allocateChecked(allocator, randomFunction(seed), randomRegisterFile(seed))).not.toThrow();
    }
  });

  test('decides the same whether or not it is traced', () => {
    const steps = new Set<string>();
    for (let seed = 0; seed < 30; seed++) {
      const input = [randomFunction(seed), randomRegisterFile(seed)] as const;
      expect(allocator.allocate(...input, ({ step }) => steps.add(step))).toEqual(allocator.allocate(...input));
    }
    expect([...steps].toSorted()).toEqual(
      allocator === linear ? ['assign', 'evict', 'spill', 'split'] : ['assign', 'spill'],
    );
  });

  test('follows copies to and from fixed registers', () => {
    expect(
      run(allocator, 'r2 = call; %a = copy r2; add inout %a; %b = op %a; r1 = copy %b; call r1', machine(3)).moves,
    ).toBe(0);
  });

  test('makes a constant again, and shares slots', () => {
    const call = 'call {clobbers r0 r1}';
    const result = run(
      allocator,
      `%k = one {remat}; %a = load; ${call}; store %a; %b = load; ${call}; store %b, %k`,
      machine(2),
    );
    expect(result).toMatchObject({ spills: 2, reloads: 2, rematerializations: 1, slots: 1 });
  });

  test('gives the first slot to the value that is mentioned most', () => {
    const lines = '%rare? = load; %busy? = load; call {clobbers r0}; add inout %busy?; store %busy?; store %rare?';
    expect(run(allocator, lines, machine(0)).text).toContain('slot 1? = load {spill}\n  slot 0? = load {spill}');
  });

  test('spills only what it must of 1,000 values live at once', () => {
    const lines = `${repeat(1000, (index) => `%a${index} = load`)}; ${repeat(1000, (index) => `store %a${index}`)}`;
    expect(run(allocator, lines, machine(4)).slots).toBeLessThanOrEqual(997);
  });
});

test('poletto spills the interval that ends last, however often it is used', () => {
  const fn = parse('%long = load; %a = load; store %long?; %b = load; store %a, %b; store %long?');
  const events: TraceEvent[] = [];
  poletto.allocate(fn, machine(2), (event) => events.push(event));
  expect(
    events.filter(({ step }) => step === 'spill').map(({ registers }) => fn.registerNames.get(registers[0])),
  ).toEqual(['long']);
});

describe('linear', () => {
  test('lends a register out during a lifetime hole', () => {
    const lines = '%a = load; store %a; %b = load; store %b; %a = load; store %a';
    expect(run(linear, lines, machine(1)).spills).toBe(0);
    expect(run(poletto, lines, machine(1)).spills).toBeGreaterThan(0);
  });

  test('keeps spills and reloads out of a loop', () => {
    const lines = `%idle = load; %busy = load; call {clobbers r0 r1}; store %idle; jump -> b1; b1: frequency 100;
      %t = op %busy; store %t, %busy; branch -> b1 0.99, b2; b2:; store %idle`.replace(';\n', '; ');
    expect(run(linear, lines, machine(2)).weighted).toMatchObject({ spills: 2, reloads: 3 });
  });

  test('stores a counter once, after its loop', () => {
    const lines =
      '%i = load; jump -> b1; b1: frequency 100; add inout %i; branch -> b1 0.99, b2; b2:; call {clobbers r0 r1}; store %i';
    expect(run(linear, lines, machine(2)).weighted).toMatchObject({ spills: 1, reloads: 1 });
  });

  test('pays for a cold call on the cold path, and saves no register for it', () => {
    const lines =
      '%a = load; branch -> b1 0.01, b2; b1: frequency 0.01; call {clobbers r0 r1}; jump -> b2; b2:; store %a';
    const { weighted, text } = run(linear, lines, machine(3, 0b100));
    expect(weighted).toMatchObject({ spills: 0.01, reloads: 0.01 });
    expect(text).not.toContain('r2');
  });

  test('reads a spilled value where it is', () => {
    expect(run(linear, '%a = load; call {clobbers r0 r1}; store %a?', machine(2)).text).toContain('store slot 0?');
  });

  test.each([
    ['5,000 calls in a row', `%a = load; ${repeat(5000, () => 'call {clobbers r0 r1}; store %a')}`, 5000],
    [
      '15,000 chained blocks',
      `%a = load; ${repeat(15_000, (index) => `jump -> b${index + 1}; b${index + 1}:`)}; store %a`,
      0,
    ],
  ])('copes with %s', (_, lines, reloads) => {
    expect(run(linear, lines, machine(2)).reloads).toBe(reloads);
  });
});

test('both cope with 100,000 instructions', { timeout: 60_000 }, () => {
  const registers = machine(12, 0xf00);
  const fn = randomFunction(1, { registers, blocks: 500, instructions: 100_000, pressure: 14 });
  expect(fn.instructionCount).toBeGreaterThan(95_000);
  for (const allocator of [linear, poletto]) expect(() => allocateChecked(allocator, fn, registers)).not.toThrow();
});
