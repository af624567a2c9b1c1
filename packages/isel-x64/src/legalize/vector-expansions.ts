/** Vector operations that are best said with other vector operations. */
import {
  f32,
  FloatPredicate,
  i1,
  i32,
  i64,
  i8,
  IntegerPredicate,
  integerType,
  mathFunctions,
  NO_VALUE,
  Op,
  ptr,
  TypeKind,
  vectorType,
  withShapeOf,
  type Type,
  type Value,
} from '@spillway/ir';
import { lowerDivision } from './division.js';
import { expandFloat, powerOfTwo } from './floats.js';
import { expandInteger } from './integer-operations.js';
import { isPacked, times } from './parts.js';
import type { Rewriter } from './rewriter.js';
import { uniformConstant } from './vector-facts.js';

/** Rewrites a lane-wise operation on packed vectors, or gives `undefined` if it is better done lane by lane. */
export function expandVector(r: Rewriter, value: Value): Value | undefined {
  const { fn } = r;
  const op = fn.op(value);
  const type = fn.type(value);
  const [a, b, c] = fn.operands(value);
  const { element } = fn.type(a);
  if (op >= Op.Trunc && op <= Op.IntToPtr) return expandConversion(r, op, a, type);
  if (element === i1) return op <= Op.Mul ? r.binary(op === Op.Mul ? Op.And : Op.Xor, a, b) : undefined;
  const withLanes = (lane: Type): Type => withShapeOf(fn.type(a), lane);
  const bitsOf = (operand: Value): Value => r.bitcast(operand, withLanes(integerType(element.bits)));
  const sign = 1n << BigInt(element.bits - 1);
  // prettier-ignore
  switch (op) {
    case Op.Mul: {
      const words = withLanes(integerType(16));
      return r.cast(Op.Trunc, r.mul(r.cast(Op.ZExt, a, words), r.cast(Op.ZExt, b, words)), type);
    }
    case Op.UMulHigh: case Op.SMulHigh:
      return multiplyHigh(r, op, a, b);
    case Op.UDiv: case Op.SDiv: case Op.URem: case Op.SRem:
      return element !== i64 && uniformConstant(fn, b) !== undefined ? lowerDivision(r, value) : undefined;
    case Op.Shl:
      if (fn.op(b) === Op.Aggregate && element !== i64) return r.mul(a, powersOfTwo(r, b));
      return element === i32 ? r.negate(r.mul(a, negatedPowersOfTwo(r, b))) : undefined;
    case Op.Ctpop:
      return expandInteger(r, value);
    case Op.Abs:
      if (element.bits <= 16) return r.binary(element === i8 ? Op.UMin : Op.SMax, a, r.negate(a));
      return expandInteger(r, value);
    case Op.SMin: case Op.SMax: case Op.UMin: case Op.UMax:
    case Op.UAddSat: case Op.SAddSat: case Op.USubSat: case Op.SSubSat:
      return expandInteger(r, value);
    case Op.FunnelShl: case Op.FunnelShr:
      return uniformConstant(fn, c) === undefined ? undefined : expandInteger(r, value);
    case Op.ByteSwap: {
      const bytes = r.bitcast(a, vectorType(i8, type.bits / 8));
      return r.bitcast(r.shuffle(bytes, bytes, times(type.bits / 8, (byte) => byte ^ (element.size - 1))), type);
    }
    case Op.FNeg:
      return r.bitcast(r.by(Op.Xor, bitsOf(a), sign), type);
    case Op.FAbs:
      return r.bitcast(r.by(Op.And, bitsOf(a), sign - 1n), type);
    case Op.CopySign:
      return r.bitcast(r.binary(Op.Or, r.by(Op.And, bitsOf(a), sign - 1n), r.by(Op.And, bitsOf(b), sign)), type);
    case Op.Math:
      return ['fmin', 'fmax'].includes(mathFunctions[fn.immediate(value)]) ? expandFloat(r, value) : undefined;
    case Op.PtrAdd: {
      const scale = fn.immediate(value);
      const offsets = scale > 0 && (scale & (scale - 1)) === 0 ? r.by(Op.Shl, b, Math.log2(scale)) : r.by(Op.Mul, b, scale);
      return r.cast(Op.IntToPtr, r.add(r.cast(Op.PtrToInt, a, withLanes(i64)), offsets), type);
    }
    default:
      return undefined;
  }
}

function powersOfTwo({ fn }: Rewriter, exponents: Value): Value {
  const type = fn.type(exponents);
  const power = (lane: Value): Value =>
    fn.integer(type.element, fn.op(lane) === Op.Constant ? 2 ** (fn.low(lane) & 31) : 0);
  return fn.aggregate(type, fn.operands(exponents).map(power));
}

/** Builds the floats −2ⁿ from their bits, and converts them. Unlike 2³¹, all of them fit. */
function negatedPowersOfTwo(r: Rewriter, exponents: Value): Value {
  const type = r.fn.type(exponents);
  const minusOne = 0xbf800000;
  return r.cast(
    Op.FPToSI,
    r.bitcast(r.by(Op.Add, r.by(Op.Shl, exponents, 23), minusOne), withShapeOf(type, f32)),
    type,
  );
}

/** The unsigned product comes from wider lanes. A negative factor has added the other one to its upper half. */
function multiplyHigh(r: Rewriter, op: Op, a: Value, b: Value): Value | undefined {
  const type = r.fn.type(a);
  const { bits } = type.element;
  if (bits === 64) return undefined;
  const double = withShapeOf(type, integerType(2 * bits));
  const high = r.cast(Op.Trunc, r.by(Op.LShr, r.mul(r.zeroExtend(a, double), r.zeroExtend(b, double)), bits), type);
  if (op === Op.UMulHigh) return high;
  return r.sub(r.sub(high, r.binary(Op.And, r.signOf(a), b)), r.binary(Op.And, r.signOf(b), a));
}

/** SSE2 converts floats only from and to signed `i32`. */
function expandConversion(r: Rewriter, op: Op, x: Value, type: Type): Value | undefined {
  const from = r.fn.type(x);
  const dwords = withShapeOf(type, i32);
  if (op === Op.Trunc) return r.test(IntegerPredicate.Ne, r.by(Op.And, x, 1), 0);
  if (from.element === ptr) return r.zeroExtend(r.cast(op, x, withShapeOf(type, i64)), type);
  if (type.element === ptr) return r.cast(op, r.zeroExtend(x, withShapeOf(type, i64)), type);
  const toFloat = type.element.kind === TypeKind.Float;
  const { bits } = (toFloat ? from : type).element;
  if (bits > 32) return undefined;
  if (toFloat) {
    const convert = (integers: Value): Value => r.cast(Op.SIToFP, integers, type);
    if (bits < 32) return convert(r.cast(op === Op.SIToFP ? Op.SExt : Op.ZExt, x, dwords));
    const high = r.binary(Op.FMul, convert(r.by(Op.LShr, x, 16)), powerOfTwo(r, type, 16));
    return r.binary(Op.FAdd, high, convert(r.by(Op.And, x, 0xffff)));
  }
  const small = r.cast(Op.FPToSI, x, dwords);
  if (bits < 32) return r.cast(Op.Trunc, small, type);
  const limit = powerOfTwo(r, from, 31);
  const large = r.by(Op.Xor, r.cast(Op.FPToSI, r.binary(Op.FSub, x, limit), dwords), 1n << 31n);
  return r.select(r.fcmp(FloatPredicate.Oge, x, limit), large, small);
}

/** Joins the halves of an integer vector until one lane is left. Floats are joined in order, since each step rounds. */
export function reduce(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op: Op = fn.immediate(value);
  const operands = fn.operands(value);
  const vector = operands[operands.length - 1];
  const type = fn.type(vector);
  const { count, element } = type;
  if (element === i1 && (op === Op.And || op === Op.Or)) {
    const bits = r.bitcast(vector, integerType(count));
    return op === Op.And ? r.test(IntegerPredicate.Eq, bits, -1) : r.test(IntegerPredicate.Ne, bits, 0);
  }
  if (element.kind === TypeKind.Integer && isPacked(type) && count % 2 === 0) {
    const [low, high] = [0, count / 2].map((start) =>
      r.shuffle(
        vector,
        vector,
        times(count / 2, (lane) => start + lane),
      ),
    );
    return r.emit(Op.Reduce, element, r.binary(op, low, high), NO_VALUE, NO_VALUE, op);
  }
  const lanes = times(count, (lane) => r.extractElement(vector, fn.integer(i32, lane)));
  return [...operands.slice(0, -1), ...lanes].reduce((result, lane) => r.binary(op, result, lane));
}
