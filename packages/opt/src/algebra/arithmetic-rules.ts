import { Flag, isConstantOp, NO_VALUE, Op, type Value } from '@spillway/ir';
import { exactLog2, isNonNegative } from '../analysis/known-bits.js';
import { always, nested, rule, type Match, type Rule } from './match.js';

const WRAPS = Flag.NoSignedWrap | Flag.NoUnsignedWrap;

/** Whether a number is a value of the operands' type, read as signed. */
function fits(m: Match, value: number): boolean {
  return value >= -(2 ** (m.bits - 1)) && value < 2 ** (m.bits - 1);
}

/** `nsw` survives the merging of two constants if both steps had it and the merged constant does not wrap. */
function mergedFlags(m: Match): Flag {
  return m.op === Op.Add && fits(m, m.j + m.k) ? m.flags(Flag.NoSignedWrap) & m.fn.flags(m.a) : Flag.None;
}

const log2 = (m: Match): Value => m.int(exactLog2(m.fn, m.b));
const isPowerOfTwo = (m: Match): boolean => exactLog2(m.fn, m.b) >= 0;
const isPositivePowerOfTwo = (m: Match): boolean => isPowerOfTwo(m) && isNonNegative(m.fn, m.b);

/** Whether dividing by the float `b` is exactly multiplying by its reciprocal. */
function hasExactReciprocal(m: Match): boolean {
  const exponent = m.other === Op.Constant ? Math.round(Math.log2(m.fn.floatOf(m.b))) : NaN;
  return Math.abs(exponent) < 100 && 2 ** exponent === m.fn.floatOf(m.b);
}

/** Constants go to the right, and `x - c` is `x + -c`. */
// prettier-ignore
export const arithmeticRules = (): Rule[] => [
  rule('c ∘ x → x ∘ c', [Op.Add, Op.Mul, Op.And, Op.Or, Op.Xor, Op.SMin, Op.SMax, Op.UMin, Op.UMax, Op.FAdd, Op.FMul],
    (m) => isConstantOp(m.inner) && !isConstantOp(m.other),
    (m) => m.binary(m.op, m.b, m.a, m.fn.flags(m.value))),
  rule('x ∘ 0 → x', [Op.Add, Op.Sub, Op.Or, Op.Xor, Op.Shl, Op.LShr, Op.AShr, Op.PtrAdd], (m) => m.k === 0, (m) => m.a),
  rule('x ∘ 0 → 0', [Op.Mul, Op.And], (m) => m.k === 0, (m) => m.b),
  rule('x ∘ 1 → x', [Op.Mul, Op.UDiv, Op.SDiv], (m) => m.k === 1, (m) => m.a),
  rule('x % 1 → 0', [Op.URem, Op.SRem], (m) => m.k === 1, (m) => m.int(0)),
  rule('x ∘ x → 0', [Op.Sub, Op.Xor], (m) => m.a === m.b, (m) => m.int(0)),
  rule('x ∘ x → x', [Op.And, Op.Or, Op.SMin, Op.SMax, Op.UMin, Op.UMax], (m) => m.a === m.b, (m) => m.a),
  rule('(x ∘ c) ∘ d → x ∘ (c ∘ d)', [Op.Add, Op.Mul, Op.And, Op.Or, Op.Xor],
    (m) => m.inner === m.op && m.isConstant(m.y) && m.other === Op.Constant,
    (m) => m.binary(m.op, m.x, m.binary(m.op, m.y, m.b), mergedFlags(m))),

  rule('x - c → x + -c', [Op.Sub],
    (m) => m.other === Op.Constant,
    (m) => m.binary(Op.Add, m.a, m.negate(m.b), fits(m, -m.k) ? m.flags(Flag.NoSignedWrap) : Flag.None)),
  nested('(x + y) - y → x', [Op.Sub], [Op.Add], (m) => m.y === m.b, (m) => m.x),
  nested('(x + y) - x → y', [Op.Sub], [Op.Add], (m) => m.x === m.b, (m) => m.y),
  rule('x - (x - y) → y', [Op.Sub], (m) => m.other === Op.Sub && m.left(m.b) === m.a, (m) => m.right(m.b)),
  rule('x - -y → x + y', [Op.Sub], (m) => m.isNegation(m.b), (m) => m.binary(Op.Add, m.a, m.right(m.b))),
  nested('c - (x + d) → (c - d) - x', [Op.Sub], [Op.Constant],
    (m) => m.other === Op.Add && m.isConstant(m.right(m.b)),
    (m) => m.binary(Op.Sub, m.binary(Op.Sub, m.a, m.right(m.b)), m.left(m.b))),
  nested('(x - y) + y → x', [Op.Add], [Op.Sub], (m) => m.y === m.b, (m) => m.x),
  rule('x + -y → x - y', [Op.Add], (m) => m.isNegation(m.b), (m) => m.binary(Op.Sub, m.a, m.right(m.b))),
  nested('(c - x) + d → (c + d) - x', [Op.Add], [Op.Sub],
    (m) => m.isConstant(m.x) && m.other === Op.Constant,
    (m) => m.binary(Op.Sub, m.binary(Op.Add, m.x, m.b), m.y)),

  rule('x × -1 → -x', [Op.Mul], (m) => m.k === -1, (m) => m.negate(m.a)),
  rule('x × 2ⁿ → x << n', [Op.Mul], isPositivePowerOfTwo, (m) => m.binary(Op.Shl, m.a, log2(m), m.flags(WRAPS))),
  rule('x /u 2ⁿ → x >>u n', [Op.UDiv], isPowerOfTwo, (m) => m.binary(Op.LShr, m.a, log2(m), m.flags(Flag.Exact))),
  rule('x %u 2ⁿ → x & (2ⁿ - 1)', [Op.URem], isPowerOfTwo, (m) => m.binary(Op.And, m.a, m.binary(Op.Add, m.b, m.int(-1)))),
  rule('x /s 2ⁿ → x >>s n, if exact', [Op.SDiv],
    (m) => m.flags(Flag.Exact) !== Flag.None && isPositivePowerOfTwo(m),
    (m) => m.binary(Op.AShr, m.a, log2(m), Flag.Exact)),
  rule('x /s y → x /u y, if neither is negative', [Op.SDiv, Op.SRem],
    (m) => isNonNegative(m.fn, m.b) && isNonNegative(m.fn, m.a),
    (m) => m.binary(m.op === Op.SDiv ? Op.UDiv : Op.URem, m.a, m.b)),

  rule('x × 1.0 → x', [Op.FMul], (m) => m.other === Op.Constant && m.fn.floatOf(m.b) === 1, (m) => m.a),
  rule('x / 2ⁿ → x × 2⁻ⁿ', [Op.FDiv], hasExactReciprocal, (m) => m.binary(Op.FMul, m.a, m.fn.float(m.type, 1 / m.fn.floatOf(m.b)))),
  nested('- -x → x', [Op.FNeg], [Op.FNeg], always, (m) => m.x),
  rule('x + -y → x - y, on floats', [Op.FAdd], (m) => m.other === Op.FNeg, (m) => m.emit(Op.FSub, m.type, m.a, m.left(m.b), NO_VALUE)),
];
