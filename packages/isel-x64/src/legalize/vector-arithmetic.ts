/** Lane-wise operations on registers. Where SSE2 has no instruction, these are the short sequences that stand in. */
import {
  f64,
  FloatPredicate,
  i1,
  i16,
  i32,
  i64,
  i8,
  IntegerPredicate,
  integerType,
  isSignedPredicate,
  negatePredicate,
  Op,
  swapPredicate,
  vectorType,
  type Type,
  type Value,
} from '@spillway/ir';
import { isPowerOfTwo, log2 } from './division.js';
import { registerOf, times } from './parts.js';
import type { Rewriter } from './rewriter.js';
import { signedBits, uniformConstant, unsignedBits } from './vector-facts.js';
import { inPairs, maskRegisters, resizeLanes } from './vector-registers.js';
import { blend, shuffleRegisters, view } from './vector-shuffles.js';

const LOW_HALF = 0xffffffffn;

/** Whether `computeRegisters` does this operation on lanes of this type. */
export function hasRegisterForm(op: Op, element: Type): boolean {
  if (element === i1) return op >= Op.And && op <= Op.Xor;
  // prettier-ignore
  switch (op) {
    case Op.Add: case Op.Sub: case Op.And: case Op.Or: case Op.Xor:
    case Op.FAdd: case Op.FSub: case Op.FMul: case Op.FDiv: case Op.Sqrt:
      return true;
    case Op.Mul:
      return element !== i8;
    case Op.SMin: case Op.SMax: case Op.SMulHigh: case Op.UMulHigh:
      return element === i16;
    case Op.UMin: case Op.UMax: case Op.UAddSat: case Op.SAddSat: case Op.USubSat: case Op.SSubSat:
      return element.bits <= 16;
    default:
      return false;
  }
}

/** Does an operation of one or two operands on each register. */
export function computeRegisters(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op = fn.op(value);
  const type = fn.type(value);
  const [left, right] = fn.operands(value);
  const a = r.parts(left);
  if (op === Op.Sqrt)
    return r.join(
      type,
      a.map((register) => r.unary(op, register)),
    );
  const b = type.element === i1 ? maskRegisters(r, right, fn.type(a[0]).element) : r.parts(right);
  return r.join(
    type,
    a.map((register, index) => compute(r, op, register, b[index])),
  );
}

function compute(r: Rewriter, op: Op, a: Value, b: Value): Value {
  const { element } = r.fn.type(a);
  if (op === Op.Mul && element !== i16) return (element === i32 ? multiplyDwords : multiplyQwords)(r, a, b);
  if (op >= Op.SMin && op <= Op.UMax && element === i32) {
    return view(
      r,
      r.binary(op === Op.SMin || op === Op.UMin ? Op.SMin : Op.SMax, view(r, a, i16), view(r, b, i16)),
      i32,
    );
  }
  if (op === Op.UMin && element === i16) return r.sub(a, r.binary(Op.USubSat, a, b));
  if (op === Op.UMax && element === i16) return r.add(b, r.binary(Op.USubSat, a, b));
  if (op < Op.Shl || op > Op.AShr) return r.binary(op, a, b);
  if (op === Op.AShr && (element === i8 || element === i64)) {
    // Shift zeros in, then spread the sign from where it has gone.
    const sign = compute(r, Op.LShr, r.constant(r.fn.type(a), 1n << BigInt(element.bits - 1)), b);
    return r.sub(r.binary(Op.Xor, compute(r, Op.LShr, a, b), sign), sign);
  }
  if (element !== i8 || uniformConstant(r.fn, a) !== undefined)
    return r.binary(op, a, element === i8 ? r.by(Op.And, b, 7) : b);
  const amount = Number(uniformConstant(r.fn, b)) & 7;
  return r.by(Op.And, view(r, r.by(op, view(r, a, i16), amount), i8), op === Op.Shl ? 0xff << amount : 0xff >> amount);
}

/** Whether a minimum or maximum of `i32` is of numbers so small that the instruction for words finds it too. */
export function isShortExtremum(r: Rewriter, value: Value): boolean {
  const { fn } = r;
  const op = fn.op(value);
  if (op < Op.SMin || op > Op.UMax || fn.type(value).element !== i32) return false;
  const fits = (register: Value): boolean =>
    op <= Op.SMax ? signedBits(fn, register) <= 16 : unsignedBits(fn, register) < 16;
  return fn.operands(value).every((operand) => r.parts(operand).every(fits));
}

/** Whether a shift moves all the lanes of each register equally, as SSE2's do. */
export function isUniformShift(r: Rewriter, shift: Value): boolean {
  const { element } = r.fn.type(shift);
  const isUniform = (amount: Value): boolean =>
    uniformConstant(r.fn, amount) !== undefined || (element !== i8 && r.uniform.has(amount));
  return element !== i1 && r.parts(r.fn.operand(shift, 1)).every(isUniform);
}

/** `pmuludq`: the selector sees through the masks. */
function multiplyLowHalves(r: Rewriter, a: Value, b: Value): Value {
  return r.mul(r.by(Op.And, view(r, a, i64), LOW_HALF), r.by(Op.And, view(r, b, i64), LOW_HALF));
}

/** Only lanes that fit 16 bits multiply at once, by `pmaddwd`. Otherwise the even and the odd lanes go apart. */
function multiplyDwords(r: Rewriter, a: Value, b: Value): Value {
  if (signedBits(r.fn, a) <= 16 && signedBits(r.fn, b) <= 16) return r.mul(a, b);
  const shifted = multiplyByShifting(r, a, b);
  if (shifted !== undefined) return shifted;
  const oddLanes = (register: Value): Value =>
    r.uniform.has(register) ? register : shuffleRegisters(r, register, register, [1, 1, 3, 3]);
  const evens = view(r, multiplyLowHalves(r, a, b), i32);
  const odds = view(r, multiplyLowHalves(r, oddLanes(a), oddLanes(b)), i32);
  return shuffleRegisters(r, evens, odds, [0, 4, 2, 6]);
}

function multiplyQwords(r: Rewriter, a: Value, b: Value): Value {
  const cross = (high: Value, low: Value): Value =>
    unsignedBits(r.fn, high) <= 32 ? r.fn.zero(r.fn.type(a)) : multiplyLowHalves(r, r.by(Op.LShr, high, 32), low);
  return (
    multiplyByShifting(r, a, b) ?? r.add(multiplyLowHalves(r, a, b), r.by(Op.Shl, r.add(cross(a, b), cross(b, a)), 32))
  );
}

/** Multiplies by a constant that is the sum or difference of two powers of two. */
function multiplyByShifting(r: Rewriter, a: Value, b: Value): Value | undefined {
  const constant = uniformConstant(r.fn, b);
  if (constant === undefined || constant <= 0n) return undefined;
  const lowest = constant & -constant;
  const timesPower = (power: bigint): Value => r.by(Op.Shl, a, log2(power));
  if (constant === lowest) return timesPower(lowest);
  if (isPowerOfTwo(constant - lowest)) return r.add(timesPower(constant - lowest), timesPower(lowest));
  return isPowerOfTwo(constant + lowest) ? r.sub(timesPower(constant + lowest), timesPower(lowest)) : undefined;
}

/** Compares two vectors, giving a mask whose lanes are as wide as theirs. */
export function compareRegisters(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const [a, b] = fn.operands(value).map((operand) => r.parts(operand));
  const compare: (r: Rewriter, predicate: number, a: Value, b: Value) => Value =
    fn.op(value) === Op.ICmp ? compareIntegers : compareFloats;
  return r.join(
    fn.type(value),
    a.map((register, index) => compare(r, fn.immediate(value), register, b[index])),
  );
}

/** SSE2 has only "equal" and "signed greater", on lanes of up to 32 bits. */
function compareIntegers(r: Rewriter, predicate: IntegerPredicate, a: Value, b: Value): Value {
  const { Eq, Sgt, Slt, Ult } = IntegerPredicate;
  const { bits } = r.fn.type(a).element;
  const isNegation = predicate % 2 === 1;
  if (isNegation) return r.by(Op.Xor, compareIntegers(r, negatePredicate(predicate), a, b), -1);
  if (predicate === Slt || predicate === Ult) return compareIntegers(r, swapPredicate(predicate), b, a);

  // Flipping a top bit makes a signed comparison unsigned. The low half of an `i64` always compares unsigned.
  const isSigned = isSignedPredicate(predicate) || Math.max(unsignedBits(r.fn, a), unsignedBits(r.fn, b)) < bits;
  const flipped = predicate === Eq ? 0n : (isSigned ? 0n : 1n << BigInt(bits - 1)) | (bits === 64 ? 1n << 31n : 0n);
  const [left, right] = [a, b].map((register) => {
    const biased = r.by(Op.Xor, register, flipped);
    return bits === 64 ? view(r, biased, i32) : biased;
  });
  const mask = (test: IntegerPredicate): Value => r.cast(Op.SExt, r.icmp(test, left, right), r.fn.type(left));
  if (bits < 64) return mask(predicate === Eq ? Eq : Sgt);
  const spread = (halves: Value, lanes: number[]): Value => shuffleRegisters(r, halves, halves, lanes);
  const equal = mask(Eq);
  if (predicate === Eq) return view(r, r.binary(Op.And, equal, spread(equal, [1, 0, 3, 2])), i64);
  const greater = mask(Sgt);
  return view(
    r,
    spread(r.binary(Op.Or, greater, r.binary(Op.And, equal, spread(greater, [0, 0, 2, 2]))), [1, 1, 3, 3]),
    i64,
  );
}

/** `cmpps` knows "less" and its negations, but not "greater", and has no one test for `one` or `ueq`. */
function compareFloats(r: Rewriter, predicate: FloatPredicate, a: Value, b: Value): Value {
  const { False, True, One, Ueq, Ogt, Oge, Ult, Ule, Ord, Uno, Une, Oeq } = FloatPredicate;
  const type = registerOf(integerType(r.fn.type(a).element.bits));
  if (predicate === False || predicate === True) return r.constant(type, predicate === True ? -1 : 0);
  if (predicate === One) return r.binary(Op.And, compareFloats(r, Ord, a, b), compareFloats(r, Une, a, b));
  if (predicate === Ueq) return r.binary(Op.Or, compareFloats(r, Uno, a, b), compareFloats(r, Oeq, a, b));
  const swaps = predicate === Ogt || predicate === Oge || predicate === Ult || predicate === Ule;
  const greaterAndLess = FloatPredicate.One;
  return r.cast(Op.SExt, swaps ? r.fcmp(predicate ^ greaterAndLess, b, a) : r.fcmp(predicate, a, b), type);
}

/** Chooses lane by lane. */
export function selectRegisters(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const [condition, ifTrue, ifFalse] = fn.operands(value);
  const a = r.parts(ifTrue);
  const lane = integerType(fn.type(a[0]).element.bits);
  const b = fn.type(value).element === i1 ? maskRegisters(r, ifFalse, lane) : r.parts(ifFalse);
  return r.join(
    fn.type(value),
    maskRegisters(r, condition, lane).map((mask, index) => choose(r, mask, a[index], b[index])),
  );
}

function choose(r: Rewriter, mask: Value, a: Value, b: Value): Value {
  const { fn } = r;
  if (fn.op(mask) === Op.Xor && uniformConstant(fn, fn.operand(mask, 1)) === -1n)
    return choose(r, fn.operand(mask, 0), b, a);
  const test = fn.op(mask) === Op.SExt ? fn.operand(mask, 0) : mask;
  if (
    fn.op(test) === Op.FCmp &&
    fn.immediate(test) === FloatPredicate.Olt &&
    fn.type(fn.operand(test, 0)) === fn.type(a)
  ) {
    // The selector knows these as `minps` and `maxps`.
    const [less, greater] = fn.operands(test);
    if (isSame(r, less, a) && isSame(r, greater, b)) return r.select(r.fcmp(FloatPredicate.Olt, a, b), a, b);
    if (isSame(r, less, b) && isSame(r, greater, a)) return r.select(r.fcmp(FloatPredicate.Ogt, a, b), a, b);
  }
  return blend(r, mask, a, b);
}

function isSame({ fn }: Rewriter, a: Value, b: Value): boolean {
  return (
    a === b ||
    (fn.op(a) === Op.Aggregate && fn.op(b) === Op.Aggregate && fn.operands(a).join() === fn.operands(b).join())
  );
}

/** Whether `convertRegisters` does this conversion. */
export function hasRegisterConversion(op: Op, from: Type, to: Type): boolean {
  if (op === Op.SIToFP || op === Op.IntToPtr) return from === (op === Op.SIToFP ? i32 : i64);
  if (op === Op.FPToSI || op === Op.PtrToInt) return to === (op === Op.FPToSI ? i32 : i64);
  return op !== Op.UIToFP && op !== Op.FPToUI && to !== i1;
}

/** Converts the lanes of a vector. */
export function convertRegisters(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op = fn.op(value);
  const type = fn.type(value);
  const { element, count } = type;
  const source = fn.operand(value, 0);
  const from = fn.type(source).element;
  if (from === i1) {
    return r.join(
      type,
      maskRegisters(r, source, element).map((mask) => (op === Op.SExt ? mask : r.by(Op.And, mask, 1))),
    );
  }
  const registers = r.parts(source);
  if (op === Op.PtrToInt || op === Op.IntToPtr) return r.join(type, registers);
  if (op <= Op.SExt) return r.join(type, resizeLanes(r, registers, count, element, op === Op.SExt ? 'sign' : 'zero'));
  if (from.bits === element.bits)
    return r.join(
      type,
      registers.map((register) => r.cast(op, register, registerOf(element))),
    );

  // To or from `double`, two lanes at a time. The selector takes the shuffle and the conversion as one.
  const halfOf = (register: Value, mask: number[]): Value => r.shuffle(register, fn.undef(fn.type(register)), mask);
  if (element === f64) {
    return r.join(
      type,
      times(Math.ceil(count / 2), (index) => {
        const register = registers[index >> 1];
        const low = index % 2 === 0 ? register : shuffleRegisters(r, register, register, [2, 3, 2, 3]);
        return r.cast(op, halfOf(low, [0, 1]), registerOf(f64));
      }),
    );
  }
  const halves = registers.map((register) => halfOf(r.cast(op, register, vectorType(element, 2)), [0, 1, -1, -1]));
  return r.join(
    type,
    inPairs(halves, (a, b) => (a === b ? a : shuffleRegisters(r, a, b, [0, 1, 4, 5]))),
  );
}
