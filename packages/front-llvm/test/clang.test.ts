import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseLlvm } from '@spillway/front-llvm';
import { printModule, verifyModule } from '@spillway/ir';
import { needs } from '@spillway/tooling';
import { afterAll, describe, expect, it } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'spillway-front-'));
afterAll(() => rmSync(folder, { recursive: true }));
const program = (name) => join(import.meta.dirname, 'programs', name);

function run(input, language) {
  const executable = join(folder, 'program');
  execFileSync('clang-19', ['-w', '-x', language, '-', '-o', executable, '-lm'], { input });
  return execFileSync(executable, { encoding: 'utf8', timeout: 10_000 });
}

/** Through the parser and the printer twice, so that we read our own text too. */
function reprinted(text) {
  const module = parseLlvm(printModule(parseLlvm(text, { keepNames: true, debugLocations: true })));
  verifyModule(module);
  return printModule(module);
}

describe.runIf(needs('clang-14', 'clang-19'))('a module keeps its meaning', { timeout: 60_000 }, () => {
  let expected;
  it.each(['clang-19 -O0 -g', 'clang-19 -O3 -g -fPIC', 'clang-14 -O0', 'clang-14 -O2 -g'])('from %s', (command) => {
    const [clang, ...flags] = command.split(' ');
    const text = execFileSync(clang, [...flags, '-S', '-emit-llvm', program('features.c'), '-o', '-']);
    expected ??= run(readFileSync(program('features.c')), 'c');
    expect(run(reprinted(text), 'ir')).toBe(expected);
  });

  it('when intrinsics are expanded', () => {
    const text = readFileSync(program('expansions.ll'));
    expect(run(reprinted(text), 'ir')).toBe(run(text, 'ir'));
  });

  // Clang 19 does not know these two, so the results are from IEEE 754.
  it('when the least or greatest number is asked for', () => {
    const [signaling, quiet] = ['0x7FF0000000000001', '0x7FF8000000000000'];
    const cases = [
      ['minimumnum', '0.0', '-0.0', '-0'],
      ['minimumnum', '-0.0', '0.0', '-0'],
      ['maximumnum', '0.0', '-0.0', '0'],
      ['maximumnum', '-0.0', '0.0', '0'],
      ['minimumnum', signaling, '2.0', '2'],
      ['maximumnum', '2.0', quiet, '2'],
      ['maximumnum', '2.0', '3.0', '3'],
      ['minimumnum', quiet, quiet, 'nan'],
    ];
    const lines = cases.map(
      ([name, left, right], n) => `%r${n} = call double @llvm.${name}.f64(double ${left}, double ${right})
        call i32 (ptr, ...) @printf(ptr @format, double %r${n})`,
    );
    const text = `@format = constant [4 x i8] c"%g \\00"
      declare i32 @printf(ptr, ...)
      define i32 @main() {
        ${lines.join('\n')}
        ret i32 0
      }`;
    expect(run(reprinted(text), 'ir')).toBe(cases.map((each) => `${each[3]} `).join(''));
  });
});
