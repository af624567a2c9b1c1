/** Vector instructions that move lanes about and compute nothing: accesses, casts of bits, insertions and shuffles. */
import {
  f32,
  f64,
  i1,
  i16,
  i64,
  i8,
  IntegerPredicate,
  integerType,
  isConstantOp,
  NO_VALUE,
  Op,
  TypeKind,
  type Type,
  type Value,
} from '@spillway/ir';
import { flatten, unflatten } from './flatten.js';
import { container, isPacked, isWord, registerType, repeat, times } from './parts.js';
import type { Rewriter } from './rewriter.js';
import {
  asLane,
  extractLane,
  inLowestLane,
  inPairs,
  insertLane,
  laneOf,
  lanesOf,
  maskRegisters,
  vectorOfLanes,
} from './vector-registers.js';
import { shuffleRegisters, view } from './vector-shuffles.js';

const REGISTER_BYTES = 16;

/** Whether a type's registers hold exactly the bits that memory would. */
export function isPlain(type: Type): boolean {
  return type.kind === TypeKind.Vector && isPacked(type) && type.element !== i1;
}

/** The pieces that make up the first `bytes` of a register. They are floats, to go straight to and from xmm. */
function piecesOf(bytes: number): { type: Type; offset: number }[] {
  return [f64, f32, i16, i8]
    .filter(({ size }) => bytes & size)
    .map((type) => ({ type, offset: bytes & -(2 * type.size) }));
}

/** Loads a plain vector, reading no byte past its end. */
export function loadRegisters(r: Rewriter, load: Value): Value {
  const type = r.fn.type(load);
  const register = registerType(type);
  const loadOne = (index: number): Value => {
    const start = index * REGISTER_BYTES;
    if (start + REGISTER_BYTES <= type.storeSize) return r.loadPiece(load, register, start);
    const filled = piecesOf(type.storeSize - start).reduce((partial, piece) => {
      const scalar = r.loadPiece(load, piece.type, start + piece.offset);
      if (partial === NO_VALUE) return inLowestLane(r, scalar);
      return insertLane(r, view(r, partial, piece.type), piece.offset / piece.type.size, scalar);
    }, NO_VALUE);
    return view(r, filled, register.element);
  };
  return r.join(type, times(Math.ceil(type.storeSize / REGISTER_BYTES), loadOne));
}

/** Stores a plain vector, writing no byte past its end. */
export function storeRegisters(r: Rewriter, store: Value): Value {
  const stored = r.fn.operand(store, 1);
  const { storeSize } = r.fn.type(stored);
  r.parts(stored).forEach((register, index) => {
    const start = index * REGISTER_BYTES;
    if (start + REGISTER_BYTES <= storeSize) r.storePiece(store, register, start);
    else {
      for (const { type, offset } of piecesOf(storeSize - start)) {
        const pieceType = isConstantOp(r.fn.op(register)) ? integerType(type.bits) : type;
        r.storePiece(store, extractLane(r, view(r, register, pieceType), offset / type.size), start + offset);
      }
    }
  });
  return NO_VALUE;
}

/** Casts between a vector and a scalar, or between two plain vectors. */
export function bitcastRegisters(r: Rewriter, source: Value, type: Type): Value {
  const from = r.fn.type(source);
  if (from.kind === TypeKind.Vector && type.kind === TypeKind.Vector) {
    return r.join(
      type,
      r.parts(source).map((register) => view(r, register, registerType(type).element)),
    );
  }
  if (type.kind === TypeKind.Vector)
    return isPlain(type) ? scalarToRegisters(r, source, type) : splitIntoLanes(r, source, type);
  if (isPlain(from) && (type === f32 || type === f64)) return extractLane(r, view(r, r.parts(source)[0], type), 0);
  return r.fromInteger(r.truncate(bitsOfVector(r, source), integerType(type.bits)), type);
}

function scalarToRegisters(r: Rewriter, source: Value, type: Type): Value {
  const { element } = registerType(type);
  const words = flatten(r, source);
  if (words.length === 1 && type.bits <= 64) return r.join(type, [view(r, inLowestLane(r, words[0]), element)]);
  const join = (low: Value, high: Value): Value =>
    shuffleRegisters(r, inLowestLane(r, low), inLowestLane(r, high), [0, 2]);
  return r.join(
    type,
    inPairs(words, join).map((register) => view(r, register, element)),
  );
}

function splitIntoLanes(r: Rewriter, source: Value, type: Type): Value {
  const { element, count } = type;
  const bits = r.toInteger(source);
  const lane = (index: number): Value =>
    r.truncate(r.by(Op.LShr, bits, index * element.bits), integerType(element.bits));
  return vectorOfLanes(
    r,
    type,
    times(count, (index) => r.fromInteger(lane(index), element)),
  );
}

/** An integer whose low bits are those of a vector. */
function bitsOfVector(r: Rewriter, vector: Value): Value {
  const type = r.fn.type(vector);
  const whole = container(type.bits);
  const concatenate = (pieces: Value[], width: number): Value =>
    pieces.reduce(
      (all, piece, index) => r.binary(Op.Or, all, r.by(Op.Shl, r.zeroExtend(piece, whole), index * width)),
      r.fn.zero(whole),
    );
  if (!isPacked(type))
    return concatenate(
      lanesOf(r, vector).map((lane) => r.toInteger(lane)),
      type.element.bits,
    );
  if (type.element === i1) {
    // The selector knows this pair as `pmovmskb`.
    const signs = maskRegisters(r, vector, i8).map((register) => r.cast(Op.Bitcast, r.isNegative(register), i16));
    return concatenate(signs, 16);
  }
  const registers = r.parts(vector);
  if (isWord(whole)) return extractLane(r, view(r, registers[0], whole), 0);
  const words = times(whole.bits / 64, (index) => extractLane(r, view(r, registers[index >> 1], i64), index % 2));
  return unflatten(r, [whole], words)[0];
}

/** The lane that a constant index names; an index past the end gives poison, so any lane will do. */
function laneIndex(r: Rewriter, index: Value, count: number): number {
  const { fn } = r;
  return fn.op(index) === Op.Constant
    ? Number(BigInt.asUintN(fn.type(index).bits, fn.bitsOf(index)) % BigInt(count))
    : 0;
}

/** Reads the lane that a constant names. */
export function extractElement(r: Rewriter, value: Value): Value {
  const [vector, index] = r.fn.operands(value);
  return laneOf(r, vector, laneIndex(r, index, r.fn.type(vector).count));
}

/** Writes the lane that a constant names. */
export function insertElement(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const type = fn.type(value);
  const [vector, scalar, index] = fn.operands(value);
  const lane = laneIndex(r, index, type.count);
  const parts = r.parts(vector);
  if (!isPacked(type)) return r.join(type, parts.with(lane, scalar));
  const { count, element } = fn.type(parts[0]);
  const at = Math.floor(lane / count);
  return r.join(type, parts.with(at, insertLane(r, parts[at], lane % count, asLane(r, scalar, element))));
}

/** Reads or writes the lane that a variable names: through the frame, or by trying each lane. */
export function accessVariableLane(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const operands = fn.operands(value);
  const [vector, scalar] = operands;
  const type = fn.type(vector);
  const reads = fn.op(value) === Op.ExtractElement;
  const index = r.zeroExtend(operands[operands.length - 1], i64);
  if (isPlain(type)) {
    const place = r.local(type, Math.min(type.align, REGISTER_BYTES));
    r.store(place, vector, fn.alignment(place));
    const address = r.ptrAdd(place, r.by(Op.And, index, type.size / type.element.size - 1), type.element.size);
    if (reads) return r.load(type.element, address);
    r.store(address, scalar);
    return r.load(type, place, fn.alignment(place));
  }
  return times(type.count, (lane) => fn.integer(i64, lane)).reduce(
    (result, lane) => {
      const chosen = r.select(
        r.icmp(IntegerPredicate.Eq, index, lane),
        reads ? r.extractElement(vector, lane) : scalar,
        reads ? result : r.extractElement(vector, lane),
      );
      return reads ? chosen : r.insertElement(result, chosen, lane);
    },
    fn.undef(fn.type(value)),
  );
}

/** Makes each register of the result from the registers that its lanes come from, taking one more in at a time. */
export function shuffleVectors(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const type = fn.type(value);
  const operands = fn.operands(value);
  const from = fn.type(operands[0]);
  const mask = fn.shuffleMask(value);
  if (!isPacked(type) || !isPacked(from)) {
    const lanes = operands.flatMap((operand) => lanesOf(r, operand));
    return vectorOfLanes(
      r,
      type,
      mask.map((lane) => (lane < 0 ? fn.undef(type.element) : lanes[lane])),
    );
  }
  const first = r.parts(operands[0]);
  const register = fn.type(first[0]);
  const { count, element } = register;
  const sources = [...first, ...(type.element === i1 ? maskRegisters(r, operands[1], element) : r.parts(operands[1]))];
  const positions = mask.map((lane) => (lane < from.count ? lane : lane - from.count + first.length * count));
  const made = new Map<string, Value>();
  const registers = times(Math.ceil(type.count / count), (index) => {
    const wanted = times(count, (lane) => positions.at(index * count + lane) ?? -1);
    const result = made.get(wanted.join()) ?? gatherRegister(r, sources, wanted);
    made.set(wanted.join(), result);
    return result;
  });
  return r.join(type, registers);
}

function gatherRegister(r: Rewriter, sources: readonly Value[], wanted: readonly number[]): Value {
  const count = wanted.length;
  const sourceOf = (position: number): number => Math.floor(position / count);
  const used = [...new Set(wanted.map(sourceOf))].filter((source) => source >= 0);
  if (used.length === 0) return r.fn.undef(r.fn.type(sources[0]));
  const defined = wanted.filter((position) => position >= 0);
  if (defined.length > 1 && defined.every((position) => position === defined[0])) {
    const splat = shuffleRegisters(r, sources[used[0]], sources[used[0]], repeat(defined[0] % count, count));
    r.uniform.add(splat);
    return splat;
  }
  let result = sources[used[0]];
  let placed = wanted.map((position) => (sourceOf(position) === used[0] ? position % count : -1));
  for (const source of used.length === 1 ? used : used.slice(1)) {
    const mask = wanted.map((position, lane) =>
      sourceOf(position) === source ? count + (position % count) : placed[lane],
    );
    result = shuffleRegisters(r, result, sources[source], mask);
    placed = mask.map((lane, index) => (lane < 0 ? -1 : index));
  }
  return result;
}
