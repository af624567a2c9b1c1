/**
 * Any shuffle of two registers, as shuffles that are one SSE2 instruction each: an interleave (`punpck`), `pshufd`,
 * `shufps`, `movss`, `pshuflw`, `pshufhw` or a shift by bytes. In a mask, -1 stands for any lane.
 */
import {
  Flag,
  i16,
  i32,
  i8,
  integerType,
  isConstantOp,
  Op,
  TypeKind,
  vectorType,
  type Type,
  type Value,
} from '@spillway/ir';
import { registerOf, times } from './parts.js';
import type { Rewriter } from './rewriter.js';
import { signedBits, unsignedBits, vectorBits } from './vector-facts.js';

type Mask = readonly number[];

/** The same bits, as lanes of another type. */
export function view(r: Rewriter, register: Value, element: Type): Value {
  const { fn } = r;
  const type = registerOf(element);
  if (fn.type(register) === type) return register;
  if (fn.op(register) === Op.Bitcast) return view(r, fn.operand(register, 0), element);
  if (fn.op(register) !== Op.Aggregate) return r.bitcast(register, type);
  const bits = vectorBits(fn, register);
  return fn.aggregate(
    type,
    times(type.count, (lane) => fn.constantOfBits(element, bits >> BigInt(lane * element.bits))),
  );
}

/** The mask that takes lanes from the low or high halves of two registers in turn. */
export function interleaveMask(count: number, high: boolean): number[] {
  return times(count, (lane) => (high ? count / 2 : 0) + (lane >> 1) + (lane % 2) * count);
}

/** Takes lanes from the low or high halves of two registers in turn. */
export function interleave(r: Rewriter, a: Value, b: Value, high: boolean): Value {
  return r.shuffle(a, b, interleaveMask(r.fn.type(a).count, high));
}

/** The range that packed lanes must be in: that of a signed or of an unsigned integer of half their width. */
type Range = Flag.NoSignedWrap | Flag.NoUnsignedWrap;

/** Halves the lanes of two registers of `i16` or `i32` into one. They must be in range, for the instruction saturates. */
export function pack(r: Rewriter, a: Value, b: Value, range: Range): Value {
  return halve(r, concatenate(r, a, b), range);
}

/** Like `pack`, for lanes of any value. The selector sees through the clamp. */
export function packSaturating(r: Rewriter, a: Value, b: Value, range: Range): Value {
  const size = 2 ** (r.fn.type(a).element.bits / 2);
  const low = range === Flag.NoSignedWrap ? -size / 2 : 0;
  return halve(r, r.by(Op.SMin, r.by(Op.SMax, concatenate(r, a, b), low), low + size - 1), range);
}

function concatenate(r: Rewriter, a: Value, b: Value): Value {
  return r.shuffle(
    a,
    b,
    times(2 * r.fn.type(a).count, (lane) => lane),
  );
}

function halve(r: Rewriter, lanes: Value, range: Range): Value {
  const { count, element } = r.fn.type(lanes);
  const packed = r.cast(Op.Trunc, lanes, vectorType(integerType(element.bits / 2), count));
  r.fn.setFlags(packed, range);
  return packed;
}

/** The low halves of the lanes of two registers of `i16` or `i32`. */
export function truncatePair(r: Rewriter, a: Value, b: Value): Value {
  const { fn } = r;
  const bytes = fn.type(a).element === i16;
  const fitted = (register: Value): Value => {
    if (bytes) return unsignedBits(fn, register) <= 8 ? register : r.by(Op.And, register, 0xff);
    return signedBits(fn, register) <= 16 ? register : r.by(Op.AShr, r.by(Op.Shl, register, 16), 16);
  };
  const first = fitted(a);
  return pack(r, first, a === b ? first : fitted(b), bytes ? Flag.NoUnsignedWrap : Flag.NoSignedWrap);
}

/** Takes bits from `ifSet` where an integer mask has ones, and from `ifClear` elsewhere. */
export function blend(r: Rewriter, mask: Value, ifSet: Value, ifClear: Value): Value {
  const { element } = r.fn.type(mask);
  const taken = r.binary(Op.And, mask, view(r, ifSet, element));
  const kept = r.binary(Op.And, r.by(Op.Xor, mask, -1), view(r, ifClear, element));
  return view(r, r.binary(Op.Or, kept, taken), r.fn.type(ifSet).element);
}

/** Shuffles two registers of one type. */
export function shuffleRegisters(r: Rewriter, a: Value, b: Value, wanted: Mask): Value {
  const { fn } = r;
  const type = fn.type(a);
  const { count, element } = type;
  const sourceOf = (lane: number): Value => (lane < count ? a : b);
  const mask = wanted.map((lane) =>
    lane < 0 || fn.op(sourceOf(lane)) === Op.Undef ? -1 : a === b ? lane % count : lane,
  );
  if (mask.every((lane) => lane < 0 || isConstantOp(fn.op(sourceOf(lane))))) {
    if (mask.every((lane) => lane < 0)) return fn.undef(type);
    return fn.aggregate(
      type,
      mask.map((lane) => (lane < 0 ? fn.zero(element) : fn.constantMember(sourceOf(lane), lane % count))),
    );
  }
  if (mask.every((lane) => lane < 0 || lane >= count)) return shuffleRegisters(r, b, b, mask);
  if (matches(mask, (lane) => lane)) return a;
  if (mask.every((lane) => lane < count)) b = a;

  const inLanesOf = (lanes: Type, converted: Mask): Value => {
    const first = view(r, a, lanes);
    return view(r, shuffleRegisters(r, first, a === b ? first : view(r, b, lanes), converted), element);
  };
  if (count === 2)
    return inLanesOf(
      i32,
      mask.flatMap((lane) => (lane < 0 ? [-1, -1] : [2 * lane, 2 * lane + 1])),
    );
  if (element.kind === TypeKind.Float) return inLanesOf(i32, mask);
  if (count === 4) return a === b ? permute(r, a, mask) : (interleaved(r, a, b, mask) ?? mixDwords(r, a, b, mask));
  const pairs = pairedMask(mask);
  if (pairs !== undefined) return inLanesOf(integerType(2 * element.bits), pairs);
  return (
    interleaved(r, a, b, mask) ??
    shifted(r, a, b, mask) ??
    (count === 8 && a === b ? permuteWords(r, a, mask) : undefined) ??
    everyOther(r, a, b, mask) ??
    (count === 8 ? mixWords(r, a, b, mask) : mixBytes(r, a, b, mask))
  );
}

function matches(mask: Mask, expected: (index: number) => number): boolean {
  return mask.every((lane, index) => lane < 0 || lane === expected(index));
}

/** The same shuffle on lanes twice as wide, if lanes move in aligned pairs. */
function pairedMask(mask: Mask): number[] | undefined {
  const pairs = times(mask.length / 2, (index) => Math.max(mask[2 * index], mask[2 * index + 1]) >> 1);
  return matches(mask, (index) => 2 * pairs[index >> 1] + (index % 2)) ? pairs : undefined;
}

/** One `pshufd`, `pshuflw` or `pshufhw`, or nothing if no lane moves. */
function permute(r: Rewriter, a: Value, mask: Mask): Value {
  if (matches(mask, (lane) => lane)) return a;
  return r.shuffle(
    a,
    r.fn.undef(r.fn.type(a)),
    mask.map((lane, index) => (lane < 0 ? index : lane)),
  );
}

function interleaved(r: Rewriter, a: Value, b: Value, mask: Mask): Value | undefined {
  const count = mask.length;
  for (const high of [false, true]) {
    const pattern = interleaveMask(count, high);
    if (matches(mask, (index) => (a === b ? pattern[index] % count : pattern[index]))) return interleave(r, a, b, high);
    if (matches(mask, (index) => pattern[index] ^ count)) return interleave(r, b, a, high);
  }
  return undefined;
}

/** A mask that only slides one register along, with lanes that do not matter coming in. */
function shifted(r: Rewriter, a: Value, b: Value, mask: Mask): Value | undefined {
  const first = mask.findIndex((lane) => lane >= 0);
  const distance = mask[first] - first;
  if (a !== b || !matches(mask, (index) => index + distance)) return undefined;
  const bytes = view(r, a, i8);
  const zero = r.fn.zero(r.fn.type(bytes));
  const offset = (distance * 16) / mask.length;
  const slid =
    offset > 0
      ? r.shuffle(
          bytes,
          zero,
          times(16, (index) => index + offset),
        )
      : r.shuffle(
          zero,
          bytes,
          times(16, (index) => index + offset + 16),
        );
  return view(r, slid, r.fn.type(a).element);
}

/** A mask that takes all the even lanes, or all the odd ones. */
function everyOther(r: Rewriter, a: Value, b: Value, mask: Mask): Value | undefined {
  const parity = [0, 1].find((start) => matches(mask, (index) => 2 * index + start));
  if (parity === undefined) return undefined;
  const { bits } = r.fn.type(a).element;
  const lowered = (register: Value): Value =>
    r.by(bits === 8 ? Op.LShr : Op.AShr, view(r, register, integerType(2 * bits)), parity * bits);
  const first = lowered(a);
  return truncatePair(r, first, a === b ? first : lowered(b));
}

/** `shufps` takes its low half from one register and its high half from another. Two of them make any shuffle. */
function mixDwords(r: Rewriter, a: Value, b: Value, mask: Mask): Value {
  const fromB = mask.filter((lane) => lane >= 4);
  const fromA = mask.filter((lane) => lane >= 0 && lane < 4);
  const shufps = (low: Value, high: Value, lanes: Mask): Value =>
    r.shuffle(
      low,
      high,
      lanes.map((lane, index) => (Math.max(lane, 0) % 4) + (index < 2 ? 0 : 4)),
    );
  const halvesFrom = (first: number): boolean =>
    mask.every((lane, index) => lane < 0 || lane >> 2 === ((index >> 1) ^ first));
  if (halvesFrom(0)) return shufps(a, b, mask);
  if (halvesFrom(1)) return shufps(b, a, mask);
  if (fromB.length > fromA.length)
    return mixDwords(
      r,
      b,
      a,
      mask.map((lane) => (lane < 0 ? lane : lane ^ 4)),
    );
  if (matches(mask, (index) => index || 4)) return r.shuffle(a, b, [4, 1, 2, 3]);
  if (fromB.length === 2) {
    const gathered = [...fromA, ...fromB];
    return permute(
      r,
      shufps(a, b, gathered),
      mask.map((lane) => gathered.indexOf(lane)),
    );
  }
  // The lone lane of `b` first joins its neighbour.
  const lone = mask.indexOf(fromB[0]);
  const joined = shufps(b, a, [mask[lone], -1, mask[lone ^ 1], -1]);
  const lanes = mask.with(lone, 0).with(lone ^ 1, 2);
  return lone < 2 ? shufps(joined, a, lanes) : shufps(a, joined, lanes);
}

/** Works if each half of the result draws on at most two dwords: those move into the half, then its words are sorted. */
function permuteWords(r: Rewriter, a: Value, mask: Mask): Value | undefined {
  const dwords: number[] = [];
  for (const half of [0, 1]) {
    const needed = [
      ...new Set(
        mask
          .slice(4 * half, 4 * half + 4)
          .filter((lane) => lane >= 0)
          .map((lane) => lane >> 1),
      ),
    ];
    if (needed.length > 2) return undefined;
    const inPlace = needed.every((dword) => dword >> 1 === half);
    dwords.push(...(inPlace ? [2 * half, 2 * half + 1] : [needed[0], needed.at(1) ?? -1]));
  }
  const lanes = mask.map((lane, index) =>
    lane < 0 ? -1 : 2 * dwords.indexOf(lane >> 1, 2 * (index >> 2)) + (lane % 2),
  );
  const gathered = matches(dwords, (index) => index) ? a : view(r, permute(r, view(r, a, i32), dwords), i16);
  const low = permute(
    r,
    gathered,
    lanes.map((lane, index) => (index < 4 ? lane : -1)),
  );
  return permute(
    r,
    low,
    lanes.map((lane, index) => (index < 4 ? -1 : lane)),
  );
}

/** Interleaves the two sources once each is in order, if the mask takes from them in turn. */
function alternating(r: Rewriter, a: Value, b: Value, mask: Mask): Value | undefined {
  const count = mask.length;
  if (a === b || !mask.every((lane, index) => lane < 0 || lane >= count === (index % 2 === 1))) return undefined;
  const [evens, odds] = [0, 1].map((parity) =>
    shuffleRegisters(
      r,
      a,
      b,
      times(count, (index) => mask.at(2 * index + parity) ?? -1),
    ),
  );
  return interleave(r, evens, odds, false);
}

/** The last resort for words: each that is out of place moves through a general register. */
function mixWords(r: Rewriter, a: Value, b: Value, mask: Mask): Value {
  const index = (lane: number): Value => r.fn.integer(i32, lane % 8);
  const base =
    mask.filter((lane, at) => lane === at + 8).length > mask.filter((lane, at) => lane === at).length ? 8 : 0;
  return (
    alternating(r, a, b, mask) ??
    mask.reduce<Value>(
      (result, lane, at) =>
        lane < 0 || lane === at + base
          ? result
          : r.insertElement(result, r.extractElement(lane < 8 ? a : b, index(lane)), index(at)),
      base === 0 ? a : b,
    )
  );
}

/** The last resort for bytes: they are widened, shuffled as words and packed again. */
function mixBytes(r: Rewriter, a: Value, b: Value, mask: Mask): Value {
  const { fn } = r;
  if (a !== b) {
    const from = (source: number): Value =>
      shuffleRegisters(
        r,
        a,
        b,
        mask.map((lane) => (lane >> 4 === source ? lane : -1)),
      );
    const chosen = fn.aggregate(
      fn.type(a),
      mask.map((lane) => fn.integer(i8, lane < 16 ? -1 : 0)),
    );
    return alternating(r, a, b, mask) ?? blend(r, chosen, from(0), from(1));
  }
  const doubled = times(8, (index) => Math.max(mask[2 * index], mask[2 * index + 1]));
  const isDoubled = matches(mask, (index) => doubled[index >> 1]);
  const filler = isDoubled ? a : fn.zero(fn.type(a));
  const [low, high] = [false, true].map((half) => view(r, interleave(r, a, filler, half), i16));
  if (isDoubled) return view(r, shuffleRegisters(r, low, high, doubled), i8);
  const [first, second] = [0, 8].map((start) => shuffleRegisters(r, low, high, mask.slice(start, start + 8)));
  return pack(r, first, second, Flag.NoUnsignedWrap);
}
