// Beyond 128 bits LLVM 19 misses a float's infinity and rounds an x86_fp80 twice, so the answers here are worked out exactly.
import { compile } from '@spillway/compiler';
import { needs } from '@spillway/tooling';
import { describe, expect, it } from 'vitest';
import { differences } from './differences.js';

const formats = [
  { type: 'float', bits: 32, precision: 24, bias: 127 },
  { type: 'double', bits: 64, precision: 53, bias: 1023 },
  { type: 'x86_fp80', bits: 80, precision: 64, bias: 16383 },
];

/** The bits of the nearest float, or of the even one of two that are as near. */
function nearest(integer: bigint, { bits, precision, bias }): bigint {
  if (integer === 0n) return 0n;
  const magnitude = integer < 0n ? -integer : integer;
  let exponent = magnitude.toString(2).length - 1;
  const unit = 1n << BigInt(exponent);
  const leadingOne = 1n << BigInt(precision - 1);
  let significand = (magnitude * leadingOne) / unit;
  const rest = (magnitude * leadingOne) % unit;
  if (2n * rest > unit || (2n * rest === unit && significand % 2n === 1n)) significand++;
  if (significand === 2n * leadingOne) [significand, exponent] = [leadingOne, exponent + 1];
  if (exponent > bias) [significand, exponent] = [leadingOne, bias + 1];
  const field = BigInt(exponent + bias);
  const encoded = bits === 80 ? (field << 64n) | significand : (field - 1n) * leadingOne + significand;
  return integer < 0n ? encoded | (1n << BigInt(bits - 1)) : encoded;
}

/** Ties and their neighbours, below an even, an odd and a full significand, at several magnitudes. */
function hardIntegers(width: number, precision: number): bigint[] {
  const leadingOne = 1n << BigInt(precision - 1);
  const nearTies = [100, 128, 129, width - 1].flatMap((length) => {
    const half = 1n << BigInt(length - precision - 1);
    const ties = [leadingOne, leadingOne + 1n, 2n * leadingOne - 1n].map((kept) => (2n * kept + 1n) * half);
    return ties.flatMap((tie) => [tie - 1n, tie, tie + 1n]);
  });
  return [0n, 1n, 1n << BigInt(width - 1), ...nearTies];
}

describe.runIf(needs('llc-19', 'gcc'))('an integer of more than 128 bits becomes the nearest float', () => {
  it.each(formats)('$type', { timeout: 60_000 }, (format) => {
    const { type, bits, precision } = format;
    const answers = [130, 256].flatMap((width) =>
      hardIntegers(width, precision).flatMap((integer) =>
        [
          { op: 'uitofp', value: integer },
          { op: 'sitofp', value: BigInt.asIntN(width, -integer) },
        ].map(({ op, value }) => ({
          name: `${op} i${width} ${value} to ${type}`,
          body: `store i${bits} ${nearest(value, format)}, ptr %out`,
        })),
      ),
    );
    const converted = answers.map(({ name }) => `%r = ${name}\nstore ${type} %r, ptr %out`);
    const ours = (text) => {
      let index = 0;
      const converting = text.replaceAll(/store .*/g, () => converted[index++]);
      return compile({ name: 'rounding.ll', text: converting }, { level: 0, check: true }).bytes;
    };
    expect(differences(answers, ours)).toEqual([]);
  });
});
