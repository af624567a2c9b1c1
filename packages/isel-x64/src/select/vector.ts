/**
 * SSE2. Legalisation has left only vector instructions that are one machine instruction each, or one of a few pairs:
 * an extended comparison, a choice on a comparison, a product of masked lanes, a truncation of two registers joined,
 * a conversion of half a register, an average.
 */
import {
  f32,
  f64,
  Flag,
  FloatPredicate,
  i16,
  i32,
  i64,
  IntegerPredicate,
  isCommutative,
  NO_BLOCK,
  Op,
  type Type,
  type Value,
} from '@spillway/ir';
import { NO_REGISTER } from '@spillway/mir';
import { Operation, Width } from '@spillway/x64';
import { repeat } from '../legalize/parts.js';
import { uniformConstant, unsignedBits } from '../legalize/vector-facts.js';
import { poolAddress, wordsOf } from './constants.js';
import type { Argument } from './emitter.js';
import type { Selection } from './selection.js';
import { selectExtraction, selectInsertion, selectShuffle } from './vector-lanes.js';

const { Generic: NONE } = Operation;

/** The instruction for lanes of 8, 16, 32 and 64 bits. */
// prettier-ignore
const laneOperations: Partial<Record<Op, readonly Operation[]>> = {
  [Op.Add]: [Operation.Paddb, Operation.Paddw, Operation.Paddd, Operation.Paddq],
  [Op.Sub]: [Operation.Psubb, Operation.Psubw, Operation.Psubd, Operation.Psubq],
  [Op.Mul]: [NONE, Operation.Pmullw, Operation.Pmaddwd, Operation.Pmuludq],
  [Op.And]: [Operation.Pand, Operation.Pand, Operation.Pand, Operation.Pand],
  [Op.Or]: [Operation.Por, Operation.Por, Operation.Por, Operation.Por],
  [Op.Xor]: [Operation.Pxor, Operation.Pxor, Operation.Pxor, Operation.Pxor],
  [Op.Shl]: [NONE, Operation.Psllw, Operation.Pslld, Operation.Psllq],
  [Op.LShr]: [NONE, Operation.Psrlw, Operation.Psrld, Operation.Psrlq],
  [Op.AShr]: [NONE, Operation.Psraw, Operation.Psrad],
  [Op.UMin]: [Operation.Pminub],
  [Op.UMax]: [Operation.Pmaxub],
  [Op.SMin]: [NONE, Operation.Pminsw],
  [Op.SMax]: [NONE, Operation.Pmaxsw],
  [Op.UAddSat]: [Operation.Paddusb, Operation.Paddusw],
  [Op.SAddSat]: [Operation.Paddsb, Operation.Paddsw],
  [Op.USubSat]: [Operation.Psubusb, Operation.Psubusw],
  [Op.SSubSat]: [Operation.Psubsb, Operation.Psubsw],
  [Op.UMulHigh]: [NONE, Operation.Pmulhuw],
  [Op.SMulHigh]: [NONE, Operation.Pmulhw],
  [Op.FAdd]: [NONE, NONE, Operation.Addps, Operation.Addpd],
  [Op.FSub]: [NONE, NONE, Operation.Subps, Operation.Subpd],
  [Op.FMul]: [NONE, NONE, Operation.Mulps, Operation.Mulpd],
  [Op.FDiv]: [NONE, NONE, Operation.Divps, Operation.Divpd],
  [Op.Sqrt]: [NONE, NONE, Operation.Sqrtps, Operation.Sqrtpd],
  [Op.SIToFP]: [NONE, NONE, Operation.Cvtdq2ps, Operation.Cvtdq2pd],
  [Op.FPExt]: [NONE, NONE, NONE, Operation.Cvtps2pd],
  [Op.FPTrunc]: [NONE, NONE, Operation.Cvtpd2ps],
};

const equalities = [Operation.Pcmpeqb, Operation.Pcmpeqw, Operation.Pcmpeqd];
const orderings = [Operation.Pcmpgtb, Operation.Pcmpgtw, Operation.Pcmpgtd];

/** The predicates of `cmpps`, in the order of its immediate. */
// prettier-ignore
const floatPredicates = [
  FloatPredicate.Oeq, FloatPredicate.Olt, FloatPredicate.Ole, FloatPredicate.Uno,
  FloatPredicate.Une, FloatPredicate.Uge, FloatPredicate.Ugt, FloatPredicate.Ord,
];

function laneSizeIndex(type: Type): number {
  return Math.log2(type.element.size);
}

function laneOperation(op: Op, type: Type): Operation {
  const operation = laneOperations[op]?.at(laneSizeIndex(type)) ?? NONE;
  if (operation === NONE) throw new Error(`${Op[op]} on ${type.toString()} was not legalised`);
  return operation;
}

/** Like `Selection.source`, but outside loops a constant is read straight from memory too. */
function vectorSource(s: Selection, value: Value): Argument {
  const inMemory = s.ir.op(value) === Op.Aggregate && uniformConstant(s.ir, value) !== -1n;
  return inMemory && s.survey.hoistingTarget(s.irBlock) === NO_BLOCK
    ? poolAddress(s, wordsOf(s.ir, value))
    : s.source(value);
}

/** Selects a pure operation whose result or first operand is a vector. */
export function selectVector(s: Selection, value: Value): void {
  const { ir } = s;
  const op = ir.op(value);
  const type = ir.type(value);
  const [a, b, c] = ir.operands(value);
  const binary = (operation: Operation, left: Value, right: Value, immediate?: number): void =>
    void s.emitTied(operation, Width.W32, s.result(value), s.use(left), vectorSource(s, right), immediate);
  const unary = (operation: Operation, source: Argument): void =>
    void s.emit(operation, Width.W32, s.result(value), source);
  // prettier-ignore
  switch (op) {
    case Op.Shuffle: return type === ir.type(a) ? selectShuffle(s, value) : selectConversion(s, value, a);
    case Op.InsertElement: return selectInsertion(s, value);
    case Op.ExtractElement: return selectExtraction(s, value);
    case Op.Shl: case Op.LShr: case Op.AShr: return selectShift(s, value);
    case Op.Bitcast: return unary(Operation.Pmovmskb, s.use(ir.operand(a, 0)));
    case Op.Sqrt: return unary(laneOperation(op, type), s.source(a));
    case Op.SIToFP: case Op.FPToSI: case Op.FPExt: return selectConversion(s, value, value);
    case Op.Trunc: {
      const signed = type.element === i16 ? Operation.Packssdw : Operation.Packsswb;
      const [low, high] = ir.operands(ir.op(a) === Op.SMin ? ir.operand(ir.operand(a, 0), 0) : a);
      return binary(ir.has(value, Flag.NoUnsignedWrap) ? Operation.Packuswb : signed, low, high);
    }
    case Op.SExt: {
      const [left, right] = ir.operands(a);
      const predicate = ir.immediate(a);
      if (ir.op(a) === Op.ICmp) return binary((predicate === IntegerPredicate.Eq ? equalities : orderings)[laneSizeIndex(type)], left, right);
      return binary(type.element === i32 ? Operation.Cmpps : Operation.Cmppd, left, right, floatPredicates.indexOf(predicate));
    }
    case Op.Select: {
      const [least, greatest] = type.element === f64 ? [Operation.Minpd, Operation.Maxpd] : [Operation.Minps, Operation.Maxps];
      return binary(ir.immediate(a) === FloatPredicate.Olt ? least : greatest, b, c);
    }
    default: {
      if (op === Op.And && isComplement(s, a)) return binary(Operation.Pandn, ir.operand(a, 0), b);
      if (op === Op.And && isComplement(s, b)) return binary(Operation.Pandn, ir.operand(b, 0), a);
      if (op === Op.Sub && isAverage(s, value)) return binary(type.element === i16 ? Operation.Pavgw : Operation.Pavgb, ir.operand(a, 0), ir.operand(a, 1));
      if (op === Op.Mul && type.element === i32) return selectShortProduct(s, value);
      const [left, right] = op === Op.Mul && type.element === i64 ? [unmasked(s, a), unmasked(s, b)] : [a, b];
      const swaps = isCommutative(op) && (s.isRemade(left) || (s.canFoldLoad(left) && !s.canFoldLoad(right)));
      return binary(laneOperation(op, type), swaps ? right : left, swaps ? left : right);
    }
  }
}

/** `double` fills twice the room: the other type's two lanes are shuffled out of a register, or into one. */
function selectConversion(s: Selection, value: Value, conversion: Value): void {
  const { ir } = s;
  const op = ir.op(conversion);
  const operand = ir.operand(conversion, 0);
  const type = ir.type(conversion);
  const truncation = ir.type(operand).element === f32 ? Operation.Cvttps2dq : Operation.Cvttpd2dq;
  const source = type.element === f64 ? s.use(ir.operand(operand, 0)) : s.source(operand);
  s.emit(op === Op.FPToSI ? truncation : laneOperation(op, type), Width.W32, s.result(value), source);
}

function isComplement(s: Selection, value: Value): boolean {
  const { ir } = s;
  return (
    ir.op(value) === Op.Xor && ir.blockOf(value) === s.irBlock && uniformConstant(ir, ir.operand(value, 1)) === -1n
  );
}

/** Whether a difference is (a | b) − ((a ^ b) >> 1), on bytes or words. */
function isAverage({ ir }: Selection, difference: Value): boolean {
  const [either, half] = ir.operands(difference);
  if (ir.type(difference).count < 8 || ir.op(either) !== Op.Or || ir.op(half) !== Op.LShr) return false;
  const [unequal, amount] = ir.operands(half);
  return (
    ir.op(unequal) === Op.Xor &&
    uniformConstant(ir, amount) === 1n &&
    ir.operands(unequal).join() === ir.operands(either).join()
  );
}

/** `pmuludq` reads only the low half of each lane. */
function unmasked(s: Selection, factor: Value): Value {
  const { ir } = s;
  const isMasked = ir.op(factor) === Op.And && uniformConstant(ir, ir.operand(factor, 1)) === 0xffffffffn;
  return isMasked && s.canAbsorb(factor, Op.And) ? ir.operand(factor, 0) : factor;
}

/** Both factors fit 16 bits. `pmaddwd` adds the product of their upper halves, so one of those must be zero. */
function selectShortProduct(s: Selection, product: Value): void {
  const { ir } = s;
  const [a, b] = ir.operands(product);
  const isWord = (factor: Value): boolean =>
    s.canAbsorb(factor, Op.AShr) && uniformConstant(ir, ir.operand(factor, 1)) === 16n;
  const needsClearing = unsignedBits(ir, a) > 15 && unsignedBits(ir, b) > 15;
  const left = needsClearing ? s.temporary(ir.type(a)) : s.use(a);
  if (needsClearing && isWord(a))
    s.emitTied(Operation.Psrld, Width.W32, left, s.use(ir.operand(a, 0)), NO_REGISTER, 16);
  else if (needsClearing) s.emitTied(Operation.Pand, Width.W32, left, s.use(a), poolAddress(s, repeat(0xffff, 4)));
  s.emitTied(Operation.Pmaddwd, Width.W32, s.result(product), left, vectorSource(s, b));
}

/** All lanes have the same amount. SSE2 reads it from the whole of the low 64 bits. */
function selectShift(s: Selection, shift: Value): void {
  const { ir } = s;
  const type = ir.type(shift);
  const [shifted, amount] = ir.operands(shift);
  const operation = laneOperation(ir.op(shift), type);
  const constant = uniformConstant(ir, amount);
  if (constant !== undefined) {
    s.emitTied(operation, Width.W32, s.result(shift), s.use(shifted), NO_REGISTER, Number(constant & 63n));
    return;
  }
  let count = s.use(amount);
  if (type.element !== i64) {
    const lanes = count;
    count = s.temporary(type);
    s.emitTied(Operation.Psrlq, Width.W32, count, lanes, NO_REGISTER, 64 - type.element.bits);
  }
  s.emitTied(operation, Width.W32, s.result(shift), s.use(shifted), count);
}
