/** Lowers terms, from left to right: for their value, or as a branch. */
import { Attribute, f64, Flag, FloatPredicate, i64, IntegerPredicate, NO_VALUE, Op, ptr } from '@spillway/ir';
import type { Block, Value } from '@spillway/ir';
import { integer, truthOf } from '../check/folding.js';
import type { Arithmetic, Comparison, Term, TermOf } from '../check/tree.js';
import { doubleType, voidType, type Type } from '../check/types.js';
import { planCall, valueType } from './abi.js';
import { returnsCInt, widenCInt } from './c-library.js';
import type { FunctionBuilder } from './function-builder.js';
import { joinStruct, splitStruct } from './structs.js';

// prettier-ignore
const operations: Readonly<Record<Arithmetic, readonly [onIntegers: Op, onDoubles?: Op]>> = {
  '+': [Op.Add, Op.FAdd], '-': [Op.Sub, Op.FSub], '*': [Op.Mul, Op.FMul], '/': [Op.SDiv, Op.FDiv],
  '%': [Op.SRem], '&': [Op.And], '|': [Op.Or], '^': [Op.Xor], '<<': [Op.Shl], '>>': [Op.AShr],
};

type Predicates = readonly [onIntegers: IntegerPredicate, onPointers: IntegerPredicate, onDoubles: FloatPredicate];
const predicates: Readonly<Record<Comparison, Predicates>> = {
  '==': [IntegerPredicate.Eq, IntegerPredicate.Eq, FloatPredicate.Oeq],
  '!=': [IntegerPredicate.Ne, IntegerPredicate.Ne, FloatPredicate.Une],
  '<': [IntegerPredicate.Slt, IntegerPredicate.Ult, FloatPredicate.Olt],
  '<=': [IntegerPredicate.Sle, IntegerPredicate.Ule, FloatPredicate.Ole],
  '>': [IntegerPredicate.Sgt, IntegerPredicate.Ugt, FloatPredicate.Ogt],
  '>=': [IntegerPredicate.Sge, IntegerPredicate.Uge, FloatPredicate.Oge],
};

export function lowerValue(b: FunctionBuilder, term: Term): Value {
  const outer = b.location;
  const value = lowerByKind(b.from(term.at), term);
  b.location = outer;
  return value;
}

/** Lowers a term whose value is not wanted. */
export function lowerEffects(b: FunctionBuilder, term: Term): void {
  const outer = b.location;
  if (term.kind === ',') for (const side of [term.left, term.right]) lowerEffects(b, side);
  else if (term.kind === 'assign') lowerAssignment(b.from(term.at), term);
  else lowerValue(b, term);
  b.location = outer;
}

function lowerByKind(b: FunctionBuilder, term: Term): Value {
  const { fn } = b;
  const { at, type } = term;
  switch (term.kind) {
    case 'integer':
      return fn.integer(valueType(type), term.value);
    case 'real':
      return fn.float(f64, term.value);
    case 'global address':
      return fn.global(b.symbols.pointedTo(term.global), term.offset);
    case 'local address':
      return b.addressOf(term.local);
    case 'load':
      return b.read(type, lowerValue(b, term.address));
    case 'convert':
      return convert(b, lowerValue(b, term.operand), term.operand.type, type);
    case 'negate':
      return b.unary(Op.FNeg, lowerValue(b, term.operand));
    case 'arithmetic':
      return lowerArithmetic(b, term);
    case 'comparison':
      return b.cast(Op.ZExt, lowerComparison(b, term), i64);
    case '&&':
    case '||':
      return lowerChoice(b, term, integer(at, 1), integer(at, 0));
    case 'conditional':
      return lowerChoice(b, term.condition, term.ifTrue, term.ifFalse);
    case ',':
      lowerEffects(b, term.left);
      return lowerValue(b, term.right);
    case 'offset':
      return lowerOffset(b, term);
    case 'distance':
      return lowerDistance(b, term);
    case 'assign':
      return snapshot(b, type, lowerAssignment(b, term));
    case 'update':
      return lowerUpdate(b, term);
    case 'old':
      return b.old;
    case 'operand':
      return b.operand;
    case 'call':
      return lowerCall(b, term);
  }
}

function convert(b: FunctionBuilder, value: Value, from: Type, to: Type): Value {
  if (to === voidType) return NO_VALUE;
  if (from.kind === 'pointer' && to.kind === 'pointer') return value;
  const toInt = from === doubleType ? Op.FPToSI : from.kind === 'pointer' ? Op.PtrToInt : Op.SExt;
  const wide = b.cast(toInt, value, i64);
  if (to.kind === 'pointer') return b.cast(Op.IntToPtr, wide, ptr);
  return b.cast(to === doubleType ? Op.SIToFP : Op.Trunc, wide, valueType(to));
}

/** Integers wrap, and a shift takes its count modulo 64 as the processor does. */
function lowerArithmetic(b: FunctionBuilder, { type, operator, left, right }: TermOf<'arithmetic'>): Value {
  const [onIntegers, onDoubles = onIntegers] = operations[operator];
  const first = lowerValue(b, left);
  let second = lowerValue(b, right);
  if (operator === '<<' || operator === '>>') {
    second =
      right.kind === 'integer' ? b.fn.integer(i64, right.value & 63n) : b.binary(Op.And, second, b.fn.integer(i64, 63));
  }
  return b.binary(type === doubleType ? onDoubles : onIntegers, first, second);
}

function compare(b: FunctionBuilder, operator: Comparison, type: Type, left: Value, right: Value): Value {
  const [onIntegers, onPointers, onDoubles] = predicates[operator];
  if (type === doubleType) return b.fcmp(onDoubles, left, right);
  return b.icmp(type.kind === 'pointer' ? onPointers : onIntegers, left, right);
}

function lowerComparison(b: FunctionBuilder, { operator, left, right }: TermOf<'comparison'>): Value {
  return compare(b, operator, left.type, lowerValue(b, left), lowerValue(b, right));
}

/** Lowers a condition as control flow, to one block or the other. */
export function lowerBranch(b: FunctionBuilder, term: Term, ifTrue: Block, ifFalse: Block): void {
  const known = truthOf(term);
  b.from(term.at);
  if (known !== undefined) b.jump(known ? ifTrue : ifFalse);
  else if (term.kind === '&&' || term.kind === '||') {
    const isAnd = term.kind === '&&';
    const second = b.newBlock(isAnd ? 'and' : 'or');
    lowerBranch(b, term.left, isAnd ? second : ifTrue, isAnd ? ifFalse : second);
    lowerBranch(b.atEnd(second), term.right, ifTrue, ifFalse);
  } else if (term.kind === 'comparison') b.branch(lowerComparison(b, term), ifTrue, ifFalse);
  else b.branch(compare(b, '!=', term.type, lowerValue(b, term), b.fn.zero(valueType(term.type))), ifTrue, ifFalse);
}

function lowerChoice(b: FunctionBuilder, condition: Term, ifTrue: Term, ifFalse: Term): Value {
  const { location } = b;
  const [yes, no, join] = [b.newBlock('yes'), b.newBlock('no'), b.newBlock('chosen')];
  lowerBranch(b, condition, yes, no);
  b.location = location;
  const ends: Block[] = [];
  const lowerSide = (start: Block, term: Term): Value => {
    const value = lowerValue(b.atEnd(start), term);
    ends.push(b.block);
    b.jump(join);
    return value;
  };
  const values = [lowerSide(yes, ifTrue), lowerSide(no, ifFalse)];
  b.atEnd(join);
  if (ifTrue.type === voidType) return NO_VALUE;
  const phi = b.phi(valueType(ifTrue.type));
  b.fn.setIncoming(phi, ends, values);
  return phi;
}

function lowerOffset(b: FunctionBuilder, { base, index, scale }: TermOf<'offset'>): Value {
  const start = lowerValue(b, base);
  const count = lowerValue(b, index);
  return scale === 0 || b.fn.isConstantEqualTo(count, 0) ? start : b.ptrAdd(start, count, scale);
}

function lowerDistance(b: FunctionBuilder, { left, right, scale }: TermOf<'distance'>): Value {
  const bytes = b.sub(b.cast(Op.PtrToInt, lowerValue(b, left), i64), b.cast(Op.PtrToInt, lowerValue(b, right), i64));
  return scale === 1 ? bytes : b.binary(Op.SDiv, bytes, b.fn.integer(i64, scale), Flag.Exact);
}

function lowerAssignment(b: FunctionBuilder, term: TermOf<'assign'>): Value {
  const address = lowerValue(b, term.address);
  const value = lowerValue(b, term.value);
  b.write(term.type, address, value);
  return term.type.kind === 'struct' ? address : value;
}

/** A struct is read from its address when it is wanted, and by then a call may have changed the target of `s = t`. */
function snapshot(b: FunctionBuilder, type: Type, value: Value): Value {
  if (type.kind !== 'struct') return value;
  const copy = b.temporary(type);
  b.write(type, copy, value);
  return copy;
}

/** The right side goes first: in `x += f()`, no call may come between the read and the write (C11 6.5.16.2). */
function lowerUpdate(b: FunctionBuilder, term: TermOf<'update'>): Value {
  const operand = lowerValue(b, term.operand);
  const address = lowerValue(b, term.address);
  b.operand = operand;
  b.old = b.read(term.type, address);
  const value = lowerValue(b, term.value);
  b.write(term.type, address, value);
  return term.givesOld ? b.old : value;
}

function lowerCall(b: FunctionBuilder, { type, callee, signature, args }: TermOf<'call'>): Value {
  const types = args.map((argument) => argument.type);
  const plan = planCall(type, types, signature.parameters.length, signature.variadic);
  const direct = callee.kind === 'global address' && callee.offset === 0 ? callee.global : undefined;
  const target = direct ? b.fn.global(b.symbols.of(direct)) : lowerValue(b, callee);
  const values = plan.result === 'memory' ? [b.temporary(type)] : [];
  for (const [index, argument] of args.entries()) {
    const passing = plan.parameters[index];
    const value = lowerValue(b, argument);
    values.push(...(typeof passing === 'string' ? [value] : splitStruct(b, argument.type, value, passing)));
  }
  const { result, fixedCount } = plan;
  const call = b.callWith(target, values, { signature: plan.signature, fixedCount, attributes: Attribute.None });
  if (result === 'memory') return values[0];
  if (result === 'itself') return direct?.type === signature && returnsCInt(direct) ? widenCInt(b, call) : call;
  return joinStruct(b, result.length === 1 ? [call] : result.map((_, index) => b.extractValue(call, index)));
}
