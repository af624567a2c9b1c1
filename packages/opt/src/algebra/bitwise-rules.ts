import { Flag, i1, negatePredicate, NO_VALUE, Op, type Value } from '@spillway/ir';
import { leadingZeros, shiftAmount, trailingZeros } from '../analysis/known-bits.js';
import { rule, type Match, type Rule } from './match.js';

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
const undoesShift = (m: Match, inner: Op): boolean => m.inner === inner && m.y === m.b && isShiftByConstant(m);
const isShiftedOut = (m: Match, value: Value): boolean => m.k >= 0 && leadingZeros(m.fn, value) + m.k >= m.bits;

/** The rules for bitwise operations. */
// prettier-ignore
export const bitwiseRules = (): Rule[] => [
  rule('x & -1 → x', [Op.And], (m) => m.k === -1, (m) => m.a),
  rule('x | -1 → -1', [Op.Or], (m) => m.k === -1, (m) => m.b),
  rule('(x ^ y) ^ y → x', [Op.Xor], (m) => m.inner === Op.Xor && m.y === m.b, (m) => m.x),
  rule('!(x < y) → x ≥ y', [Op.Xor],
    (m) => m.inner === Op.ICmp && m.k === -1,
    (m) => m.compare(negatePredicate(m.fn.immediate(m.a)), m.x, m.y)),
  rule('!(x < y) → x ≥ y or unordered', [Op.Xor],
    (m) => m.inner === Op.FCmp && m.k === -1,
    (m) => m.emit(Op.FCmp, i1, m.x, m.y, NO_VALUE, m.fn.immediate(m.a) ^ 15)),
  rule('zext p ∘ zext q → zext (p ∘ q), on truth values', [Op.And, Op.Or, Op.Xor],
    (m) => m.inner === Op.ZExt && m.fn.type(m.x) === i1 && (m.k === 1 || (m.other === Op.ZExt && m.fn.type(m.left(m.b)) === i1)),
    (m) => m.cast(Op.ZExt, m.binary(m.op, m.x, m.cast(Op.Trunc, m.b, i1)))),

  rule('x & c → x, if c covers x', [Op.And], coversOperand, (m) => m.a),
  rule('x & c → 0, if c misses x', [Op.And], (m) => m.other === Op.Constant && missesMask(m, m.a), (m) => m.int(0)),
  rule('(x %s d) & c → x & c, if c lies below the lowest bit of d', [Op.And],
    (m) => m.inner === Op.SRem && m.k >= 0 && m.j > 0 && m.k < (m.j & -m.j),
    (m) => m.binary(Op.And, m.x, m.b)),
  rule('(x | y) & c → x & c, if c misses y', [Op.And],
    (m) => m.inner === Op.Or && m.other === Op.Constant && missesMask(m, m.y),
    (m) => m.binary(Op.And, m.x, m.b)),
  rule('(x | y) & c → y & c, if c misses x', [Op.And],
    (m) => m.inner === Op.Or && m.other === Op.Constant && missesMask(m, m.x),
    (m) => m.binary(Op.And, m.y, m.b)),
  rule('x << n | x >>u (w - n) → rotate', [Op.Or], (m) => isRotation(m, m.a, m.b), (m) => rotation(m, m.a)),
  rule('x >>u (w - n) | x << n → rotate', [Op.Or], (m) => isRotation(m, m.b, m.a), (m) => rotation(m, m.b)),

  rule('0 << x → 0', [Op.Shl, Op.LShr, Op.AShr], (m) => m.numberOf(m.a) === 0, (m) => m.a),
  rule('(x << c) << d → x << (c + d)', [Op.Shl, Op.LShr, Op.AShr],
    (m) => m.inner === m.op && m.j >= 0 && m.k >= 0 && m.j + m.k < m.bits,
    (m) => m.binary(m.op, m.x, m.int(m.j + m.k))),
  rule('(x << c) >>u c → x & mask', [Op.LShr], (m) => undoesShift(m, Op.Shl), (m) => m.binary(Op.And, m.x, m.binary(Op.LShr, m.int(-1), m.b))),
  rule('(x << c) >>s c → x, if no sign was lost', [Op.AShr], (m) => undoesShift(m, Op.Shl) && m.fn.has(m.a, Flag.NoSignedWrap), (m) => m.x),
  rule('(x >> c) << c → x & mask', [Op.Shl],
    (m) => undoesShift(m, Op.LShr) || undoesShift(m, Op.AShr),
    (m) => (m.fn.has(m.a, Flag.Exact) ? m.x : m.binary(Op.And, m.x, m.binary(Op.Shl, m.int(-1), m.b)))),
  rule('x >>s y → x >>u y, if x is not negative', [Op.AShr],
    (m) => leadingZeros(m.fn, m.a) > 0,
    (m) => m.binary(Op.LShr, m.a, m.b, m.flags(Flag.Exact))),
  rule('x >>u c → 0, if no bit of x is left', [Op.LShr], (m) => isShiftedOut(m, m.a), (m) => m.int(0)),
  rule('(x | y) >>u c → y >>u c, if no bit of x is left', [Op.LShr],
    (m) => m.inner === Op.Or && isShiftedOut(m, m.x),
    (m) => m.binary(Op.LShr, m.y, m.b)),
  rule('(x | y) >>u c → x >>u c, if no bit of y is left', [Op.LShr],
    (m) => m.inner === Op.Or && isShiftedOut(m, m.y),
    (m) => m.binary(Op.LShr, m.x, m.b)),
];
