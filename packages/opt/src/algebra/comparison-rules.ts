import { i1, IntegerPredicate, isConstantOp, isSignedPredicate, Linkage, Op, swapPredicate } from '@spillway/ir';
import type { IrFunction, Value } from '@spillway/ir';
import { holds } from '../analysis/implication.js';
import { exactLog2, leadingZeros } from '../analysis/known-bits.js';
import { truth } from './fold.js';
import { nested, rule, type Match, type Rule } from './match.js';

const predicateOf = (m: Match): IntegerPredicate => m.immediate;
const isEquality = (m: Match): boolean => predicateOf(m) <= IntegerPredicate.Ne;
const isEq = (m: Match): boolean => predicateOf(m) === IntegerPredicate.Eq;

/** Whether a pointer is the address of something that exists. */
export function isNeverNull(fn: IrFunction, pointer: Value): boolean {
  if (fn.op(pointer) !== Op.Global) return fn.op(pointer) === Op.Alloca;
  const symbol = fn.symbolOf(pointer);
  return symbol.linkage !== Linkage.Weak && symbol.alias === undefined && fn.offsetOf(pointer) >= 0;
}

/** Whether all that `a` can be, by its leading zeros, lies on one side of the constant `b`. */
function isDecidedByRange(m: Match): boolean {
  if (Number.isNaN(m.k) || (m.k === 0 && isEquality(m))) return false;
  const zeros = leadingZeros(m.fn, m.a);
  if (zeros === 0)
    return m.k === 0 && (predicateOf(m) === IntegerPredicate.Ult || predicateOf(m) === IntegerPredicate.Uge);
  const most = 2 ** Math.min(m.bits - zeros, 40) - 1;
  return isEquality(m) ? m.k < 0 || m.k > most : holds(m.immediate, 0, m.k) === holds(m.immediate, most, m.k);
}

/** The predicate that compares two extended values before their extension. */
function narrowPredicate(m: Match): IntegerPredicate {
  const toUnsigned = IntegerPredicate.Ult - IntegerPredicate.Slt;
  return m.inner === Op.ZExt && isSignedPredicate(m.immediate) ? m.immediate + toUnsigned : m.immediate;
}

/** Whether `b` is extended from the same type as `a` and in the same way, or is a constant that could be. */
function isExtendedAlike(m: Match): boolean {
  const narrow = m.fn.type(m.x);
  if (m.other === m.inner) return m.fn.type(m.left(m.b)) === narrow;
  const least = m.inner === Op.ZExt ? 0 : -(2 ** (narrow.bits - 1));
  return m.k >= least && m.k < least + 2 ** narrow.bits;
}

/** The minimum or maximum that `select (x < y), x, y` is, for the comparison's predicate. */
function extremeFor(predicate: IntegerPredicate): Op {
  // In the order of `IntegerPredicate`, from `Slt` on.
  return [Op.SMin, Op.SMax, Op.SMax, Op.SMin, Op.UMin, Op.UMax, Op.UMax, Op.UMin][predicate - IntegerPredicate.Slt];
}

const selectsOnOrder = (m: Match): boolean =>
  m.inner === Op.ICmp && m.fn.immediate(m.a) >= IntegerPredicate.Slt && m.isInteger;

/** Whether the condition tests the sign of `x` (zero may go either way), and `negative` and `positive` are -x and x. */
function isAbsolute(m: Match, negative: Value, positive: Value, predicate: IntegerPredicate, edge: number): boolean {
  const testsSign = m.inner === Op.ICmp && m.fn.immediate(m.a) === Number(predicate) && (m.j === 0 || m.j === edge);
  return testsSign && positive === m.x && m.isNegation(negative) && m.right(negative) === m.x;
}

/** The rules for comparisons. */
// prettier-ignore
export const comparisonRules = (): Rule[] => [
  rule('c < x → x > c', [Op.ICmp],
    (m) => isConstantOp(m.inner) && m.other !== Op.Constant && (m.inner === Op.Constant || !isConstantOp(m.other)),
    (m) => m.compare(swapPredicate(m.immediate), m.b, m.a)),
  rule('x < x → false', [Op.ICmp], (m) => m.a === m.b, (m) => truth(m.fn, holds(m.immediate, 0, 0))),
  rule('p ≠ false → p', [Op.ICmp], (m) => m.bits === 1 && isEquality(m) && m.other === Op.Constant, (m) => (isEq(m) === (m.k === 0) ? m.not(m.a) : m.a)),
  nested('&object = null → false', [Op.ICmp], [Op.Global, Op.Alloca], (m) => m.k === 0 && isEquality(m) && isNeverNull(m.fn, m.a), (m) => truth(m.fn, !isEq(m))),
  rule('x >u 0 → x ≠ 0', [Op.ICmp],
    (m) => m.k === 0 && (predicateOf(m) === IntegerPredicate.Ugt || predicateOf(m) === IntegerPredicate.Ule),
    (m) => m.compare(predicateOf(m) === IntegerPredicate.Ugt ? IntegerPredicate.Ne : IntegerPredicate.Eq, m.a, m.b)),
  rule('x < c → true, if all that x can be is', [Op.ICmp], isDecidedByRange, (m) => truth(m.fn, holds(m.immediate, 0, m.k))),
  nested('ext x < ext y → x < y', [Op.ICmp], [Op.ZExt, Op.SExt], isExtendedAlike, (m) => m.compare(narrowPredicate(m), m.x, m.cast(Op.Trunc, m.b, m.fn.type(m.x)))),
  nested('x - y = 0 → x = y', [Op.ICmp], [Op.Sub, Op.Xor],
    (m) => m.k === 0 && isEquality(m) && !m.is(m.x, Op.Phi),
    (m) => m.compare(m.immediate, m.x, m.y)),
  nested('x %s 2ⁿ = 0 → x & (2ⁿ - 1) = 0', [Op.ICmp], [Op.SRem],
    (m) => m.k === 0 && isEquality(m) && exactLog2(m.fn, m.y) >= 0,
    (m) => m.compare(m.immediate, m.binary(Op.URem, m.x, m.y), m.b)),
  nested('(p ? c : d) < e → p ? c < e : d < e', [Op.ICmp], [Op.Select],
    (m) => m.other === Op.Constant && m.isConstant(m.y) && m.isConstant(m.fn.operand(m.a, 2)),
    (m) => m.select(m.x, m.compare(m.immediate, m.y, m.b), m.compare(m.immediate, m.fn.operand(m.a, 2), m.b))),

  nested('!p ? x : y → p ? y : x', [Op.Select], [Op.Xor], (m) => m.j === -1, (m) => m.select(m.x, m.c, m.b)),
  rule('p ? q : false → p & q', [Op.Select],
    (m) => m.type === i1 && m.isConstant(m.c),
    (m) => (m.numberOf(m.c) === 0 ? m.binary(Op.And, m.a, m.b) : m.binary(Op.Or, m.not(m.a), m.b))),
  rule('p ? true : q → p | q', [Op.Select],
    (m) => m.type === i1 && m.other === Op.Constant,
    (m) => (m.k === 0 ? m.binary(Op.And, m.not(m.a), m.c) : m.binary(Op.Or, m.a, m.c))),
  rule('p ? 1 : 0 → zext p', [Op.Select], (m) => m.isInteger && m.k === 1 && m.numberOf(m.c) === 0, (m) => m.cast(Op.ZExt, m.a)),
  rule('p ? 0 : 1 → zext !p', [Op.Select], (m) => m.isInteger && m.k === 0 && m.numberOf(m.c) === 1, (m) => m.cast(Op.ZExt, m.not(m.a))),
  rule('p ? x + 1 : x → x + zext p', [Op.Select],
    (m) => m.other === Op.Add && m.left(m.b) === m.c && m.numberOf(m.right(m.b)) === 1,
    (m) => m.binary(Op.Add, m.c, m.cast(Op.ZExt, m.a))),
  rule('x < y ? x : y → min(x, y)', [Op.Select],
    (m) => selectsOnOrder(m) && m.b === m.x && m.c === m.y,
    (m) => m.binary(extremeFor(m.fn.immediate(m.a)), m.x, m.y)),
  rule('x < y ? y : x → max(x, y)', [Op.Select],
    (m) => selectsOnOrder(m) && m.b === m.y && m.c === m.x,
    (m) => m.binary(extremeFor(swapPredicate(m.fn.immediate(m.a))), m.x, m.y)),
  rule('x < 0 ? -x : x → abs x', [Op.Select],
    (m) => isAbsolute(m, m.b, m.c, IntegerPredicate.Slt, 1) || isAbsolute(m, m.c, m.b, IntegerPredicate.Sgt, -1) || isAbsolute(m, m.c, m.b, IntegerPredicate.Sge, 1),
    (m) => m.emit(Op.Abs, m.type, m.x)),
];
