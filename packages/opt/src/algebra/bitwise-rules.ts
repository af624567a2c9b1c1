import { Flag, i1, negatePredicate, NO_VALUE, Op, type Value } from '@spillway/ir';
import { leadingZeros, shiftAmount, trailingZeros } from '../analysis/known-bits.js';
import { nested, rule, type Match, type Rule } from './match.js';

/** Whether `value & b` is surely zero. */
function missesMask(m: Match, value: Value): boolean {
  const { fn, b, bits } = m;
  const below = trailingZeros(fn, b);
  const above = leadingZeros(fn, b);
  return (
    (below > 0 && leadingZeros(fn, value) + below >= bits) || (above > 0 && trailingZeros(fn, value) + above >= bits)
  );
}

/** Whether the constant `b` has every bit that `a` may have. */
function coversOperand(m: Match): boolean {
  if (m.other !== Op.Constant) return false;
  const high = m.bits - leadingZeros(m.fn, m.a);
  if (high > m.bits - leadingZeros(m.fn, m.b)) return false;
  const low = Math.min(high, trailingZeros(m.fn, m.a));
  const possible = (1n << BigInt(high)) - (1n << BigInt(low));
  return (m.fn.bitsOf(m.b) & possible) === possible;
}

function withoutExtension(m: Match, value: Value): Value {
  return m.is(value, Op.ZExt) || m.is(value, Op.SExt) ? m.left(value) : value;
}

/** Whether shifting by `other` is shifting by the width less `amount`. */
function isComplement(m: Match, amount: Value, other: Value): boolean {
  if (m.isConstant(amount))
    return m.numberOf(amount) > 0 && m.numberOf(other) > 0 && m.numberOf(amount) + m.numberOf(other) === m.bits;
  const difference = withoutExtension(m, other);
  return (
    m.is(difference, Op.Sub) &&
    m.numberOf(m.left(difference)) === m.bits &&
    m.right(difference) === withoutExtension(m, amount)
  );
}

/** Whether the operands are one value shifted both ways, `first` by some amount and the other by the rest of the width. */
function isRotation(m: Match, first: Value, second: Value): boolean {
  const opposed = m.is(first, Op.Shl) ? m.is(second, Op.LShr) : m.is(first, Op.LShr) && m.is(second, Op.Shl);
  return opposed && m.left(first) === m.left(second) && isComplement(m, m.right(first), m.right(second));
}

function rotation(m: Match, shift: Value): Value {
  return m.emit(
    m.is(shift, Op.Shl) ? Op.FunnelShl : Op.FunnelShr,
    m.type,
    m.left(shift),
    m.left(shift),
    m.right(shift),
  );
}

const isShiftByConstant = (m: Match): boolean => shiftAmount(m.fn, m.value) >= 0;
const undoesShift = (m: Match): boolean => m.y === m.b && isShiftByConstant(m);
const isShiftedOut = (m: Match, value: Value): boolean => m.k >= 0 && leadingZeros(m.fn, value) + m.k >= m.bits;

/** The rules for bitwise operations. */
// prettier-ignore
export const bitwiseRules = (): Rule[] => [
  rule('x & -1 → x', [Op.And], (m) => m.k === -1, (m) => m.a),
  rule('x | -1 → -1', [Op.Or], (m) => m.k === -1, (m) => m.b),
  nested('(x ^ y) ^ y → x', [Op.Xor], [Op.Xor], (m) => m.y === m.b, (m) => m.x),
  nested('!(x < y) → x ≥ y', [Op.Xor], [Op.ICmp],
    (m) => m.k === -1,
    (m) => m.compare(negatePredicate(m.fn.immediate(m.a)), m.x, m.y)),
  nested('!(x < y) → x ≥ y or unordered', [Op.Xor], [Op.FCmp],
    (m) => m.k === -1,
    (m) => m.emit(Op.FCmp, i1, m.x, m.y, NO_VALUE, m.fn.immediate(m.a) ^ 15)),
  nested('zext p ∘ zext q → zext (p ∘ q), on truth values', [Op.And, Op.Or, Op.Xor], [Op.ZExt],
    (m) => m.fn.type(m.x) === i1 && (m.k === 1 || (m.other === Op.ZExt && m.fn.type(m.left(m.b)) === i1)),
    (m) => m.cast(Op.ZExt, m.binary(m.op, m.x, m.cast(Op.Trunc, m.b, i1)))),

  rule('x & c → x, if c covers x', [Op.And], coversOperand, (m) => m.a),
  rule('x & c → 0, if c misses x', [Op.And], (m) => m.other === Op.Constant && missesMask(m, m.a), (m) => m.int(0)),
  nested('(x %s d) & c → x & c, if c lies below the lowest bit of d', [Op.And], [Op.SRem],
    (m) => m.k >= 0 && m.j > 0 && m.k < (m.j & -m.j),
    (m) => m.binary(Op.And, m.x, m.b)),
  nested('(x | y) & c → x & c, if c misses y', [Op.And], [Op.Or],
    (m) => m.other === Op.Constant && missesMask(m, m.y),
    (m) => m.binary(Op.And, m.x, m.b)),
  nested('(x | y) & c → y & c, if c misses x', [Op.And], [Op.Or],
    (m) => m.other === Op.Constant && missesMask(m, m.x),
    (m) => m.binary(Op.And, m.y, m.b)),
  nested('x << n | x >>u (w - n) → rotate', [Op.Or], [Op.Shl, Op.LShr], (m) => isRotation(m, m.a, m.b), (m) => rotation(m, m.a)),
  nested('x >>u (w - n) | x << n → rotate', [Op.Or], [Op.Shl, Op.LShr], (m) => isRotation(m, m.b, m.a), (m) => rotation(m, m.b)),

  nested('0 << x → 0', [Op.Shl, Op.LShr, Op.AShr], [Op.Constant], (m) => m.numberOf(m.a) === 0, (m) => m.a),
  rule('(x << c) << d → x << (c + d)', [Op.Shl, Op.LShr, Op.AShr],
    (m) => m.inner === m.op && m.j >= 0 && m.k >= 0 && m.j + m.k < m.bits,
    (m) => m.binary(m.op, m.x, m.int(m.j + m.k))),
  nested('(x << c) >>u c → x & mask', [Op.LShr], [Op.Shl], undoesShift, (m) => m.binary(Op.And, m.x, m.binary(Op.LShr, m.int(-1), m.b))),
  nested('(x << c) >>s c → x, if no sign was lost', [Op.AShr], [Op.Shl], (m) => undoesShift(m) && m.fn.has(m.a, Flag.NoSignedWrap), (m) => m.x),
  nested('(x >> c) << c → x & mask', [Op.Shl], [Op.LShr, Op.AShr],
    undoesShift,
    (m) => (m.fn.has(m.a, Flag.Exact) ? m.x : m.binary(Op.And, m.x, m.binary(Op.Shl, m.int(-1), m.b)))),
  rule('x >>s y → x >>u y, if x is not negative', [Op.AShr],
    (m) => leadingZeros(m.fn, m.a) > 0,
    (m) => m.binary(Op.LShr, m.a, m.b, m.flags(Flag.Exact))),
  rule('x >>u c → 0, if no bit of x is left', [Op.LShr], (m) => isShiftedOut(m, m.a), (m) => m.int(0)),
  nested('(x | y) >>u c → y >>u c, if no bit of x is left', [Op.LShr], [Op.Or],
    (m) => isShiftedOut(m, m.x),
    (m) => m.binary(Op.LShr, m.y, m.b)),
  nested('(x | y) >>u c → x >>u c, if no bit of y is left', [Op.LShr], [Op.Or],
    (m) => isShiftedOut(m, m.y),
    (m) => m.binary(Op.LShr, m.x, m.b)),
];
