/** Mathematical constants, computed in fixed point whenever a part that needs them is read. */
import { bitLength } from '@spillway/ir';
import type { Part } from '../part.js';
import { realDeclarations } from './reals.js';

/** Each term of a series is cut short, so a sum is worked out this much further than it is wanted. */
const GUARD_BITS = 32n;

/** `atan(1/n)` if `sign` is -1, or `atanh(1/n)` if it is 1, times 2^`bits`. */
function arcOfInverse(n: bigint, sign: bigint, bits: bigint): bigint {
  let sum = 0n;
  for (let odd = 1n, power = (1n << (bits + GUARD_BITS)) / n; power !== 0n; odd += 2n) {
    sum += power / odd;
    power /= sign * n * n;
  }
  return sum >> GUARD_BITS;
}

/** By Machin's formula, times 2^`bits`. */
function pi(bits: bigint): bigint {
  return arcOfInverse(5n, -1n, bits + 4n) - arcOfInverse(239n, -1n, bits + 2n);
}

/** The first `count` digits of 2/π after the point, in base 2^`digitBits`. */
export function digitsOfTwoOverPi(count: number, digitBits: number): bigint[] {
  const bits = BigInt(count * digitBits) + GUARD_BITS;
  const scaled = (2n << (2n * bits)) / pi(bits);
  return Array.from({ length: count }, (_, index) =>
    BigInt.asUintN(digitBits, scaled >> (bits - BigInt((index + 1) * digitBits))),
  );
}

const BITS = 160n;
const ratio = (above: bigint, below: bigint): bigint => (above << BITS) / below;

/** ln((n + 1) / (n - 1)) is 2 atanh(1/n), and 10 is 2³ × 5/4. */
const ln2 = (): bigint => arcOfInverse(3n, 1n, BITS + 1n);
const ln10 = (): bigint => 3n * ln2() + arcOfInverse(9n, 1n, BITS + 1n);

const values = {
  PI: () => pi(BITS),
  LN_2: ln2,
  LOG2_E: () => ratio(1n << BITS, ln2()),
  LOG2_10: () => ratio(ln10(), ln2()),
  LOG10_2: () => ratio(ln2(), ln10()),
};

function define(name: string, value: bigint): string {
  const top = bitLength(value) - 1;
  const high = Number(value);
  const halves = [high, Number(value - BigInt(high))].map((half) => (half / Number(1n << BigInt(top))).toExponential());
  return `Real ${name}() { Real value = {${halves.join(', ')}, ${top - Number(BITS)}}; return value; }`;
}

/** Each constant is a function that gives a `Real`. */
export const constants: Part = {
  name: 'constants.tc',
  exports: '',
  shares: Object.keys(values).join(' '),
  text: () => [realDeclarations, ...Object.entries(values).map(([name, value]) => define(name, value()))].join('\n'),
};
