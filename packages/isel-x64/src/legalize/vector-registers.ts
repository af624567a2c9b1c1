/**
 * Between a vector's lanes and its registers. The selector moves scalars only to and from the lowest lane, and any lane
 * of words; all else is shuffled.
 */
import { Flag, i1, i16, i32, i8, integerType, isConstantOp, Op, ptr, type Type, type Value } from '@spillway/ir';
import { isPacked, registerOf, registerType, repeat, times, VECTOR_BITS } from './parts.js';
import type { Rewriter } from './rewriter.js';
import { unsignedBits } from './vector-facts.js';
import { interleave, pack, shuffleRegisters, truncatePair, view } from './vector-shuffles.js';

/** The registers of a constant vector. A mask gets lanes of `element`. */
export function constantRegisters(r: Rewriter, constant: Value, element?: Type): Value[] {
  const { fn } = r;
  const type = fn.type(constant);
  const lanes = times(type.count, (lane) => fn.constantMember(constant, lane));
  return registersOfLanes(r, lanes, element ?? registerType(type).element);
}

/** The registers of a vector of `i1`, with lanes of the given integer type. */
export function maskRegisters(r: Rewriter, mask: Value, element: Type): Value[] {
  if (isConstantOp(r.fn.op(r.resolve(mask)))) return constantRegisters(r, r.resolve(mask), element);
  return resizeLanes(r, r.parts(mask), r.fn.type(mask).count, element, 'mask');
}

/** Truncates or extends the first `count` integer lanes of some registers, by halving or doubling them. */
export function resizeLanes(
  r: Rewriter,
  registers: Value[],
  count: number,
  element: Type,
  fill: 'zero' | 'sign' | 'mask',
): Value[] {
  const { fn } = r;
  const from = fn.type(registers[0]).element;
  if (from === element) return registers;
  const next = integerType(from.bits < element.bits ? 2 * from.bits : from.bits / 2);
  if (from === i32 && element === i8 && fill !== 'mask') {
    const bytes = registers.map((register) =>
      unsignedBits(fn, register) <= 8 ? register : r.by(Op.And, register, 0xff),
    );
    const words = inPairs(bytes, (a, b) => pack(r, a, b, Flag.NoSignedWrap));
    return inPairs(words, (a, b) => pack(r, a, b, Flag.NoUnsignedWrap));
  }
  if (from === i8 && element.bits > 16 && fill === 'sign') {
    const spread = resizeLanes(r, registers, count, i32, 'mask');
    return resizeLanes(
      r,
      spread.map((register) => r.by(Op.AShr, register, 24)),
      count,
      element,
      fill,
    );
  }
  const resized =
    from.bits < element.bits
      ? times(Math.ceil((count * next.bits) / VECTOR_BITS), (index) =>
          extendHalf(r, registers[index >> 1], index % 2 === 1, fill),
        )
      : inPairs(registers, (a, b) => {
          if (next === i32) return shuffleRegisters(r, view(r, a, i32), view(r, b, i32), [0, 2, 4, 6]);
          return fill === 'mask' ? pack(r, a, b, Flag.NoSignedWrap) : truncatePair(r, a, b);
        });
  return resizeLanes(r, resized, count, element, fill);
}

/** Joins neighbours. One that is left over is joined with itself. */
export function inPairs(items: readonly Value[], join: (a: Value, b: Value) => Value): Value[] {
  return times(Math.ceil(items.length / 2), (index) =>
    join(items[2 * index], items.at(2 * index + 1) ?? items[2 * index]),
  );
}

function extendHalf(r: Rewriter, register: Value, high: boolean, fill: 'zero' | 'sign' | 'mask'): Value {
  const type = r.fn.type(register);
  const { bits } = type.element;
  const withUpper = (upper: Value): Value => view(r, interleave(r, register, upper, high), integerType(2 * bits));
  if (fill !== 'sign') return withUpper(fill === 'zero' ? r.fn.zero(type) : register);
  return bits === 32 ? withUpper(r.signOf(register)) : r.by(Op.AShr, withUpper(register), bits);
}

/** One lane of a vector of any type. */
export function laneOf(r: Rewriter, vector: Value, index: number): Value {
  const { fn } = r;
  const type = fn.type(vector);
  if (isConstantOp(fn.op(vector))) return fn.constantMember(vector, index);
  const parts = r.parts(vector);
  if (!isPacked(type)) return parts[index];
  const { count } = fn.type(parts[0]);
  const lane = extractLane(r, parts[Math.floor(index / count)], index % count);
  return type.element === i1 ? r.cast(Op.Trunc, lane, i1) : type.element === ptr ? r.fromInteger(lane, ptr) : lane;
}

/** Every lane of a vector of any type. */
export function lanesOf(r: Rewriter, vector: Value): Value[] {
  const type = r.fn.type(vector);
  return isPacked(type) ? times(type.count, (lane) => laneOf(r, vector, lane)) : r.parts(vector);
}

/** The vector of any type that has these lanes. */
export function vectorOfLanes(r: Rewriter, type: Type, lanes: readonly Value[]): Value {
  return r.join(type, isPacked(type) ? registersOfLanes(r, lanes, registerType(type).element) : lanes);
}

/** A scalar, as the register lane that stands for it. */
export function asLane(r: Rewriter, scalar: Value, element: Type): Value {
  const { fn } = r;
  const type = fn.type(scalar);
  if (fn.op(scalar) === Op.Undef) return fn.undef(element);
  if (type === ptr) return fn.op(scalar) === Op.Constant ? r.bitcast(scalar, element) : r.toInteger(scalar);
  return type === i1 ? r.resize(scalar, element, Op.SExt) : scalar;
}

/** Spare lanes of constants repeat the last, so that one that is uniform stays so. */
function registersOfLanes(r: Rewriter, lanes: readonly Value[], element: Type): Value[] {
  const { fn } = r;
  const { count } = registerOf(element);
  const converted = lanes.map((lane) => asLane(r, lane, element));
  const last = converted[converted.length - 1];
  const spare = converted.every((lane) => isConstantOp(fn.op(lane))) ? last : fn.undef(element);
  return times(Math.ceil(lanes.length / count), (register) =>
    buildRegister(
      r,
      times(count, (lane) => converted.at(register * count + lane) ?? spare),
    ),
  );
}

/** One lane of a register. */
export function extractLane(r: Rewriter, register: Value, index: number): Value {
  const { fn } = r;
  if (isConstantOp(fn.op(register))) return fn.constantMember(register, index);
  const known = r.knownLanes.get(register);
  if (known !== undefined) return r.resolve(known[index]);
  const { element, count } = fn.type(register);
  if (element === i8) {
    const holder = index < 4 ? i32 : i16;
    const bits = extractLane(r, view(r, register, holder), Math.floor(index / holder.size));
    return r.truncate(r.by(Op.LShr, bits, 8 * (index % holder.size)), i8);
  }
  if (element === i16 || index === 0) return r.extractElement(register, fn.integer(i32, index));
  return extractLane(r, shuffleRegisters(r, register, register, repeat(index, count)), 0);
}

/** A register with one lane changed. A run of insertions in one block is built afresh, which is shorter. */
export function insertLane(r: Rewriter, register: Value, index: number, scalar: Value): Value {
  const { fn } = r;
  const { element, count } = fn.type(register);
  if (isConstantOp(fn.op(register)) || (r.knownLanes.has(register) && fn.blockOf(register) === r.block)) {
    return buildRegister(
      r,
      times(count, (lane) => (lane === index ? scalar : extractLane(r, register, lane))),
    );
  }
  if (element === i16) return r.insertElement(register, scalar, fn.integer(i32, index));
  if (element !== i8) {
    return shuffleRegisters(
      r,
      register,
      inLowestLane(r, scalar),
      times(count, (lane) => (lane === index ? count : lane)),
    );
  }
  const pair = [index & ~1, index | 1].map((lane) => (lane === index ? scalar : extractLane(r, register, lane)));
  return view(
    r,
    r.insertElement(view(r, register, i16), joinBytes(r, pair[0], pair[1]), fn.integer(i32, index >> 1)),
    i8,
  );
}

/** A register whose lowest lane is this scalar. The others hold anything. */
export function inLowestLane(r: Rewriter, scalar: Value): Value {
  const { fn } = r;
  const type = registerOf(fn.type(scalar));
  if (fn.op(scalar) === Op.Undef) return fn.undef(type);
  if (fn.op(scalar) === Op.Constant) return fn.aggregate(type, repeat(scalar, type.count));
  return r.insertElement(fn.undef(type), scalar, fn.integer(i32, 0));
}

function buildRegister(r: Rewriter, lanes: readonly Value[]): Value {
  const { fn } = r;
  const type = registerOf(fn.type(lanes[0]));
  const defined = lanes.filter((lane) => fn.op(lane) !== Op.Undef);
  if (defined.length === 0) return fn.undef(type);
  if (defined.every((lane) => fn.op(lane) === Op.Constant)) {
    return defined.every((lane) => r.isZero(lane)) ? fn.zero(type) : fn.aggregate(type, lanes);
  }
  const register = gather(r, lanes, defined);
  r.knownLanes.set(register, lanes);
  return register;
}

function gather(r: Rewriter, lanes: readonly Value[], defined: readonly Value[]): Value {
  const { fn } = r;
  const element = fn.type(lanes[0]);
  const count = lanes.length;
  if (defined.every((lane) => lane === defined[0])) {
    const lowest = inLowestLane(r, defined[0]);
    return shuffleRegisters(
      r,
      lowest,
      lowest,
      lanes.map((lane) => (lane === defined[0] ? 0 : -1)),
    );
  }
  if (element === i8)
    return view(
      r,
      buildRegister(
        r,
        inPairs(lanes, (low, high) => joinBytes(r, low, high)),
      ),
      i8,
    );
  if (element === i16) {
    return lanes.reduce(
      (register, lane, index) =>
        index === 0 || fn.op(lane) === Op.Undef ? register : r.insertElement(register, lane, fn.integer(i32, index)),
      inLowestLane(r, lanes[0]),
    );
  }
  let runs = lanes.map((lane) => inLowestLane(r, lane));
  for (let length = 1; length < count; length *= 2) {
    const mask = times(count, (lane) => (lane < length ? lane : lane < 2 * length ? count + lane - length : -1));
    runs = inPairs(runs, (a, b) => shuffleRegisters(r, a, b, mask));
  }
  return runs[0];
}

function joinBytes(r: Rewriter, low: Value, high: Value): Value {
  const { fn } = r;
  if (fn.op(low) === Op.Undef && fn.op(high) === Op.Undef) return fn.undef(i16);
  const [lowBits, highBits] = [low, high].map((byte) =>
    fn.op(byte) === Op.Undef ? fn.zero(i32) : r.zeroExtend(byte, i32),
  );
  return r.truncate(r.binary(Op.Or, lowBits, r.by(Op.Shl, highBits, 8)), i16);
}
