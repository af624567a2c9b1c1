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

/** Many variables, each set in a few of many blocks and read anywhere, among branches that go forwards and back. */
function tangle(seed, variables, blocks) {
  let state = seed;
  const below = (bound) => ((state = Math.imul(state, 1103515245) + 12345) >>> 8) % bound;
  const lines = ['%sum = alloca i32', '%fuel = alloca i32'];
  for (let each = 0; each < variables; each++) lines.push(`%x${each} = alloca i32`, `store i32 ${each}, ptr %x${each}`);
  lines.push('store i32 1, ptr %sum', 'store i32 2000, ptr %fuel', 'br label %b0');
  for (let n = 0; n < blocks; n++) {
    const isBack = below(8) === 0;
    const target = isBack ? Math.max(0, n - below(6)) : Math.min(blocks, n + 2 + below(3));
    lines.push(`b${n}:
      %read${n} = load i32, ptr %x${below(variables)}
      %old${n} = load i32, ptr %sum
      %scaled${n} = mul i32 %old${n}, 31
      %new${n} = add i32 %scaled${n}, %read${n}
      store i32 %new${n}, ptr %sum
      store i32 %new${n}, ptr %x${below(variables)}
      %fuel${n} = load i32, ptr %fuel
      %less${n} = sub i32 %fuel${n}, 1
      store i32 %less${n}, ptr %fuel
      %lasts${n} = icmp sgt i32 %less${n}, 0
      %sign${n} = icmp slt i32 %new${n}, 0
      %goes${n} = and i1 %lasts${n}, %sign${n}
      br i1 %goes${n}, label %b${target}, label %b${n + 1}`);
  }
  return `@format = constant [4 x i8] c"%d\\0A\\00"
    declare i32 @printf(ptr, ...)
    define i32 @main() {
      ${lines.join('\n')}
    b${blocks}:
      %result = load i32, ptr %sum
      call i32 (ptr, ...) @printf(ptr @format, i32 %result)
      ret i32 0
    }`;
}

describe.runIf(needs('clang-19'))('variables that live across many blocks', () => {
  test('keep their values', { timeout: 60_000 }, () => {
    const text = tangle(1, 300, 600);
    expect(build(optimized(text, { level: 1 }))()).toBe(build(text)());
  });
});
