/** Conversions between integers, floats and pointers. The machine only converts signed `i32` and `i64`. */
import {
  f32,
  f80,
  FloatPredicate,
  i16,
  i32,
  i64,
  IntegerPredicate,
  integerType,
  Op,
  Flag,
  type Type,
  type Value,
} from '@spillway/ir';
import { exponentBias, powerOfTwo } from './floats.js';
import { callLibrary, callMath } from './library.js';
import { container } from './parts.js';
import type { Rewriter } from './rewriter.js';

/** Rewrites one scalar conversion, other than between integers. */
export function lowerConversion(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op = fn.op(value);
  const type = fn.type(value);
  const source = fn.operand(value, 0);
  switch (op) {
    case Op.PtrToInt:
      return r.zeroExtend(r.cast(op, source, i64), type);
    case Op.IntToPtr:
      return r.cast(op, r.zeroExtend(source, i64), type);
    case Op.Bitcast:
      return fn.type(source) === type ? source : throughMemory(r, source, type);
    case Op.SIToFP:
    case Op.UIToFP:
      return integerToFloat(r, source, type, op === Op.SIToFP || fn.has(value, Flag.NonNegative));
    default:
      return floatToInteger(r, source, type, op === Op.FPToSI);
  }
}

/** Only `x86_fp80` and `i80` are left to cast this way. */
function throughMemory(r: Rewriter, value: Value, type: Type): Value {
  const place = r.local(f80);
  r.store(place, value);
  return r.load(type, place);
}

function integerToFloat(r: Rewriter, x: Value, type: Type, signed: boolean): Value {
  const { bits } = r.fn.type(x);
  const extension = signed ? Op.SExt : Op.ZExt;
  const signedBits = signed ? bits : bits + 1;
  if (signedBits <= 64) return r.cast(Op.SIToFP, r.resize(x, container(signedBits), extension), type);
  if (bits === 64) return unsignedToFloat(r, x, type);
  if (bits > 128) return hugeToFloat(r, r.resize(x, container(bits), extension), type, signed);
  const name = `__float${signed ? '' : 'un'}ti${type === f32 ? 's' : type === f80 ? 'x' : 'd'}f`;
  return callLibrary(r, name, type, [r.resize(x, container(bits), extension)]);
}

function unsignedToFloat(r: Rewriter, x: Value, type: Type): Value {
  const convert = (value: Value): Value => r.cast(Op.SIToFP, value, type);
  if (type !== f32) {
    // Both halves convert exactly, so only the sum rounds.
    const high = r.binary(Op.FMul, convert(r.by(Op.LShr, x, 32)), powerOfTwo(r, type, 32));
    return r.binary(Op.FAdd, high, convert(r.zeroExtend(r.truncate(x, i32), i64)));
  }
  // Half of a large number rounds the same way, if the bit that falls off is kept in the lowest.
  const isLarge = r.isNegative(x);
  const converted = convert(r.select(isLarge, r.binary(Op.Or, r.by(Op.LShr, x, 1), r.by(Op.And, x, 1)), x));
  return r.select(isLarge, r.binary(Op.FAdd, converted, converted), converted);
}

/** Converts the leading 127 bits, the lowest of which stands for all that follow, and scales the result. */
function hugeToFloat(r: Rewriter, x: Value, type: Type, signed: boolean): Value {
  const wide = r.fn.type(x);
  const magnitude = signed ? r.unary(Op.Abs, x) : x;
  const length = r.sub(r.constant(i32, wide.bits), r.truncate(r.unary(Op.Ctlz, magnitude), i32));
  const dropped = r.by(Op.USubSat, length, 127);
  const leading = r.binary(Op.LShr, magnitude, r.zeroExtend(dropped, wide));
  const inexact = r.icmp(IntegerPredicate.Ult, r.truncate(r.unary(Op.Cttz, magnitude), i32), dropped);
  const i128 = integerType(128);
  const rounded = r.cast(Op.UIToFP, r.binary(Op.Or, r.truncate(leading, i128), r.zeroExtend(inexact, i128)), type);
  const scaled = callMath(r, 'ldexp', type, [rounded, dropped]);
  return signed ? r.select(r.isNegative(x), r.unary(Op.FNeg, scaled), scaled) : scaled;
}

function floatToInteger(r: Rewriter, x: Value, type: Type, signed: boolean): Value {
  const from = r.fn.type(x);
  const signedBits = signed ? type.bits : type.bits + 1;
  if (from === f80 || type.bits > 64) return shiftSignificand(r, r.cast(Op.FPExt, x, f80), type);
  if (signedBits <= 64) return r.truncate(r.cast(Op.FPToSI, x, container(signedBits)), type);
  const limit = powerOfTwo(r, from, 63);
  const large = r.by(Op.Xor, r.cast(Op.FPToSI, r.binary(Op.FSub, x, limit), i64), 1n << 63n);
  const small = r.cast(Op.FPToSI, x, i64);
  return r.select(r.fcmp(FloatPredicate.Oge, x, limit), large, small);
}

/** Truncates an `x86_fp80` with integer operations. The x87's own conversion would need its rounding mode changed. */
function shiftSignificand(r: Rewriter, x: Value, type: Type): Value {
  const { Sgt } = IntegerPredicate;
  const wide = container(Math.max(type.bits, 64));
  const bits = r.toInteger(x);
  const significand = r.truncate(bits, i64);
  const signAndExponent = r.truncate(r.by(Op.LShr, bits, 64), i16);
  const field = r.by(Op.And, r.zeroExtend(signAndExponent, i64), 0x7fff);
  const exponent = r.by(Op.Sub, field, exponentBias(f80));
  const whole = r.binary(Op.LShr, significand, r.sub(r.constant(i64, 63), exponent));
  let magnitude = r.zeroExtend(r.select(r.isNegative(exponent), r.fn.zero(i64), whole), wide);
  if (wide !== i64) {
    const large = r.binary(Op.Shl, r.zeroExtend(significand, wide), r.zeroExtend(r.by(Op.Sub, exponent, 63), wide));
    magnitude = r.select(r.test(Sgt, exponent, 63), large, magnitude);
  }
  return r.truncate(r.select(r.isNegative(signAndExponent), r.negate(magnitude), magnitude), type);
}
