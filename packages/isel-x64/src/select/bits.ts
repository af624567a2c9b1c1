/** Shifts, rotations and counts of bits. */
import { Flag, Op, type Value } from '@spillway/ir';
import { NO_REGISTER, Role, type Register } from '@spillway/mir';
import { Condition, Operation, RCX, Width } from '@spillway/x64';
import { loadInteger } from './constants.js';
import { Address, workingWidth } from './emitter.js';
import { signExtended, signExtension, zeroExtended } from './extension.js';
import type { Selection } from './selection.js';

/** The register for a count of bits, less any extension or mask that the machine makes needless. */
export function shiftCount(s: Selection, count: Value, width: Width): Register {
  const { ir } = s;
  const mask = width === Width.W64 ? 63 : 31;
  for (let at = count; ; at = ir.operand(at, 0)) {
    const op = ir.op(at);
    if (op === Op.ZExt && ir.type(ir.operand(at, 0)).bits >= 8) continue;
    if (op !== Op.And || !ir.isSmallConstant(ir.operand(at, 1)) || (ir.low(ir.operand(at, 1)) & mask) !== mask) {
      return s.use(at);
    }
  }
}

function emitShift(
  s: Selection,
  operation: Operation,
  value: Value,
  shifted: Register,
  filler: Register,
  count: Value,
): void {
  const { ir } = s;
  const width = workingWidth(ir.type(value));
  if (ir.op(count) === Op.Constant) {
    s.emitTied(operation, width, s.result(value), shifted, filler, ir.low(count) & (ir.type(value).bits - 1));
    return;
  }
  s.copy(RCX, shiftCount(s, count, width));
  const shift = s.emit(operation, width, s.result(value), filler);
  s.mir.addOperand(shift, RCX, Role.Use);
  s.tie(shift, shifted);
}

export function selectShift(s: Selection, value: Value): void {
  const { ir } = s;
  const left = ir.operand(value, 0);
  const count = ir.operand(value, 1);
  const type = ir.type(value);
  if (ir.op(value) === Op.LShr)
    return emitShift(s, Operation.Shr, value, zeroExtendedTo32(s, left), NO_REGISTER, count);
  if (ir.op(value) === Op.Shl) {
    if (!ir.isConstantEqualTo(count, 1)) return emitShift(s, Operation.Shl, value, s.use(left), NO_REGISTER, count);
    const term = s.use(left);
    s.emit(Operation.Lea, workingWidth(type), s.result(value), Address.indexed(term, term, 1));
    return;
  }
  // Left and right again by the same count extends a sign.
  const kept = ir.isSmallConstant(count) ? type.bits - ir.low(count) : 0;
  if (
    (kept === 8 || kept === 16 || kept === 32) &&
    kept < type.bits &&
    ir.op(left) === Op.Shl &&
    ir.operand(left, 1) === count
  ) {
    s.emit(signExtension(kept), workingWidth(type), s.result(value), s.use(ir.operand(left, 0)));
  } else emitShift(s, Operation.Sar, value, signExtended(s, left), NO_REGISTER, count);
}

/** A register in which an instruction of the working width sees `value` with zeros above it. */
export function zeroExtendedTo32(s: Selection, value: Value): Register {
  return s.ir.type(value).bits >= 32 ? s.use(value) : zeroExtended(s, value);
}

export function selectFunnelShift(s: Selection, value: Value): void {
  const { ir } = s;
  const [high, low, count] = ir.operands(value);
  const leftwards = ir.op(value) === Op.FunnelShl;
  if (high === low) emitShift(s, leftwards ? Operation.Rol : Operation.Ror, value, s.use(high), NO_REGISTER, count);
  else if (leftwards) emitShift(s, Operation.Shld, value, s.use(high), s.use(low), count);
  else emitShift(s, Operation.Shrd, value, s.use(low), s.use(high), count);
}

/** `Ctlz` and `Cttz`. A scan of zero finds nothing, and says so in the zero flag. */
export function selectCountZeros(s: Selection, value: Value): void {
  const { ir } = s;
  const { bits } = ir.type(value);
  const width = workingWidth(ir.type(value));
  const leading = ir.op(value) === Op.Ctlz;
  const operand = s.use(ir.operand(value, 0));
  const position = leading ? s.general() : s.result(value);
  if (ir.has(value, Flag.ZeroIsPoison)) s.emit(leading ? Operation.Bsr : Operation.Tzcnt, width, position, operand);
  else {
    const ifZero = loadInteger(s, s.general(), leading ? 2 * bits - 1 : bits);
    const found = s.general();
    s.emit(leading ? Operation.Bsr : Operation.Bsf, width, found, operand);
    s.conditionalMove(Condition.E, width, position, ifZero, found);
  }
  if (leading) s.emitTied(Operation.Xor, Width.W32, s.result(value), position, NO_REGISTER, bits - 1);
}

export function selectByteSwap(s: Selection, value: Value): void {
  const type = s.ir.type(value);
  const source = s.use(s.ir.operand(value, 0));
  if (type.bits === 16) s.emitTied(Operation.Rol, Width.W16, s.result(value), source, NO_REGISTER, 8);
  else s.emitTied(Operation.Bswap, workingWidth(type), s.result(value), source);
}
