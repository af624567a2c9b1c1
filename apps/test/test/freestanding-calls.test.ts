/** Whatever the code generator calls of its own accord, the runtime must offer. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '@spillway/compiler';
import { mathFunctions } from '@spillway/ir';
import { runtimeNames } from '@spillway/runtime';
import { root } from '@spillway/tooling';
import { expect, test } from 'vitest';

/** The result's type, the parameters' types, and an instruction on `%a0`, `%a1`... */
type Use = [result: string, parameters: string[], instruction: string];

const listed = (types: string[]) => types.map((type, index) => `${type} %a${index}`).join(', ');

function intrinsic(name: string, result: string, ...parameters: string[]): Use {
  return [result, parameters, `call ${result} @llvm.${name}(${listed(parameters)})`];
}

function mathUse(name: string, type: string, suffix: string) {
  const full = `${name}.${suffix}`;
  if (/^ll?r(ound|int)$/.test(name)) return intrinsic(full, 'i64', type);
  if (name === 'ldexp') return intrinsic(full, type, type, 'i32');
  const arity = { fma: 3, fmin: 2, fmax: 2, pow: 2, atan2: 2 }[name] ?? 1;
  return intrinsic(full, type, ...Array(arity).fill(type));
}

const floatUses = Object.entries({ f32: 'float', f64: 'double', f80: 'x86_fp80' }).flatMap(([suffix, T]): Use[] => [
  ...mathFunctions.map((name) => mathUse(name, T, suffix)),
  intrinsic(`powi.${suffix}`, T, T, 'i32'),
  intrinsic(`frexp.${suffix}`, `{ ${T}, i32 }`, T),
  intrinsic(`modf.${suffix}`, `{ ${T}, ${T} }`, T),
  intrinsic(`sincos.${suffix}`, `{ ${T}, ${T} }`, T),
  [T, [T, T], `frem ${T} %a0, %a1`],
  ...['i128', 'i256'].flatMap((wide) =>
    ['s', 'u'].flatMap((sign): Use[] => [
      [T, [wide], `${sign}itofp ${wide} %a0 to ${T}`],
      [wide, [T], `fpto${sign}i ${T} %a0 to ${wide}`],
    ]),
  ),
]);

const uses: Use[] = [
  ...floatUses,
  ...['sdiv', 'udiv', 'srem', 'urem'].flatMap((op) =>
    ['i128', 'i256'].map((T): Use => [T, [T, T], `${op} ${T} %a0, %a1`]),
  ),
  ['i128', ['ptr'], 'load atomic i128, ptr %a0 seq_cst, align 16'],
  ['void', ['ptr', 'i128'], 'store atomic i128 %a1, ptr %a0 seq_cst, align 16'],
  ['i128', ['ptr', 'i128'], 'atomicrmw add ptr %a0, i128 %a1 seq_cst'],
  ...['memcpy', 'memmove', 'memset'].map((name): Use => {
    const parameters = ['ptr', name === 'memset' ? 'i8' : 'ptr', 'i64'];
    return ['void', parameters, `call void @llvm.${name}.p0(${listed(parameters)}, i1 false)`];
  }),
];

const definitions = uses.map(([result, parameters, instruction], index) => {
  const body = result === 'void' ? `${instruction}\n ret void` : `%r = ${instruction}\n ret ${result} %r`;
  return `define ${result} @use${index}(${listed(parameters)}) {\n ${body}\n}`;
});
const source = { name: 'uses.ll', text: `${definitions.join('\n')}\ndefine i32 @main() {\n ret i32 0\n}` };

test('every call that the code generator makes is on offer, and links', () => {
  const assembly = new TextDecoder().decode(compile(source, { level: 0, output: 'nasm' }).bytes);
  const called = assembly.match(/(?<=^\s*extern \$?)\w+/gm) ?? [];
  expect(called).toEqual(
    expect.arrayContaining(['cosl', 'frexpf', '__powidf2', '__modti3', '__atomic_store_16', 'memset']),
  );
  expect(runtimeNames()).toEqual(expect.arrayContaining(called));
  expect(() => compile(source, { level: 0, output: 'executable' })).not.toThrow();
});

test('the uses above know of every place that makes a library call', () => {
  const places = {};
  for (const folder of ['front-llvm/src', 'isel-x64/src']) {
    const path = join(root, 'packages', folder);
    for (const file of readdirSync(path, { recursive: true, encoding: 'utf8' }).filter((name) =>
      name.endsWith('.ts'),
    )) {
      const calls = readFileSync(join(path, file), 'utf8').match(
        /(?<!function )\b(callLibrary|callMath|withSecondResult)\(/g,
      );
      if (calls) places[file] = calls.length;
    }
  }
  expect(places, 'a new library call needs a use in this file, and a function in the runtime').toEqual({
    'expansions.ts': 2,
    'intrinsics.ts': 2,
    'legalize/atomics.ts': 3,
    'legalize/conversions.ts': 2,
    'legalize/division.ts': 1,
    'legalize/floats.ts': 2,
    'legalize/library.ts': 1,
    'select/blocks-of-memory.ts': 2,
  });
});
