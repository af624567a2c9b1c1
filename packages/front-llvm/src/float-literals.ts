// The bits that a floating literal stands for. They are worked out exactly, since a `double` holds neither every
// `x86_fp80` nor enough to round to a `float` only once.

import { bitLength, f32, f80, type Type } from '@spillway/ir';

/** A floating format. Only `x86_fp80` stores its significand's leading bit. */
interface Format {
  readonly precision: number;
  readonly exponentBits: number;
  readonly storesLeadingBit: boolean;
}

const SINGLE: Format = { precision: 24, exponentBits: 8, storesLeadingBit: false };
const DOUBLE: Format = { precision: 53, exponentBits: 11, storesLeadingBit: false };
const EXTENDED: Format = { precision: 64, exponentBits: 15, storesLeadingBit: true };

/** Every format overflows above the base to this power, and underflows below its reciprocal. */
const BEYOND_RANGE = 17_000;
/** No number halfway between two of any format has this many significant digits. */
const MOST_DIGITS = 12_000;

const DECIMAL = /^(\d+)(?:\.(\d*))?(?:[eE]([-+]?\d+))?$/;
const HEXADECIMAL = /^0x([\da-fA-F]+)\.([\da-fA-F]*)[pP]([-+]?\d+)$/;
const NOT_A_NUMBER = /^(?:qnan|(s?)nan\((0x[\da-fA-F]{1,20})\))$/;

function pack({ precision, storesLeadingBit }: Format, exponent: number, significand: bigint): bigint {
  const stored = storesLeadingBit ? precision : precision - 1;
  return (BigInt(exponent) << BigInt(stored)) | BigInt.asUintN(stored, significand);
}

/** Infinity if `fraction` is 0, and otherwise a NaN. */
function special(format: Format, fraction: bigint): bigint {
  return pack(format, 2 ** format.exponentBits - 1, (1n << BigInt(format.precision - 1)) | fraction);
}

/** The number nearest to a quotient; of two, the even one. */
function nearest(format: Format, numerator: bigint, denominator: bigint): bigint {
  if (numerator === 0n) return 0n;
  const { precision } = format;
  const bias = 2 ** (format.exponentBits - 1) - 1;
  const dividedBy = (power: number): [bigint, bigint] =>
    power < 0 ? [numerator << BigInt(-power), denominator] : [numerator, denominator << BigInt(power)];
  const guess = bitLength(numerator) - bitLength(denominator);
  const [above, below] = dividedBy(guess);
  let exponent = Math.max(above < below ? guess - 1 : guess, 1 - bias);

  const [top, bottom] = dividedBy(exponent - precision + 1);
  let significand = top / bottom;
  if (2n * (top % bottom) + (significand & 1n) > bottom) significand++;
  if (bitLength(significand) > precision) [significand, exponent] = [significand >> 1n, exponent + 1];
  if (exponent > bias) return special(format, 0n);
  return pack(format, bitLength(significand) < precision ? 0 : exponent + bias, significand);
}

/** Digits in base 10 times a power of 10, or in base 16 times a power of 2. */
function scaled(format: Format, [, whole, fraction = '', exponent = '0']: RegExpExecArray, isHex: boolean): bigint {
  const written = (whole + fraction).replace(/^0+/, '');
  // All that counts of the digits beyond the limit is whether any is set.
  const beyond = written.slice(MOST_DIGITS);
  const digits = written.slice(0, MOST_DIGITS) + (/[^0]/.test(beyond) ? '1' : '0');
  const step = isHex ? 4 : 1;
  const exact = Number(exponent) + step * (beyond.length - 1 - fraction.length);
  const power = Math.min(Math.max(exact, -BEYOND_RANGE - step * digits.length), BEYOND_RANGE);
  const scale = (isHex ? 2n : 10n) ** BigInt(Math.abs(power));
  const number = BigInt(isHex ? `0x${digits}` : digits);
  return power < 0 ? nearest(format, number, scale) : nearest(format, number * scale, 1n);
}

function magnitudeOf(text: string, format: Format): bigint | undefined {
  if (text === 'inf') return special(format, 0n);
  const number = DECIMAL.exec(text) ?? HEXADECIMAL.exec(text);
  if (number !== null) return scaled(format, number, text.startsWith('0x'));
  const nan = NOT_A_NUMBER.exec(text);
  if (nan === null) return undefined;
  const quietBit = 1n << BigInt(format.precision - 2);
  const payload = BigInt(nan[2] ?? 0);
  const fraction = nan[1] === 's' ? payload : payload | quietBit;
  return payload < quietBit && fraction !== 0n ? special(format, fraction) : undefined;
}

/** Reads `1.5e3`, `0x1.8p3`, `+inf`, `-qnan`, `+nan(0x5)` or `+snan(0x5)`. Anything else gives `undefined`. */
export function bitsOfLiteral(text: string, type: Type): bigint | undefined {
  const magnitude = magnitudeOf(text.replace(/^[-+]/, ''), type === f32 ? SINGLE : type === f80 ? EXTENDED : DOUBLE);
  return magnitude !== undefined && text.startsWith('-') ? magnitude | (1n << BigInt(type.bits - 1)) : magnitude;
}
