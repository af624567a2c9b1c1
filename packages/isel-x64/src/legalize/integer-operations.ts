/** Integer operations that x86-64 lacks at some width, in terms of ones that it has, or of the same at a larger width. */
import { Flag, i32, i64, IntegerPredicate, isSignedPredicate, Op, TypeKind, type Value } from '@spillway/ir';
import { container, isWord } from './parts.js';
import type { Rewriter } from './rewriter.js';
import { uniformConstant } from './vector-facts.js';

const { Ne, Slt, Sgt, Ult, Ugt } = IntegerPredicate;

/** The comparison under which a minimum or maximum is its first operand. */
function choosingPredicate(op: Op): IntegerPredicate {
  return [Slt, Sgt, Ult, Ugt][op - Op.SMin];
}

/** Rewrites one integer operation, other than a division, a cast or an access. Those that need no container suit vectors too. */
export function expandInteger(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op = fn.op(value);
  const [a, b, c] = fn.operands(value);
  const type = fn.type(a);
  const wider = container(type.bits);
  const spare = wider.bits - type.bits;
  // prettier-ignore
  switch (op) {
    case Op.Shl: case Op.LShr: case Op.AShr:
      return r.truncate(r.binary(op, r.resize(a, wider, op === Op.AShr ? Op.SExt : Op.ZExt), r.zeroExtend(b, wider)), type);
    case Op.ICmp: {
      const extension = isSignedPredicate(fn.immediate(value)) ? Op.SExt : Op.ZExt;
      return r.icmp(fn.immediate(value), r.resize(a, wider, extension), r.resize(b, wider, extension));
    }
    case Op.SMin: case Op.SMax: case Op.UMin: case Op.UMax:
      return r.select(r.icmp(choosingPredicate(op), a, b), a, b);
    case Op.Abs: {
      const sign = r.signOf(a);
      return r.sub(r.binary(Op.Xor, a, sign), sign);
    }
    case Op.UAddSat: case Op.USubSat: case Op.SAddSat: case Op.SSubSat:
      return saturate(r, op, a, b);
    case Op.UMulHigh: case Op.SMulHigh:
      return r.truncate(r.by(Op.LShr, fullProduct(r, a, b, op === Op.SMulHigh ? Op.SExt : Op.ZExt), type.bits), type);
    case Op.FunnelShl: case Op.FunnelShr:
      return funnelShift(r, op, a, b, c);
    case Op.ByteSwap: case Op.BitReverse:
      return spare === 0 ? reverseBits(r, a) : r.truncate(r.by(Op.LShr, r.unary(op, r.zeroExtend(a, wider)), spare), type);
    case Op.Ctpop:
      return spare === 0 || type.kind === TypeKind.Vector ? countOnes(r, a) : r.truncate(r.unary(op, r.zeroExtend(a, wider)), type);
    case Op.Ctlz: case Op.Cttz: {
      // A one just past the last bit stops the count there.
      const placed = r.by(Op.Shl, r.zeroExtend(a, wider), op === Op.Ctlz ? spare : 0);
      const count = r.unary(op, r.by(Op.Or, placed, 1n << BigInt(op === Op.Ctlz ? spare - 1 : type.bits)));
      fn.setFlags(count, Flag.ZeroIsPoison);
      return r.truncate(count, type);
    }
    default:
      return r.join(fn.type(value), withOverflow(r, op, a, b));
  }
}

/** Does an operation on operands extended to their container, and truncates the result. */
export function inWiderType(r: Rewriter, op: Op, a: Value, b: Value, extension: Op.ZExt | Op.SExt): Value {
  const type = r.fn.type(a);
  const wider = container(type.bits);
  return r.truncate(r.binary(op, r.resize(a, wider, extension), r.resize(b, wider, extension)), type);
}

function fullProduct(r: Rewriter, a: Value, b: Value, extension: Op.ZExt | Op.SExt): Value {
  const double = container(2 * r.fn.type(a).bits);
  return r.mul(r.resize(a, double, extension), r.resize(b, double, extension));
}

/** The wrapped result of an overflow operation, and whether it overflowed. */
function withOverflow(r: Rewriter, op: Op, a: Value, b: Value): [Value, Value] {
  const type = r.fn.type(a);
  if (op === Op.UMulOverflow || op === Op.SMulOverflow) {
    const extension = op === Op.SMulOverflow ? Op.SExt : Op.ZExt;
    const product = fullProduct(r, a, b, extension);
    const wrapped = r.truncate(product, type);
    return [wrapped, r.icmp(Ne, r.resize(wrapped, r.fn.type(product), extension), product)];
  }
  const result = op === Op.UAddOverflow || op === Op.SAddOverflow ? r.add(a, b) : r.sub(a, b);
  if (op === Op.UAddOverflow) return [result, r.icmp(Ult, result, a)];
  if (op === Op.USubOverflow) return [result, r.icmp(Ult, a, b)];
  const couldOverflow = r.binary(Op.Xor, op === Op.SAddOverflow ? result : a, b);
  return [result, r.isNegative(r.binary(Op.And, r.binary(Op.Xor, result, a), couldOverflow))];
}

function saturate(r: Rewriter, op: Op, a: Value, b: Value): Value {
  const type = r.fn.type(a);
  const [result, overflows] = withOverflow(r, Op.UAddOverflow + (op - Op.UAddSat), a, b);
  if (op === Op.UAddSat || op === Op.USubSat)
    return r.select(overflows, r.constant(type, op === Op.UAddSat ? -1 : 0), result);
  return r.select(overflows, r.by(Op.Xor, r.signOf(result), 1n << BigInt(type.element.bits - 1)), result);
}

function funnelShift(r: Rewriter, op: Op, high: Value, low: Value, amount: Value): Value {
  const { fn } = r;
  const type = fn.type(high);
  const width = type.element.bits;
  if (width === 1) return op === Op.FunnelShl ? high : low;
  const [main, other] = op === Op.FunnelShl ? [high, low] : [low, high];
  const [towards, away] = op === Op.FunnelShl ? [Op.Shl, Op.LShr] : [Op.LShr, Op.Shl];
  const constant = uniformConstant(fn, amount);
  if (constant !== undefined) {
    const bits = Number(BigInt.asUintN(width, constant) % BigInt(width));
    return bits === 0 ? main : r.binary(Op.Or, r.by(towards, main, bits), r.by(away, other, width - bits));
  }
  // Two shifts of the other half, so that neither is by the whole width.
  const bits = moduloWidth(r, amount);
  const entering = r.binary(away, r.by(away, other, 1), r.sub(r.constant(type, width - 1), bits));
  return r.binary(Op.Or, r.binary(towards, main, bits), entering);
}

/** A value modulo its own width. A wide one is reduced 32 bits at a time, which needs no wide division. */
function moduloWidth(r: Rewriter, value: Value): Value {
  const type = r.fn.type(value);
  const { bits } = type;
  if (bits <= 64) return r.by(Op.URem, value, bits);
  if ((bits & (bits - 1)) === 0) return r.by(Op.And, value, bits - 1);
  let rest = r.fn.zero(i64);
  for (let start = (bits - 1) & -32; start >= 0; start -= 32) {
    const digit = r.zeroExtend(r.truncate(r.by(Op.LShr, value, start), i32), i64);
    rest = r.by(Op.URem, r.binary(Op.Or, r.by(Op.Shl, rest, 32), digit), bits);
  }
  return r.zeroExtend(rest, type);
}

/** A byte, repeated through 64 bits. */
function everyByte(byte: number): bigint {
  return BigInt(byte) * 0x0101010101010101n;
}

function reverseBits(r: Rewriter, value: Value): Value {
  const swap = (bits: Value, distance: number, mask: bigint): Value =>
    r.binary(
      Op.Or,
      r.by(Op.Shl, r.by(Op.And, bits, mask), distance),
      r.by(Op.And, r.by(Op.LShr, bits, distance), mask),
    );
  return swap(swap(swap(r.unary(Op.ByteSwap, value), 4, everyByte(0x0f)), 2, everyByte(0x33)), 1, everyByte(0x55));
}

/** Sums the bits in pairs, then nibbles, then bytes: `popcnt` is not in baseline x86-64. */
function countOnes(r: Rewriter, value: Value): Value {
  const pairs = r.sub(value, r.by(Op.And, r.by(Op.LShr, value, 1), everyByte(0x55)));
  const nibbles = r.add(r.by(Op.And, pairs, everyByte(0x33)), r.by(Op.And, r.by(Op.LShr, pairs, 2), everyByte(0x33)));
  const bytes = r.by(Op.And, r.add(nibbles, r.by(Op.LShr, nibbles, 4)), everyByte(0x0f));
  const { kind, element } = r.fn.type(value);
  let sums = kind === TypeKind.Vector ? bytes : r.by(Op.Mul, bytes, everyByte(1));
  for (let span = 8; kind === TypeKind.Vector && span < element.bits; span *= 2)
    sums = r.add(sums, r.by(Op.Shl, sums, span));
  return r.by(Op.LShr, sums, element.bits - 8);
}

/** Gives a switch a key of legal type, in place. */
export function lowerSwitch(r: Rewriter, terminator: Value): Value {
  const { fn } = r;
  const [key, ...cases] = fn.operands(terminator);
  const wider = container(fn.type(key).bits);
  if (isWord(wider)) {
    fn.setOperands(
      terminator,
      [key, ...cases].map((operand) => r.zeroExtend(operand, wider)),
    );
    return terminator;
  }
  const numbers = cases.map((_, index) => fn.integer(i64, index));
  const number = cases.reduce(
    (rest, each, index) => r.select(r.icmp(IntegerPredicate.Eq, key, each), numbers[index], rest),
    fn.integer(i64, -1),
  );
  fn.setOperands(terminator, [number, ...numbers]);
  return terminator;
}
