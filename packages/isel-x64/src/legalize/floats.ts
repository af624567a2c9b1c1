/** Floating-point operations that have no instruction. */
import { f32, f80, FloatPredicate, i1, IntegerPredicate, mathFunctions, Op, type Type, type Value } from '@spillway/ir';
import { callMath } from './library.js';
import type { Rewriter } from './rewriter.js';

/** Where the exponent starts. An `x86_fp80` stores its leading one, so it has one bit more than its fraction. */
function exponentShift(type: Type): number {
  return type === f32 ? 23 : type === f80 ? 64 : 52;
}

/** The exponent field of 1.0. */
export function exponentBias(type: Type): number {
  return 2 ** (type.bits - exponentShift(type) - 2) - 1;
}

/** The bits of a number whose exponent field is `field` and whose fraction is zero. */
function exponentBits(type: Type, field: number): bigint {
  return (BigInt(field) << BigInt(exponentShift(type))) | (type === f80 ? 1n << 63n : 0n);
}

/** The constant 2^`exponent`. */
export function powerOfTwo(r: Rewriter, type: Type, exponent: number): Value {
  const { element } = type;
  return r.splat(type, r.fn.constantOfBits(element, exponentBits(element, exponentBias(element) + exponent)));
}

/** Rewrites one scalar floating-point operation, other than a conversion. */
export function expandFloat(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const type = fn.type(value);
  const operands = fn.operands(value);
  const [a, b] = operands;
  switch (fn.op(value)) {
    case Op.FCmp:
      return fn.integer(i1, fn.immediate(value) === FloatPredicate.True ? 1 : 0);
    case Op.FRem:
      return callMath(r, 'fmod', type, operands);
    case Op.CopySign: {
      const magnitude = r.unary(Op.FAbs, a);
      return r.select(r.isNegative(r.toInteger(b)), r.unary(Op.FNeg, magnitude), magnitude);
    }
    case Op.IsFpClass:
      return isInClass(r, a, fn.immediate(value));
    default: {
      const name = mathFunctions[fn.immediate(value)];
      return name === 'fmin' || name === 'fmax' ? chooseNumber(r, name, a, b) : callMath(r, name, type, operands);
    }
  }
}

/** The lesser or greater of two numbers; if one is a NaN, the other. */
export function chooseNumber(r: Rewriter, name: 'fmin' | 'fmax', a: Value, b: Value): Value {
  const chosen = r.select(r.fcmp(name === 'fmin' ? FloatPredicate.Olt : FloatPredicate.Ogt, b, a), b, a);
  return r.select(r.fcmp(FloatPredicate.Uno, a, a), b, chosen);
}

/** The bits of `llvm.is.fpclass` for zero, subnormal, normal, infinite, signalling and quiet NaN: the order of their bits. */
const POSITIVE_CLASSES = [64, 128, 256, 512, 1, 2];
const NEGATIVE_CLASSES = [32, 16, 8, 4, 1, 2];

/** Each class is a range of bit patterns, so neighbouring classes share one unsigned comparison. */
function isInClass(r: Rewriter, value: Value, mask: number): Value {
  const type = r.fn.type(value);
  const sign = 1n << BigInt(type.bits - 1);
  const infinity = exponentBits(type, 2 * exponentBias(type) + 1);
  const quiet = 1n << BigInt(exponentShift(type) - (type === f80 ? 2 : 1));
  const starts = [0n, 1n, exponentBits(type, 1), infinity, infinity + 1n, infinity + quiet, sign];
  let result = r.fn.zero(i1);
  const testRanges = (bits: Value, classes: readonly number[], base: bigint): void => {
    for (let first = 0; first < classes.length; first++) {
      let end = first;
      while (end < classes.length && mask & classes[end]) end++;
      if (end === first) continue;
      const inRange = r.test(
        IntegerPredicate.Ult,
        r.by(Op.Sub, bits, base + starts[first]),
        starts[end] - starts[first],
      );
      result = r.binary(Op.Or, result, inRange);
      first = end;
    }
  };
  const bits = r.toInteger(value);
  if (POSITIVE_CLASSES.every((bit, index) => !(mask & bit) === !(mask & NEGATIVE_CLASSES[index]))) {
    testRanges(r.by(Op.And, bits, sign - 1n), POSITIVE_CLASSES, 0n);
  } else {
    testRanges(bits, POSITIVE_CLASSES, 0n);
    testRanges(bits, NEGATIVE_CLASSES, sign);
  }
  return result;
}
