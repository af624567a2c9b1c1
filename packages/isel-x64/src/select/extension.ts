/**
 * The bits of a register above a narrow value's width are undefined, so every user that can see them extends first.
 * `isClean` lists the rules that happen to leave zeros there; it must agree with what those rules emit.
 */
import { Op, type Type, type Value } from '@spillway/ir';
import { NO_REGISTER, type Register } from '@spillway/mir';
import { Operation, Width } from '@spillway/x64';
import { addressOf } from './address.js';
import { immediateOf, isImmediate, loadInteger } from './constants.js';
import { workingWidth, type Argument } from './emitter.js';
import type { Selection } from './selection.js';

const DEPTH_LIMIT = 4;

/** Whether the register that `use` gives for an integer holds it zero-extended to 64 bits. */
export function isClean(s: Selection, value: Value, depth: number = 0): boolean {
  const { ir } = s;
  const { bits } = ir.type(value);
  const op = ir.op(value);
  if (bits === 64) return true;
  if (op === Op.Constant) return bits === 32 || immediateOf(ir, value) >= 0;
  if (op === Op.Load || op === Op.ZExt || op === Op.ICmp || op === Op.FCmp) return true;
  if (op === Op.LShr || op === Op.UDiv || op === Op.URem) return true;
  // Writing a 32-bit register clears the upper half.
  if (bits === 32 && ((op >= Op.Add && op <= Op.Ctpop) || op === Op.SExt || op === Op.Select)) return true;
  if (depth === DEPTH_LIMIT) return false;
  switch (op) {
    case Op.And:
      return isClean(s, ir.operand(value, 1), depth + 1) || isClean(s, ir.operand(value, 0), depth + 1);
    case Op.Or:
    case Op.Xor:
      return isClean(s, ir.operand(value, 1), depth + 1) && isClean(s, ir.operand(value, 0), depth + 1);
    case Op.Select:
      return isClean(s, ir.operand(value, 1), depth + 1) && isClean(s, ir.operand(value, 2), depth + 1);
    case Op.Trunc:
      return isCleanTruncation(s, value);
    case Op.Phi:
      return isCleanPhi(s, value, depth);
    default:
      return false;
  }
}

/** `nuw` is not trusted: where it fails, the result may be frozen, or go into an `and` with zero. */
function isCleanTruncation({ ir }: Selection, value: Value): boolean {
  const wide = ir.operand(value, 0);
  if (ir.op(wide) !== Op.LShr || !ir.isSmallConstant(ir.operand(wide, 1))) return false;
  const [amount, { bits }] = [ir.low(ir.operand(wide, 1)), ir.type(wide)];
  return amount < bits && bits - amount <= ir.type(value).bits;
}

function isCleanPhi(s: Selection, phi: Value, depth: number): boolean {
  const { ir, survey } = s;
  if (survey.cleanNote(phi) === 0) {
    // A cycle back to this phi finds it dirty, which is safe.
    survey.setCleanNote(phi, -1);
    let index = ir.operandCount(phi) - 1;
    while (index >= 0 && isClean(s, ir.operand(phi, index), depth + 1)) index--;
    if (index < 0) survey.setCleanNote(phi, 1);
  }
  return survey.cleanNote(phi) > 0;
}

/** A narrow value as the source of an extension, which can read it from memory at its own width. */
export function narrowSource(s: Selection, value: Value): Argument {
  return s.canFoldLoad(value) ? addressOf(s, s.ir.operand(value, 0)) : s.use(value);
}

/** A register that holds `value` with zeros above it. */
export function zeroExtended(s: Selection, value: Value): Register {
  return isClean(s, value) ? s.use(value) : zeroExtendInto(s, s.general(), value);
}

export function zeroExtendInto(s: Selection, result: Register, value: Value): Register {
  const { bits } = s.ir.type(value);
  if (isImmediate(s.ir, value)) return loadInteger(s, result, s.ir.low(value) & (-1 >>> (32 - bits)));
  if (bits === 1) s.emitTied(Operation.And, Width.W32, result, s.use(value), NO_REGISTER, 1);
  else
    s.emit(
      bits === 8 ? Operation.Movzx8 : bits === 16 ? Operation.Movzx16 : Operation.Mov,
      Width.W32,
      result,
      s.use(value),
    );
  return result;
}

/** A register that holds `value` with copies of its sign above it, up to the working width. */
export function signExtended(s: Selection, value: Value): Register {
  const type = s.ir.type(value);
  return type.bits >= 32 ? s.use(value) : signExtendInto(s, s.general(), value, type);
}

/** Extends the sign of `value` to the working width of `type`. */
export function signExtendInto(s: Selection, result: Register, value: Value, type: Type): Register {
  const { bits } = s.ir.type(value);
  const width = workingWidth(type);
  if (bits === 1) s.emitTied(Operation.Neg, width, result, zeroExtended(s, value));
  else s.emit(signExtension(bits), width, result, narrowSource(s, value));
  return result;
}

/** The operation that extends the sign of 8, 16 or 32 bits. */
export function signExtension(bits: number): Operation {
  return bits === 8 ? Operation.Movsx8 : bits === 16 ? Operation.Movsx16 : Operation.Movsx32;
}
