import { Flag, i64, Op, TypeKind, type Value } from '@spillway/ir';
import { isNonNegative, trailingZeros } from '../analysis/known-bits.js';
import { always, nested, rule, type Match, type Rule } from './match.js';

const isExtension = (op: Op): boolean => op === Op.ZExt || op === Op.SExt;
const extendsSign = (m: Match): boolean => m.op === Op.SExt || m.flags(Flag.NonNegative) !== Flag.None;

/** Whether truncating `value` to the instruction's type costs nothing. */
function narrowsFreely(m: Match, value: Value): boolean {
  return m.isConstant(value) || (isExtension(m.fn.op(value)) && m.fn.type(m.left(value)) === m.type);
}

/** Whether the low bits of the result depend on the low bits of the operands alone. */
function keepsLowBits(op: Op): boolean {
  return (op >= Op.Add && op <= Op.Mul) || (op >= Op.And && op <= Op.Xor);
}

/** Whether `value` is a wide value cut down without loss, as a widened induction variable is, or a sum with one. */
function isNarrowedCopy(m: Match, value: Value, depth: number): boolean {
  if (depth === 0 || !m.fn.has(value, Flag.NoSignedWrap)) return false;
  if (m.is(value, Op.Trunc)) return m.fn.type(m.left(value)) === m.type;
  if (m.is(value, Op.Shl)) return m.isConstant(m.right(value)) && isNarrowedCopy(m, m.left(value), depth - 1);
  const isArithmetic = m.is(value, Op.Add) || m.is(value, Op.Sub) || m.is(value, Op.Mul);
  return isArithmetic && (isNarrowedCopy(m, m.left(value), depth - 1) || isNarrowedCopy(m, m.right(value), depth - 1));
}

const isCutOff = (m: Match, value: Value): boolean => trailingZeros(m.fn, value) >= m.type.bits;

/** The rules for conversions. */
// prettier-ignore
export const castRules = (): Rule[] => [
  nested('ext (zext x) → zext x', [Op.ZExt, Op.SExt], [Op.ZExt], always, (m) => m.cast(Op.ZExt, m.x, m.type, m.fn.flags(m.a))),
  nested('sext (sext x) → sext x', [Op.SExt], [Op.SExt], always, (m) => m.cast(Op.SExt, m.x)),
  nested('sext (trunc x) → x, if nothing was lost', [Op.ZExt, Op.SExt], [Op.Trunc],
    (m) => extendsSign(m) && isNarrowedCopy(m, m.a, 1),
    (m) => m.x),
  nested('sext (trunc x + y) → x + sext y, if nothing wraps', [Op.ZExt, Op.SExt], [Op.Add, Op.Sub, Op.Mul, Op.Shl],
    (m) => extendsSign(m) && isNarrowedCopy(m, m.a, 3),
    (m) => m.binary(m.inner, m.cast(Op.SExt, m.x), m.cast(Op.SExt, m.y), Flag.NoSignedWrap)),
  rule('sext x → zext x, if x is not negative', [Op.SExt], (m) => isNonNegative(m.fn, m.a), (m) => m.cast(Op.ZExt, m.a, m.type, Flag.NonNegative)),
  nested('zext (trunc x) → x & mask', [Op.ZExt], [Op.Trunc],
    (m) => m.fn.type(m.x) === m.type,
    (m) => m.binary(Op.And, m.x, m.cast(Op.ZExt, m.int(-1)))),

  nested('trunc (ext x) → x, resized', [Op.Trunc], [Op.ZExt, Op.SExt], always, (m) => m.resize(m.x, m.inner)),
  nested('trunc (trunc x) → trunc x', [Op.Trunc], [Op.Trunc], always, (m) => m.cast(Op.Trunc, m.x)),
  rule('trunc (ext x ∘ ext y) → x ∘ y', [Op.Trunc],
    (m) => keepsLowBits(m.inner) && narrowsFreely(m, m.x) && narrowsFreely(m, m.y),
    (m) => m.binary(m.inner, m.cast(Op.Trunc, m.x), m.cast(Op.Trunc, m.y))),
  nested('trunc (x | y) → trunc x, if y is cut off', [Op.Trunc], [Op.Or], (m) => isCutOff(m, m.y), (m) => m.cast(Op.Trunc, m.x)),
  nested('trunc (x | y) → trunc y, if x is cut off', [Op.Trunc], [Op.Or], (m) => isCutOff(m, m.x), (m) => m.cast(Op.Trunc, m.y)),
  nested('trunc (x & c) → trunc x, if c keeps all that is left', [Op.Trunc], [Op.And],
    (m) => m.isConstant(m.y) && BigInt.asIntN(m.type.bits, m.fn.bitsOf(m.y)) === -1n,
    (m) => m.cast(Op.Trunc, m.x)),

  nested('bitcast (bitcast x) → bitcast x', [Op.Bitcast], [Op.Bitcast], always, (m) => m.cast(Op.Bitcast, m.x)),
  nested('inttoptr (ptrtoint p) → p', [Op.IntToPtr], [Op.PtrToInt], (m) => m.bits === 64, (m) => m.x),
  nested('ptrtoint (inttoptr x) → x', [Op.PtrToInt], [Op.IntToPtr], (m) => m.fn.type(m.x) === i64, (m) => m.resize(m.x, Op.ZExt)),
  nested('fptrunc (fpext x) → x', [Op.FPTrunc], [Op.FPExt], (m) => m.fn.type(m.x) === m.type, (m) => m.x),
  rule('uitofp x → sitofp x, if x is not negative', [Op.UIToFP],
    (m) => m.bits >= 32 && m.fn.type(m.a).kind === TypeKind.Integer && isNonNegative(m.fn, m.a),
    (m) => m.cast(Op.SIToFP, m.a)),
];
