import { join } from 'node:path';
import { compile } from '@spillway/compiler';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { workshop } from '../../../packages/x64/test/machine-code.js';

const { run, write } = workshop();
const fixture = (name: string) => join(import.meta.dirname, 'fixtures', name);

/** `MATHS_ROUNDS` asks for a longer sweep, which prints its errors. */
const rounds = Number(process.env.MATHS_ROUNDS ?? 500);
const flags = ['-D_GNU_SOURCE', '-fno-builtin', `-DROUNDS=${rounds}`];

/** The runtime is optimised in one way at level 2, and in another below it. */
const levels = [0, 2] as const;

function buildFreestanding(name: string, level: 0 | 2) {
  const text = run('clang-19', ...flags, '-S', '-emit-llvm', fixture(name), '-o', '-');
  write('bare', compile({ name: 'maths.ll', text }, { check: true, level, output: 'executable' }).bytes);
}

describe.runIf(needs('gcc', 'clang-19'))("the runtime's maths", () => {
  test.each(levels)('fma, frexp and modf give the bits that glibc gives, at level %d', (level) => {
    run('clang-19', ...flags, fixture('exact-maths.c'), '-lm', '-o', 'hosted');
    const expected = run('./hosted').split('\n');
    buildFreestanding('exact-maths.c', level);
    const lines = run('./bare').split('\n');
    expect(expected.length).toBeGreaterThan(3 * 7 * rounds);
    expect(lines.length).toBe(expected.length);
    const differences = lines.flatMap((line, at) =>
      line === expected[at] ? [] : `${at}: ${line}, not ${expected[at]}`,
    );
    expect(differences.slice(0, 10)).toEqual([]);
  });

  test.each(levels)("the rest have glibc's special cases, and are close to libquadmath, at level %d", (level) => {
    run('gcc', ...flags, fixture('elementary-judge.c'), '-lquadmath', '-lm', '-o', 'judge');
    buildFreestanding('elementary.c', level);
    const report = run('bash', '-o', 'pipefail', '-c', './bare | ./judge');
    if (process.env.MATHS_ROUNDS) console.log(report);
    const lines = report.trim().split('\n');
    expect(lines).toHaveLength(3 * 17);
    for (const [index, line] of lines.entries()) {
      const { trials, normal, subnormal } = JSON.parse(line);
      const isLongDouble = index % 3 === 2;
      expect(trials, line).toBeGreaterThan(4 * rounds);
      expect(normal, line).toBeLessThan(0.501);
      expect(subnormal, line).toBeLessThan(isLongDouble ? 0.751 : 0.501);
    }
  });
});
