import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { needs, root } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { workshop } from './workshop.js';

const example = (name: string) => join(root, 'examples', name);

// The numbers are those of the OEIS: A000045, A000170 and A006877.
const outputs = {
  'collatz.ll': '837799 takes 524 steps\n',
  'hello.tc': 'Hello from Spillway! Fibonacci number 90 is 2880067194370816120.\n',
  'queens.tc': '8 queens: 92 solutions\n',
  'words.tc': '   2 be\n   1 not\n   1 or\n   2 to\n',
};
const INPUT = 'To be, or not to be';

test('every example is listed here', () => {
  expect(readdirSync(example('')).filter((name) => /\.(ll|tc)$/.test(name))).toEqual(Object.keys(outputs));
});

describe.each(Object.entries(outputs))('%s', (name, stdout) => {
  test.runIf(needs('gcc'))('runs hosted', () => {
    const shop = workshop();
    expect(shop.spillway(example(name), '-o', 'program').stderr).toBe('');
    expect(shop.run('./program', [], INPUT)).toMatchObject({ stdout, status: 0 });
  });

  test('builds and runs freestanding with nothing but node on PATH', () => {
    const shop = workshop();
    shop.keepOnly('node');
    expect(shop.spillway('--freestanding', example(name), '-o', 'program').stderr).toBe('');
    expect(shop.run('./program', [], INPUT)).toMatchObject({ stdout, status: 0 });
  });
});

test('the little Lisp compiles through the builder', () => {
  const shop = workshop();
  const args = [join(root, 'tooling/scratch.js'), example('lisp/lisp.mjs'), example('lisp/numbers.lisp'), 'numbers'];
  expect(shop.run(process.execPath, args).stderr).toBe('');
  expect(shop.run('./numbers').stdout).toBe('832040\n55\n');
});
