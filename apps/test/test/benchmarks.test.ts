import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { asProgram, benchmarks, irFlags, sourceOf } from '../src/bench/benchmarks.js';
import { clang } from '../src/peers.js';
import { levels, product, registerLimits } from '../src/run/matrix.js';
import { outputOfClang, runProgram } from '../src/run/run-program.js';
import { spillway } from './built.js';

for (const benchmark of benchmarks) {
  const program = asProgram(benchmark);
  const faultsOf = (form, matrix) => runProgram(spillway, program, matrix, [clang, ...irFlags[form]]);

  describe.runIf(needs('gcc', 'nasm', clang, ...benchmark.libraries))(
    `${benchmark.name} prints what clang's build does`,
    () => {
      test('at each level', () => {
        expect(faultsOf('scalar', product({ levels }))).toEqual([]);
      });

      test.each(['vector', 'raw'])('from %s IR', (form) => {
        expect(faultsOf(form, [{}])).toEqual([]);
      });

      if (benchmark.name === 'stb-image') {
        test('through NASM', () => {
          expect(faultsOf('scalar', [{ assembler: 'nasm' }])).toEqual([]);
        });
      }

      if (benchmark.name === 'duktape') {
        // The register limits take turns. `run --benchmarks` tries every pair.
        const pairs = spillway.allocators.map((name, index) => [name, registerLimits[index % registerLimits.length]]);
        test.each(pairs)('with %s and a register limit of %s', (allocator, registers) => {
          expect(faultsOf('scalar', [{ allocator, registers }])).toEqual([]);
        });
      }

      if (benchmark.group === 'sieve') {
        test('in TinyC', () => {
          const tinyc = { ...program, path: sourceOf(benchmark, '.tc'), expected: outputOfClang(program) };
          expect(runProgram(spillway, tinyc, product({ levels }))).toEqual([]);
        });
      }
    },
  );
}
