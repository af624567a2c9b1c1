import { join } from 'node:path';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { build, rawIr } from './native.js';
import { optimized } from './text.js';

describe.runIf(needs('clang-19'))('a C program, built by clang from optimised IR', () => {
  test('prints what it prints unoptimised', () => {
    const raw = rawIr(join(import.meta.dirname, 'fixtures/mixed.c'));
    const expected = build(raw)();
    expect(expected.split('\n')).toHaveLength(12);
    for (const level of [1, 2]) expect(build(optimized(raw, { level }))()).toBe(expected);
  }, 60_000);
});
