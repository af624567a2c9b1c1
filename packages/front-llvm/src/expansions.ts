// Intrinsics that have no `Op` of their own, built from those that do. None needs a new block.

import {
  f32,
  f64,
  FloatPredicate,
  i32,
  i64,
  IntegerPredicate,
  mathFunctions,
  NO_VALUE,
  Op,
  ptr,
  structType,
  TypeKind,
  withShapeOf,
  type Builder,
  type Type,
  type Value,
} from '@spillway/ir';
import type { IntrinsicCall } from './intrinsics.js';
import { floatConstant } from './numbers.js';
import { assemble, splat } from './operands.js';
import type { Reader } from './reader.js';

/** A scalar constant, in every lane if `type` is a vector. */
function shaped(build: Builder, type: Type, scalar: Value): Value {
  return type.kind === TypeKind.Vector ? splat(build, scalar, type.count) : scalar;
}

function lanesOf(build: Builder, vector: Value): Value[] {
  const { fn } = build;
  return Array.from({ length: fn.type(vector).count }, (_, lane) =>
    build.extractElement(vector, fn.integer(i64, lane)),
  );
}

/** -1, 0 or 1. */
export function threeWayCompare({ build, result, args: [left, right] }: IntrinsicCall, signed: boolean): Value {
  const above = build.icmp(signed ? IntegerPredicate.Sgt : IntegerPredicate.Ugt, left, right);
  const below = build.icmp(signed ? IntegerPredicate.Slt : IntegerPredicate.Ult, left, right);
  return build.sub(build.cast(Op.ZExt, above, result), build.cast(Op.ZExt, below, result));
}

/** IEEE 754's `minimum` and `maximum`: a NaN wins, and -0 is below +0. */
export function extremum(build: Builder, left: Value, right: Value, isMaximum: boolean): Value {
  const { fn } = build;
  const type = fn.type(left);
  const one = shaped(build, type, floatConstant(fn, type.element, 1));
  const beyond = isMaximum ? FloatPredicate.Ogt : FloatPredicate.Olt;
  const leftSignWins = build.fcmp(beyond, build.binary(Op.CopySign, one, left), fn.zero(type));
  const winsTie = build.binary(Op.And, build.fcmp(FloatPredicate.Oeq, left, right), leftSignWins);
  const ordered = build.select(build.binary(Op.Or, build.fcmp(beyond, left, right), winsTie), left, right);
  return build.select(build.fcmp(FloatPredicate.Uno, left, right), build.binary(Op.FAdd, left, right), ordered);
}

/** IEEE 754's `minimumNumber` and `maximumNumber`: a NaN loses, and -0 is below +0. */
export function extremeNumber({ build, args: [left, right] }: IntrinsicCall, isMaximum: boolean): Value {
  const numberOr = (value: Value, other: Value): Value =>
    build.select(build.fcmp(FloatPredicate.Uno, value, value), other, value);
  return extremum(build, numberOr(left, right), numberOr(right, left), isMaximum);
}

/** Adding -0 makes a NaN quiet and changes nothing else. The optimiser would drop a multiplication by 1. */
export function canonicalize({ build, fn, result, args }: IntrinsicCall): Value {
  return build.binary(Op.FAdd, args[0], shaped(build, result, floatConstant(fn, result.element, -0)));
}

/** What is out of range gives the nearest integer, and NaN gives 0. */
export function saturatingConversion({ build, fn, result, args: [operand] }: IntrinsicCall, signed: boolean): Value {
  const type = fn.type(operand);
  const magnitudeBits = result.element.bits - (signed ? 1 : 0);
  const clamp = (value: Value, predicate: FloatPredicate, bound: number, to: bigint): Value => {
    const outside = build.fcmp(predicate, operand, shaped(build, type, floatConstant(fn, type.element, bound)));
    return build.select(outside, shaped(build, result, fn.integer(result.element, to)), value);
  };
  const limit = 1n << BigInt(magnitudeBits);
  let value = build.emit(signed ? Op.FPToSI : Op.FPToUI, result, operand);
  value = clamp(value, FloatPredicate.Oge, 2 ** magnitudeBits, limit - 1n);
  value = clamp(value, FloatPredicate.Ole, signed ? -(2 ** magnitudeBits) : 0, signed ? -limit : 0n);
  return clamp(value, FloatPredicate.Uno, 0, 0n);
}

/** The callee is filled in at the end of the file, when it is known what else has its name. */
function callLibrary({ build, fn, libraryCalls }: Reader, name: string, result: Type, args: readonly Value[]): Value {
  const call = build.call(fn.undef(ptr), args, result);
  libraryCalls.push({ fn, call, name });
  return call;
}

/** By the routine of libgcc that LLVM calls too, so that the result rounds alike. */
export function integerPower({ reader, build, fn, result, args: [base, exponent] }: IntrinsicCall): Value {
  if (fn.type(base) !== result || fn.type(exponent) !== i32) return NO_VALUE;
  const { element } = result;
  const name = `__powi${element === f32 ? 's' : element === f64 ? 'd' : 'x'}f2`;
  const power = (scalar: Value): Value => callLibrary(reader, name, element, [scalar, exponent]);
  return result === element ? power(base) : assemble(build, result, lanesOf(build, base).map(power));
}

/** Calls a C function such as `frexp`, which stores a second result through a pointer. */
export function withSecondResult({ reader, build, fn, args }: IntrinsicCall, name: string, second: Type): Value {
  const [operand] = args;
  const type = fn.type(operand);
  const slot = build.local(second);
  const first = callLibrary(reader, name + (type === f32 ? 'f' : type === f64 ? '' : 'l'), type, [operand, slot]);
  return assemble(build, structType([type, second]), [first, build.load(second, slot)]);
}

function math(build: Builder, name: string, first: Value, second: Value = NO_VALUE): Value {
  return build.emit(Op.Math, build.fn.type(first), first, second, NO_VALUE, mathFunctions.indexOf(name));
}

/** `llvm.sincos`, as a sine and a cosine in a struct. */
export function sineAndCosine({ build, fn, args: [angle] }: IntrinsicCall): Value {
  const type = fn.type(angle);
  return assemble(build, structType([type, type]), [math(build, 'sin', angle), math(build, 'cos', angle)]);
}

/** Folds a vector's lanes, first to last, with the maths function of that name. */
export function reduceByMath({ build, args }: IntrinsicCall, name: string): Value {
  return lanesOf(build, args[0]).reduce((left, right) => math(build, name, left, right));
}

/** Folds a vector's lanes into the greatest or the least. */
export function reduceByExtremum({ build, args }: IntrinsicCall, isMaximum: boolean): Value {
  return lanesOf(build, args[0]).reduce((left, right) => extremum(build, left, right, isMaximum));
}

/** The address of each lane of a masked access. A lane that is off reaches a spare slot of the frame instead. */
function maskedAddresses(build: Builder, type: Type, address: Value, mask: Value): Value[] | undefined {
  const { fn } = build;
  const { element, count } = type;
  const isGather = fn.type(address) !== ptr;
  if (
    fn.type(mask).count !== count ||
    (isGather ? fn.type(address).count !== count : element.bits !== 8 * element.size)
  ) {
    return undefined;
  }
  const spare = build.local(element);
  const scattered = isGather ? lanesOf(build, address) : undefined;
  return lanesOf(build, mask).map((on, lane) =>
    build.select(on, scattered?.[lane] ?? build.offset(address, lane * element.size), spare),
  );
}

/** A load of only those lanes that the mask selects. */
export function maskedLoad({ build, result, args }: IntrinsicCall): Value {
  const [mask, otherwise] = args.slice(-2);
  const lanes = maskedAddresses(build, result, args[0], mask)?.map((address) => build.load(result.element, address, 1));
  return lanes === undefined ? NO_VALUE : build.select(mask, assemble(build, result, lanes), otherwise);
}

/** A store of only those lanes that the mask selects. */
export function maskedStore({ build, fn, args }: IntrinsicCall): Value {
  const addresses = maskedAddresses(build, fn.type(args[0]), args[1], args[args.length - 1]);
  if (addresses === undefined) return NO_VALUE;
  return lanesOf(build, args[0]).map((lane, index) => build.store(addresses[index], lane, 1))[0];
}

/** `llvm.ptrmask`, by way of an integer. */
export function pointerMask({ build, result, args: [pointer, mask] }: IntrinsicCall): Value {
  const bits = build.emit(Op.PtrToInt, withShapeOf(result, i64), pointer);
  return build.emit(Op.IntToPtr, result, build.binary(Op.And, bits, mask));
}

/** An entry of a table that holds 32-bit distances from its own start. */
export function loadRelative({ build, args: [table, offset] }: IntrinsicCall): Value {
  const distance = build.load(i32, build.ptrAdd(table, build.resize(offset, i64, Op.SExt)));
  return build.ptrAdd(table, build.resize(distance, i64, Op.SExt));
}
