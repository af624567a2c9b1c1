import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseLlvm } from '@spillway/front-llvm';
import { needs } from '@spillway/tooling';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { body, errorOf } from './text.js';

const folder = mkdtempSync(join(tmpdir(), 'spillway-floats-'));
afterAll(() => rmSync(folder, { recursive: true }));

function ours(type, literal) {
  const { bytes, size } = parseLlvm(`@g = global ${type} ${literal}`).find('g').data;
  return Buffer.from(bytes)
    .toString('hex')
    .padEnd(2 * size, '0');
}

/** The bytes that gcc gives each expression. */
function theirs(type, expressions) {
  const [object, data] = [join(folder, 'table.o'), join(folder, 'table.bin')];
  const input = `${type} table[] = { ${expressions.join(', ')} };`;
  execFileSync('gcc', ['-w', '-c', '-xc', '-', '-o', object], { input });
  execFileSync('objcopy', ['-Obinary', '-j.data', object, data]);
  const all = readFileSync(data, 'hex');
  return all.match(new RegExp(`.{${all.length / expressions.length}}`, 'g'));
}

const digits = (pattern) => fc.stringMatching(new RegExp(`^${pattern}$`));

describe.runIf(needs('gcc', 'objcopy')).each([
  { type: 'float', c: 'float', suffix: 'f', precision: 24, range: 128 },
  { type: 'double', c: 'double', suffix: '', precision: 53, range: 1024 },
  { type: 'x86_fp80', c: 'long double', suffix: 'l', precision: 64, range: 16384 },
])("a literal $type has gcc's bits", ({ type, c, suffix, precision, range }) => {
  function agree(pairs) {
    const expected = theirs(
      c,
      pairs.map(([, expression]) => expression),
    );
    expect(pairs.map(([literal]) => [literal, ours(type, literal)])).toEqual(
      pairs.map(([literal], index) => [literal, expected[index]]),
    );
  }
  const agreeOn = (literals) => agree(literals.map((literal) => [literal, literal + suffix]));
  const random = (significand, letter, most) =>
    fc
      .sample(fc.tuple(digits(significand), fc.integer({ min: -most, max: most })), { seed: 1, numRuns: 300 })
      .map(([start, exponent]) => `${start}${letter}${exponent}`);

  it('in decimal', () => {
    const awkward = ['0.1', '-0.0', '7.038531e-26', '1.0e999999', '1.0e-999999', `0.${'0'.repeat(20_000)}1e20001`];
    agreeOn([...awkward, ...random('-?[0-9]\\.[0-9]{1,25}', 'e', Math.round(0.31 * range) + 20)]);
  });

  it('halfway between two, and just beyond', () => {
    const halves = [1n, 3n].map((odd) => (1n << BigInt(precision)) + odd);
    agreeOn(
      halves.flatMap((half) => [`${half}.0`, `${half}.${'0'.repeat(13_000)}1`, `${half - 1n}.${'9'.repeat(30)}`]),
    );
  });

  it('in hexadecimal, up to both ends of its range', () => {
    const least = 3 - range - precision;
    const nearlyTwo = `0x1.${'f'.repeat(20)}`;
    const ends = [least - 2, least - 1, least, 1 - range, range - 1].flatMap((exponent) =>
      ['0x1.0', '0x1.8', nearlyTwo].map((start) => `${start}p${exponent}`),
    );
    agreeOn([...ends, ...random('[-+]?0x[0-9a-f]\\.[0-9a-f]{0,20}', 'p', range + precision)]);
  });

  it('by name', () => {
    agree([
      ['+inf', `__builtin_inf${suffix}()`],
      ['-inf', `-__builtin_inf${suffix}()`],
      ['+qnan', `__builtin_nan${suffix}("")`],
      ['-qnan', `-__builtin_nan${suffix}("")`],
      ['+nan(0x12A)', `__builtin_nan${suffix}("0x12a")`],
      ['-snan(0x5)', `-__builtin_nans${suffix}("5")`],
    ]);
  });
});

it('takes the bits as they stand after f0x', () => {
  expect([ours('float', 'f0x7FA00001'), ours('x86_fp80', 'f0x4000C90FDAA22168C235')]).toEqual([
    '0100a07f',
    '35c26821a2da0fc90040000000000000',
  ]);
});

it.each(['f0x3FF0000000000000', '+snan(0x0)', '+nan(0x400000)', '+nan(5)'])('refuses the float %s', (literal) => {
  expect(errorOf(`@g = global float ${literal}`)).toBe(`1:19: expected a value of type float, found '${literal}'`);
});

it('still takes -inf for a label', () => {
  expect(body('define void @f() {\nbr label %-inf\n-inf:\nret void\n}')).toContain('ret void');
});
