/**
 * Division and remainder. By a constant d, they multiply by m = ⌈2^s / d⌉ and shift right by s (Granlund and
 * Montgomery). With e = m·d − 2^s, that is exact for every dividend below 2^n as soon as e·2^n ≤ 2^s.
 */
import { bitLength, Flag, i64, IntegerPredicate, Op, TypeKind, type Type, type Value } from '@spillway/ir';
import { inWiderType } from './integer-operations.js';
import { callLibrary } from './library.js';
import { isOdd } from './odd-integers.js';
import type { Rewriter } from './rewriter.js';
import { uniformConstant } from './vector-facts.js';

/** Rewrites a division or remainder of at most 128 bits, or of a vector by one constant. */
export function lowerDivision(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op = fn.op(value);
  const type = fn.type(value);
  const { bits } = type.element;
  const [dividend, divisor] = fn.operands(value);
  const signed = op === Op.SDiv || op === Op.SRem;
  const remainder = op === Op.URem || op === Op.SRem;
  if (bits === 1 || isOdd(type.element)) return inWiderType(r, op, dividend, divisor, signed ? Op.SExt : Op.ZExt);

  const constant = uniformConstant(fn, divisor);
  if (constant !== undefined) {
    const d = signed ? constant : BigInt.asUintN(bits, constant);
    if (d === 0n) return fn.zero(type);
    if (op === Op.URem && isPowerOfTwo(d)) return r.by(Op.And, dividend, d - 1n);
    if (!remainder && fn.has(value, Flag.Exact)) return divideExactly(r, dividend, d, signed);
    if (bits <= 64 || isPowerOfTwo(d)) {
      const magnitude = d < 0n ? -d : d;
      const quotient = signed ? divideSigned(r, dividend, magnitude) : divideUnsigned(r, dividend, d);
      if (!remainder) return d < 0n ? r.negate(quotient) : quotient;
      return r.sub(
        dividend,
        isPowerOfTwo(magnitude) ? r.by(Op.Shl, quotient, log2(magnitude)) : r.by(Op.Mul, quotient, magnitude),
      );
    }
  }
  return callLibrary(r, `__${signed ? '' : 'u'}${remainder ? 'mod' : 'div'}ti3`, type, [dividend, divisor]);
}

/** Whether the whole product with a multiplier fits an `i64`. */
function isNarrowScalar(type: Type): boolean {
  return type.kind === TypeKind.Integer && type.bits < 64;
}

/** Whether exactly one bit of a number is set. */
export function isPowerOfTwo(number: bigint): boolean {
  return number > 0n && (number & (number - 1n)) === 0n;
}

/** The position of the highest bit that is set. */
export function log2(number: bigint): number {
  return bitLength(number) - 1;
}

/** The least shift of at least `minimumShift`, and its multiplier, that divide numbers below 2^`bits` by `d`. */
function magicNumber(d: bigint, bits: number, minimumShift: number): { multiplier: bigint; shift: number } {
  for (let shift = minimumShift; ; shift++) {
    const power = 1n << BigInt(shift);
    const multiplier = power / d + 1n;
    if ((multiplier * d - power) << BigInt(bits) <= power) return { multiplier, shift };
  }
}

function divideUnsigned(r: Rewriter, x: Value, d: bigint): Value {
  const type = r.fn.type(x);
  const { bits } = type.element;
  if (isPowerOfTwo(d)) return r.by(Op.LShr, x, log2(d));
  if (log2(d) === bits - 1) return r.zeroExtend(r.test(IntegerPredicate.Uge, x, d), type);
  const { multiplier, shift } = magicNumber(d, bits, bits);
  if (isNarrowScalar(type)) {
    const extended = r.zeroExtend(x, i64);
    if (log2(multiplier) + bits >= 64) {
      return r.truncate(r.by(Op.UMulHigh, extended, multiplier << BigInt(64 - shift)), type);
    }
    return r.truncate(r.by(Op.LShr, r.by(Op.Mul, extended, multiplier), shift), type);
  }
  if (log2(multiplier) < bits) return r.by(Op.LShr, r.by(Op.UMulHigh, x, multiplier), shift - bits);

  // The multiplier is one bit too long. An even divisor can lose its twos first; otherwise the top bit adds x once more.
  const twos = log2(d & -d);
  if (twos > 0) {
    const odd = magicNumber(d >> BigInt(twos), bits - twos, bits);
    return r.by(Op.LShr, r.by(Op.UMulHigh, r.by(Op.LShr, x, twos), odd.multiplier), odd.shift - bits);
  }
  const high = r.by(Op.UMulHigh, x, multiplier);
  return r.by(Op.LShr, r.add(r.by(Op.LShr, r.sub(x, high), 1), high), shift - bits - 1);
}

/** `d` is positive. Shifts round down, so a negative dividend needs a correction. */
function divideSigned(r: Rewriter, x: Value, d: bigint): Value {
  const type = r.fn.type(x);
  const { bits } = type.element;
  if (d === 1n) return x;
  if (isPowerOfTwo(d) && d > 2n && log2(d) < 31 && type.kind === TypeKind.Integer && (bits === 32 || bits === 64)) {
    return r.by(Op.AShr, r.select(r.test(IntegerPredicate.Sgt, x, -1), x, r.by(Op.Add, x, d - 1n)), log2(d));
  }
  if (isPowerOfTwo(d)) {
    const bias = r.by(Op.LShr, d === 2n ? x : r.signOf(x), bits - log2(d));
    return r.by(Op.AShr, r.add(x, bias), log2(d));
  }
  const { multiplier, shift } = magicNumber(d, bits - 1, bits);
  const correction = r.by(Op.LShr, x, bits - 1);
  if (isNarrowScalar(type)) {
    return r.add(
      r.truncate(r.by(Op.AShr, r.by(Op.Mul, r.resize(x, i64, Op.SExt), multiplier), shift), type),
      correction,
    );
  }
  const high = r.by(Op.SMulHigh, x, multiplier);
  return r.add(r.by(Op.AShr, log2(multiplier) < bits - 1 ? high : r.add(high, x), shift - bits), correction);
}

/** With no remainder, the twos shift out and the odd rest has an inverse modulo 2^n, which Newton's method finds. */
function divideExactly(r: Rewriter, x: Value, d: bigint, signed: boolean): Value {
  const { bits } = r.fn.type(x).element;
  const twos = log2(d & -d);
  const odd = d >> BigInt(twos);
  let inverse = odd;
  for (let correct = 3; correct < bits; correct *= 2) inverse = BigInt.asUintN(bits, inverse * (2n - odd * inverse));
  return r.by(Op.Mul, r.by(signed ? Op.AShr : Op.LShr, x, twos), inverse);
}
