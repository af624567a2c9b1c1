/**
 * C computes on bytes and words in `int`, so what SSE2 does in one instruction arrives as extensions, wide arithmetic
 * and a truncation. These rules find such trees, as they were before their leaves were split.
 */
import { Flag, i16, i32, i8, NO_VALUE, Op, type Type, type Value } from '@spillway/ir';
import { isPacked } from './parts.js';
import type { Rewriter } from './rewriter.js';
import { uniformConstant } from './vector-facts.js';
import { inPairs } from './vector-registers.js';
import { packSaturating } from './vector-shuffles.js';

/** Rewrites an instruction on packed vectors, if it is the root of an idiom. */
export function matchIdiom(r: Rewriter, value: Value): Value | undefined {
  const { fn } = r;
  const type = fn.type(value);
  const source = fn.operand(value, 0);
  if (fn.op(value) === Op.Abs) return absoluteDifference(r, source, type);
  if (fn.op(value) !== Op.Trunc || (type.element !== i8 && type.element !== i16)) return undefined;
  return saturatingTruncation(r, source, type) ?? highProduct(r, source, type) ?? average(r, source, type);
}

/** The operands that a value had, if it was an `op`; otherwise none. */
function operandsIf(r: Rewriter, op: Op, value: Value | undefined): Value[] {
  const origin = value === undefined ? NO_VALUE : r.originOf(value);
  return origin !== NO_VALUE && r.fn.op(origin) === op ? r.fn.operands(origin) : [];
}

/** The first operand that a value had, if it was an `op` with this constant. */
function appliedTo(r: Rewriter, op: Op, value: Value | undefined, constant: number): Value | undefined {
  const operands = operandsIf(r, op, value);
  return operands.length === 2 && uniformConstant(r.fn, operands[1]) === BigInt(constant) ? operands[0] : undefined;
}

/** Two values as they were before both were extended from `type`. A constant that fits counts as extended. */
function narrowPair(r: Rewriter, values: readonly Value[], extension: Op, type: Type): Value[] | undefined {
  const narrow = values.flatMap((value) => {
    const constant = uniformConstant(r.fn, value);
    if (constant === undefined) return operandsIf(r, extension, value).filter((each) => r.fn.type(each) === type);
    const wrap = extension === Op.SExt ? 'asIntN' : 'asUintN';
    return BigInt[wrap](type.element.bits, constant) === constant ? [r.constant(type, constant)] : [];
  });
  return values.length === 2 && narrow.length === 2 ? narrow : undefined;
}

/** trunc(clamp(x)), to the range of a signed word or of a byte, is what `pack` does. */
function saturatingTruncation(r: Rewriter, clamped: Value, type: Type): Value | undefined {
  const from = r.fn.type(clamped).element;
  if (from !== i16 && from !== i32) return undefined;
  const half = 2 ** (type.element.bits - 1);
  for (const [low, high] of type.element === i8
    ? [
        [-half, half - 1],
        [0, 0xff],
      ]
    : [[-half, half - 1]]) {
    const x =
      appliedTo(r, Op.SMax, appliedTo(r, Op.SMin, clamped, high), low) ??
      appliedTo(r, Op.SMin, appliedTo(r, Op.SMax, clamped, low), high) ??
      (low === 0 ? appliedTo(r, Op.SMax, appliedTo(r, Op.UMin, clamped, high), 0) : undefined);
    if (x === undefined) continue;
    return r.finishing(() => {
      let registers = r.parts(x);
      if (from === i32) registers = inPairs(registers, (a, b) => packSaturating(r, a, b, Flag.NoSignedWrap));
      const range = low === 0 ? Flag.NoUnsignedWrap : Flag.NoSignedWrap;
      if (type.element === i8) registers = inPairs(registers, (a, b) => packSaturating(r, a, b, range));
      return r.join(type, registers);
    });
  }
  return undefined;
}

/** trunc((ext a × ext b) >> 16) is `pmulhw` or `pmulhuw`. */
function highProduct(r: Rewriter, shifted: Value, type: Type): Value | undefined {
  if (type.element !== i16 || r.fn.type(shifted).element.bits < 32) return undefined;
  const factors = operandsIf(r, Op.Mul, appliedTo(r, Op.LShr, shifted, 16) ?? appliedTo(r, Op.AShr, shifted, 16));
  const signed = narrowPair(r, factors, Op.SExt, type);
  const pair = signed ?? narrowPair(r, factors, Op.ZExt, type);
  return pair && r.binary(signed === undefined ? Op.UMulHigh : Op.SMulHigh, pair[0], pair[1]);
}

/** trunc((zext a + zext b + 1) >> 1) is (a | b) − ((a ^ b) >> 1), which the selector knows as `pavg`. */
function average(r: Rewriter, halved: Value, type: Type): Value | undefined {
  const sum = appliedTo(r, Op.LShr, halved, 1);
  const terms = operandsIf(r, Op.Add, sum).flatMap((term) => {
    const inner = operandsIf(r, Op.Add, term);
    return inner.length > 0 ? inner : [term];
  });
  const variables = terms.filter((term) => uniformConstant(r.fn, term) !== 1n);
  const pair = terms.length === 3 ? narrowPair(r, variables, Op.ZExt, type) : undefined;
  if (pair === undefined) return undefined;
  return r.finishing(() => {
    const [left, right] = pair.map((each) => r.parts(each));
    const mean = (a: Value, b: Value): Value => {
      const combine = (op: Op): Value => r.emit(op, r.fn.type(a), a, b);
      return r.sub(combine(Op.Or), r.by(Op.LShr, combine(Op.Xor), 1));
    };
    return r.join(
      type,
      left.map((register, index) => mean(register, right[index])),
    );
  });
}

/** |zext a − zext b| needs no wide lanes until it is known. */
function absoluteDifference(r: Rewriter, difference: Value, type: Type): Value | undefined {
  const terms = operandsIf(r, Op.Sub, difference);
  const narrow = operandsIf(r, Op.ZExt, terms.at(0))
    .map((each) => r.fn.type(each))
    .at(0);
  if (narrow === undefined || !isPacked(narrow) || (narrow.element !== i8 && narrow.element !== i16)) return undefined;
  const pair = narrowPair(r, terms, Op.ZExt, narrow);
  if (pair === undefined) return undefined;
  const [a, b] = pair;
  return r.cast(Op.ZExt, r.binary(Op.Or, r.binary(Op.USubSat, a, b), r.binary(Op.USubSat, b, a)), type);
}
