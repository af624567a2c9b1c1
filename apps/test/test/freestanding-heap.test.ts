import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '@spillway/compiler';
import { expect, test } from 'vitest';
import { workshop } from '../../../packages/x64/test/machine-code.js';

const { run, write } = workshop();

/** The numbers that a fixture prints, once each name in capitals has been given its value. */
function numbersFrom(name: string, level: 0 | 2, values: Record<string, number> = {}) {
  const template = readFileSync(join(import.meta.dirname, 'fixtures', name), 'utf8');
  const text = template.replace(/[A-Z_]+/g, (word) => String(values[word] ?? word));
  write('bare', compile({ name, text }, { level, output: 'executable' }).bytes);
  return run('./bare').trim().split(/\s/).map(Number);
}

test.each([0, 2] as const)('blocks are aligned and keep their contents under stress, at level %d', (level) => {
  const [checks, faults] = numbersFrom('heap-stress.tc', level);
  expect(checks).toBeGreaterThan(300_000);
  expect(faults).toBe(0);
});

test.each([
  ['small blocks of other sizes, around some that stay', { KEPT_EVERY: 50_000, LAST_SIZE: 72 }],
  ['blocks with mappings of their own', { KEPT_EVERY: 0, LAST_SIZE: (1 << 20) - 16 }],
])('freed memory serves %s', (_, values) => {
  const peaks = numbersFrom('heap-phases.tc', 2, values);
  expect(peaks).toHaveLength(7);
  expect(Math.min(...peaks)).toBeGreaterThan(31 * 1024);
  // The 32 MiB in use, one more arena of 4 MiB, and the program itself.
  expect(Math.max(...peaks)).toBeLessThan(37 * 1024);
});
