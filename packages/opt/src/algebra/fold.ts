// Arithmetic on scalar constants. Every function gives `NO_VALUE` for what it cannot or must not work out, such as
// a division by zero.
import { bitLength, f32, i1, NO_VALUE, Op, TypeKind, type IrFunction, type Type, type Value } from '@spillway/ir';
import { holds } from '../analysis/implication.js';

/** The `i1` constant for a boolean. */
export function truth(fn: IrFunction, value: boolean): Value {
  return fn.constantOfHalves(i1, value ? 1 : 0, 0);
}

/** The constant that a pure operation gives on these operands. Absent operands are `NO_VALUE`. */
export function fold(fn: IrFunction, op: Op, type: Type, immediate: number, a: Value, b: Value, c: Value): Value {
  if (op === Op.PtrAdd) return foldAddress(fn, a, b, immediate);
  if (fn.op(a) !== Op.Constant || type.kind >= TypeKind.Vector) return NO_VALUE;
  if ((b !== NO_VALUE && fn.op(b) !== Op.Constant) || (c !== NO_VALUE && fn.op(c) !== Op.Constant)) return NO_VALUE;
  if (op === Op.Freeze) return a;
  if (op === Op.Select) return fn.low(a) === 0 ? c : b;
  if (op >= Op.Trunc && op <= Op.Bitcast) return foldCast(fn, op, type, a);
  if (fn.type(a).kind === TypeKind.Float) return foldFloat(fn, op, type, immediate, a, b);
  if (b !== NO_VALUE && fn.isSmallConstant(a) && fn.isSmallConstant(b)) {
    if (op === Op.ICmp) return truth(fn, holds(immediate, fn.low(a), fn.low(b)));
    const result = foldSmall(op, fn.low(a), fn.low(b));
    if (Number.isSafeInteger(result)) return fn.integer(type, result);
  }
  const second = b === NO_VALUE ? 0n : fn.bitsOf(b);
  if (op === Op.ICmp) return truth(fn, holds(immediate, fn.bitsOf(a), second));
  const result = foldInteger(op, type.bits, fn.bitsOf(a), second, c === NO_VALUE ? 0n : fn.bitsOf(c));
  return result === undefined ? NO_VALUE : fn.constantOfBits(type, result);
}

function foldAddress(fn: IrFunction, base: Value, index: Value, scale: number): Value {
  if (fn.op(base) === Op.Constant && fn.op(index) === Op.Constant) {
    return fn.constantOfBits(fn.type(base), fn.bitsOf(base) + fn.bitsOf(index) * BigInt(scale));
  }
  if (fn.op(base) !== Op.Global || !fn.isSmallConstant(index)) return NO_VALUE;
  // A larger offset might not fit a relocation, once the symbol's own address is added.
  const offset = fn.offsetOf(base) + fn.low(index) * scale;
  return Math.abs(offset) < 2 ** 24 ? fn.global(fn.symbolOf(base), offset | 0) : NO_VALUE;
}

/** The common cases, without big integers. */
// prettier-ignore
function foldSmall(op: Op, a: number, b: number): number {
  switch (op) {
    case Op.Add: return a + b;
    case Op.Sub: return a - b;
    case Op.Mul: return a * b;
    case Op.And: return a & b;
    case Op.Or: return a | b;
    case Op.Xor: return a ^ b;
    default: return NaN;
  }
}

/** The operands come as signed numbers, and the result is wrapped by the caller. */
// prettier-ignore
function foldInteger(op: Op, bits: number, a: bigint, b: bigint, c: bigint): bigint | undefined {
  const ua = BigInt.asUintN(bits, a);
  const ub = BigInt.asUintN(bits, b);
  const width = BigInt(bits);
  switch (op) {
    case Op.Add: return a + b;
    case Op.Sub: return a - b;
    case Op.Mul: return a * b;
    case Op.UDiv: return b === 0n ? undefined : ua / ub;
    case Op.SDiv: return b === 0n ? undefined : a / b;
    case Op.URem: return b === 0n ? undefined : ua % ub;
    case Op.SRem: return b === 0n ? undefined : a % b;
    case Op.And: return a & b;
    case Op.Or: return a | b;
    case Op.Xor: return a ^ b;
    case Op.Shl: return ub < width ? a << ub : 0n;
    case Op.LShr: return ub < width ? ua >> ub : 0n;
    case Op.AShr: return ub < width ? a >> ub : 0n;
    case Op.SMin: return a < b ? a : b;
    case Op.SMax: return a > b ? a : b;
    case Op.UMin: return ua < ub ? a : b;
    case Op.UMax: return ua > ub ? a : b;
    case Op.FunnelShl: return (((ua << width) | ub) << BigInt.asUintN(bits, c) % width) >> width;
    case Op.FunnelShr: return ((ua << width) | ub) >> BigInt.asUintN(bits, c) % width;
    case Op.Abs: return a < 0n ? -a : a;
    case Op.Ctlz: return width - BigInt(bitLength(ua));
    case Op.Cttz: return a === 0n ? width : BigInt(bitLength(ua & -ua) - 1);
    case Op.Ctpop: return BigInt(ua.toString(2).replaceAll('0', '').length);
    case Op.ByteSwap: return swapBytes(ua, bits);
    default: return undefined;
  }
}

function swapBytes(value: bigint, bits: number): bigint {
  let swapped = 0n;
  for (let done = 0; done < bits; done += 8, value >>= 8n) swapped = (swapped << 8n) | (value & 0xffn);
  return swapped;
}

/** JavaScript does not keep the sign or payload of a NaN, so an operation that gives one is left to the machine. */
function floatResult(fn: IrFunction, type: Type, value: number): Value {
  return type.bits > 64 || Number.isNaN(value) ? NO_VALUE : fn.float(type, value);
}

// Rounding first to double and then to float gives the same as rounding once, for these operations on floats.
// prettier-ignore
function foldFloat(fn: IrFunction, op: Op, type: Type, predicate: number, a: Value, b: Value): Value {
  if (fn.type(a).bits > 64 || op === Op.Math) return NO_VALUE;
  const x = fn.floatOf(a);
  const y = b === NO_VALUE ? 0 : fn.floatOf(b);
  switch (op) {
    case Op.FAdd: return floatResult(fn, type, x + y);
    case Op.FSub: return floatResult(fn, type, x - y);
    case Op.FMul: return floatResult(fn, type, x * y);
    case Op.FDiv: return floatResult(fn, type, x / y);
    case Op.FNeg: return floatResult(fn, type, -x);
    case Op.FAbs: return floatResult(fn, type, Math.abs(x));
    case Op.FCmp: return truth(fn, (predicate & (x === y ? 1 : x > y ? 2 : x < y ? 4 : 8)) !== 0);
    default: return NO_VALUE;
  }
}

function foldCast(fn: IrFunction, op: Op, type: Type, a: Value): Value {
  const { bits } = fn.type(a);
  if (op === Op.FPTrunc || op === Op.FPExt) return bits > 64 ? NO_VALUE : floatResult(fn, type, fn.floatOf(a));
  if (op === Op.FPToSI || op === Op.FPToUI) {
    if (bits > 64 || !Number.isFinite(fn.floatOf(a))) return NO_VALUE;
    const whole = BigInt(Math.trunc(fn.floatOf(a)));
    const wrapped = op === Op.FPToSI ? BigInt.asIntN(type.bits, whole) : BigInt.asUintN(type.bits, whole);
    return wrapped === whole ? fn.constantOfBits(type, whole) : NO_VALUE;
  }
  const isSigned = op === Op.SExt || op === Op.SIToFP;
  const toFloat = op === Op.SIToFP || op === Op.UIToFP;
  if (!toFloat && type.bits <= 64 && bits <= 64 && (isSigned || type.bits <= bits || fn.high(a) >= 0)) {
    return fn.constantOfHalves(type, fn.low(a), fn.high(a));
  }
  const value = isSigned ? fn.bitsOf(a) : BigInt.asUintN(bits, fn.bitsOf(a));
  if (!toFloat) return fn.constantOfBits(type, value);
  return type === f32 && !Number.isSafeInteger(Number(value)) ? NO_VALUE : floatResult(fn, type, Number(value));
}
