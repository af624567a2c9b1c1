// Turns values of one type into another without meeting poison or the bits of a NaN, which LLVM leaves open.
import { times } from '../random.js';
import { i64, integer, laneOf, randomConstant, splat, totalBits, type Type, typed, type Value } from './types.js';
import type { Writer } from './writer.js';

/** Conversions between floats and wider integers than this are beyond the C library. */
const widestConverted = 128;

/** Replaces NaNs, before anything looks at a float's bits or sign. */
export function withoutNan(writer: Writer, value: Value): Value {
  if (value.type.kind !== 'float') return value;
  return writer.select(writer.compare('uno', value, value), splat(value.type, 1.5), value);
}

export function resize(writer: Writer, value: Value, bits: number, extension?: 'zext' | 'sext'): Value {
  if (value.type.bits === bits) return value;
  const opcode = bits < value.type.bits ? 'trunc' : (extension ?? writer.random.pick(['zext', 'sext']));
  return writer.cast(opcode, value, integer(bits, value.type.lanes));
}

function floatToInteger(writer: Writer, value: Value, to: Type): Value {
  const bits = Math.min(Math.max(to.bits, 8), widestConverted);
  const signed = writer.random.chance(0.5);
  const limit = 2 ** Math.min(signed ? bits - 1 : bits, 127);
  const above = writer.compare('ogt', value, splat(value.type, signed ? -limit : -1));
  const below = writer.compare('olt', value, splat(value.type, limit));
  const safe = writer.select(writer.binary('and', above, below), value, splat(value.type, 77));
  return resize(writer, writer.cast(signed ? 'fptosi' : 'fptoui', safe, integer(bits, to.lanes)), to.bits);
}

/** The two types have as many lanes. */
export function convert(writer: Writer, value: Value, to: Type): Value {
  const from = value.type;
  if (from.name === to.name) return value;
  if (from.kind === 'integer' && to.kind === 'integer') return resize(writer, value, to.bits);
  if (to.kind === 'integer') return floatToInteger(writer, value, to);
  if (from.kind === 'float') return writer.cast(from.bits < to.bits ? 'fpext' : 'fptrunc', value, to);
  const narrowed = resize(writer, value, Math.min(from.bits, widestConverted));
  return writer.cast(writer.random.pick(['sitofp', 'uitofp']), narrowed, to);
}

/** A value of the type, converted from another if need be, and a constant only if the pool has nothing. */
export function operand(writer: Writer, type: Type): Value {
  const same = writer.random.chance(0.85) ? writer.find(({ name }) => name === type.name) : undefined;
  if (same) return same;
  const similar = writer.find(({ kind, lanes }) => kind !== 'pointer' && lanes === type.lanes);
  if (similar) return convert(writer, similar, type);
  return type.lanes === 0 ? randomConstant(writer.random, type) : buildVector(writer, type);
}

export function operandOrConstant(writer: Writer, type: Type): Value {
  return writer.random.chance(0.3) ? randomConstant(writer.random, type) : operand(writer, type);
}

/** Sets a lane or two of a constant. */
function buildVector(writer: Writer, type: Type): Value {
  let vector = randomConstant(writer.random, type);
  for (let count = writer.random.between(1, 2); count > 0; count--) {
    const lane = typed(operand(writer, laneOf(type)));
    vector = writer.emit(type, `insertelement ${typed(vector)}, ${lane}, i32 ${writer.random.below(type.lanes)}`);
  }
  return vector;
}

/** Every bit of the value, in 64-bit words. */
function wordsOf(writer: Writer, value: Value): Value[] {
  const { type } = value;
  if (type.kind === 'float')
    return wordsOf(writer, writer.cast('bitcast', withoutNan(writer, value), integer(type.bits, type.lanes)));
  if (type.lanes === 0) {
    return times(Math.ceil(type.bits / 64), (word) =>
      resize(writer, word === 0 ? value : writer.binary('lshr', value, splat(type, word * 64)), 64),
    );
  }
  if (type.bits === 1) return wordsOf(writer, writer.cast('bitcast', value, integer(type.lanes)));
  const packs = type.bits < 64 && totalBits(type) % 128 === 0;
  const vector = packs ? writer.cast('bitcast', value, integer(64, totalBits(type) / 64)) : value;
  return times(vector.type.lanes, (lane) =>
    resize(writer, writer.emit(laneOf(vector.type), `extractelement ${typed(vector)}, i32 ${lane}`), 64),
  );
}

/** Mixes a value into a running hash. No step loses a bit of the hash, so one wrong value shows at the end. */
export function hashIn(writer: Writer, hash: Value, value: Value): Value {
  if (value.type.kind === 'pointer') return hash;
  writer.used.add(value);
  return wordsOf(writer, value).reduce(
    (sum, word) => writer.binary('add', writer.binary('mul', sum, splat(i64, 1_000_003)), word),
    hash,
  );
}
