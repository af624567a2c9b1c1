// Which bits of an integer of up to 64 bits must be zero, as a run at each end. Every question looks at a bounded
// number of definitions.
import { Flag, Op, type IrFunction, type Value } from '@spillway/ir';

const MAX_VISITS = 24;
const MAX_PHI_OPERANDS = 4;

let visitsLeft = 0;
/** Phis that are taken to be non-negative while their operands are examined: a proof by induction. */
const assumed: Value[] = [];

/** How many of the highest bits are surely zero. */
export function leadingZeros(fn: IrFunction, value: Value): number {
  visitsLeft = MAX_VISITS;
  return leading(fn, value);
}

/** Whether the sign bit is known to be clear. */
export function isNonNegative(fn: IrFunction, value: Value): boolean {
  return leadingZeros(fn, value) > 0;
}

/** How many of the lowest bits are surely zero. */
export function trailingZeros(fn: IrFunction, value: Value): number {
  visitsLeft = MAX_VISITS;
  return trailing(fn, value);
}

function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** The exponent of a constant that is a power of two when read as unsigned, or -1. */
export function exactLog2(fn: IrFunction, value: Value): number {
  if (fn.op(value) !== Op.Constant) return -1;
  const zeros = trailingZeros(fn, value);
  return zeros + leadingZeros(fn, value) === fn.type(value).bits - 1 ? zeros : -1;
}

/** The amount of a shift, if it is a constant below the width; otherwise -1. */
export function shiftAmount(fn: IrFunction, shift: Value): number {
  const amount = fn.operand(shift, 1);
  return fn.isSmallConstant(amount) && fn.low(amount) >= 0 && fn.low(amount) < fn.type(shift).bits
    ? fn.low(amount)
    : -1;
}

function leading(fn: IrFunction, value: Value): number {
  const op = fn.op(value);
  const { bits } = fn.type(value);
  if (bits > 64) return 0;
  if (op === Op.Constant) {
    const high = fn.high(value);
    return high < 0 ? 0 : (high === 0 ? 32 + Math.clz32(fn.low(value)) : Math.clz32(high)) - (64 - bits);
  }
  if (op <= Op.Parameter || op > Op.Phi || visitsLeft-- <= 0) return 0;
  if (op === Op.Phi) return leadingOfPhi(fn, value);
  if (op >= Op.Ctlz && op <= Op.Ctpop) return Math.max(0, bits - (32 - Math.clz32(bits)));
  if (op === Op.Select) return leadingOfBoth(fn, fn.operand(value, 1), fn.operand(value, 2));
  if (op >= Op.Trunc && op <= Op.SExt) {
    const source = fn.operand(value, 0);
    const zeros = leading(fn, source);
    if (op === Op.SExt && zeros === 0) return 0;
    const keepsSign = op === Op.Trunc && zeros > 0 && fn.has(value, Flag.NoSignedWrap);
    return Math.max(zeros + bits - fn.type(source).bits, keepsSign ? 1 : 0);
  }
  return op <= Op.UMax ? leadingOfBinary(fn, value, bits) : 0;
}

function leadingOfBoth(fn: IrFunction, a: Value, b: Value): number {
  const zeros = leading(fn, b);
  return zeros === 0 ? 0 : Math.min(zeros, leading(fn, a));
}

function leadingOfBinary(fn: IrFunction, value: Value, bits: number): number {
  const a = fn.operand(value, 0);
  const b = fn.operand(value, 1);
  const signKept = fn.has(value, Flag.NoSignedWrap) ? 1 : 0;
  switch (fn.op(value)) {
    case Op.And:
    case Op.URem:
    case Op.UMin:
      return Math.max(leading(fn, b), leading(fn, a));
    case Op.Or:
    case Op.Xor:
    case Op.UMax:
    case Op.SMin:
    case Op.SDiv:
      return Math.min(leadingOfBoth(fn, a, b), fn.op(value) === Op.SDiv ? 1 : bits);
    case Op.SMax:
      return Math.min(1, Math.max(leading(fn, b), leading(fn, a)));
    case Op.UDiv:
    case Op.SRem:
      return leading(fn, a);
    case Op.Add: {
      const zeros = leadingOfBoth(fn, a, b);
      return zeros === 0 ? 0 : Math.max(zeros - 1, signKept);
    }
    case Op.Mul: {
      if (a === b && signKept) return 1;
      const right = leading(fn, b);
      const left = right === 0 ? 0 : leading(fn, a);
      return left === 0 ? 0 : Math.min(bits, Math.max(left + right - bits, signKept));
    }
    case Op.Shl: {
      const zeros = leading(fn, a);
      const amount = shiftAmount(fn, value);
      return zeros === 0 ? 0 : Math.max(amount < 0 ? 0 : zeros - amount, signKept);
    }
    case Op.LShr:
    case Op.AShr: {
      const zeros = leading(fn, a);
      if (zeros === 0 && fn.op(value) === Op.AShr) return 0;
      return Math.min(bits, zeros + Math.max(shiftAmount(fn, value), 0));
    }
    default:
      return 0;
  }
}

function leadingOfPhi(fn: IrFunction, phi: Value): number {
  if (assumed.includes(phi)) return 1;
  const count = fn.operandCount(phi);
  if (count > MAX_PHI_OPERANDS) return 0;
  let zeros = fn.type(phi).bits;
  assumed.push(phi);
  for (let index = 0; index < count && zeros > 0; index++) zeros = Math.min(zeros, leading(fn, fn.operand(phi, index)));
  assumed.pop();
  return zeros;
}

function trailing(fn: IrFunction, value: Value): number {
  const op = fn.op(value);
  const { bits } = fn.type(value);
  if (bits > 64) return 0;
  if (op === Op.Constant) {
    if (fn.low(value) !== 0) return lowestBit(fn.low(value));
    return fn.high(value) === 0 ? bits : 32 + lowestBit(fn.high(value));
  }
  if (visitsLeft-- <= 0) return 0;
  switch (op) {
    case Op.Shl:
      return Math.min(bits, trailing(fn, fn.operand(value, 0)) + Math.max(shiftAmount(fn, value), 0));
    case Op.Mul:
      return Math.min(bits, trailing(fn, fn.operand(value, 1)) + trailing(fn, fn.operand(value, 0)));
    case Op.And:
      return Math.max(trailing(fn, fn.operand(value, 1)), trailing(fn, fn.operand(value, 0)));
    case Op.Add:
    case Op.Sub:
    case Op.Or:
    case Op.Xor: {
      const zeros = trailing(fn, fn.operand(value, 1));
      return zeros === 0 ? 0 : Math.min(zeros, trailing(fn, fn.operand(value, 0)));
    }
    case Op.Trunc:
    case Op.ZExt:
    case Op.SExt:
      return Math.min(bits, trailing(fn, fn.operand(value, 0)));
    default:
      return 0;
  }
}
