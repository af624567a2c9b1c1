/** Exactly which instructions the selector takes. This runs on every instruction, so it is one switch. */
import {
  AtomicOperation,
  f80,
  Flag,
  FloatPredicate,
  i1,
  i16,
  i64,
  NO_BLOCK,
  Op,
  ptr,
  TypeKind,
  type IrFunction,
  type Type,
  type Value,
} from '@spillway/ir';
import { isLegalSignature } from './convention.js';
import { isLegalType, isWord } from './parts.js';

/** Whether the selector takes this instruction as it is. Arithmetic on vectors always goes through the rules. */
export function isLegal(fn: IrFunction, value: Value): boolean {
  const type = fn.type(value);
  // prettier-ignore
  switch (fn.op(value)) {
    case Op.PtrAdd:
      return type === ptr;
    case Op.Load:
      return fn.has(value, Flag.Atomic) ? isAtomicType(type) : isLegalType(type);
    case Op.Store: {
      const stored = fn.type(fn.operand(value, 1));
      return fn.has(value, Flag.Atomic) ? isAtomicType(stored) : isLegalType(stored);
    }
    case Op.Phi: case Op.Freeze:
      return isLegalType(type);
    case Op.Select:
      return isLegalType(type) && operandType(fn, value) === i1;
    case Op.Add: case Op.Sub: case Op.Mul: case Op.And: case Op.Or: case Op.Xor:
    case Op.FAdd: case Op.FSub: case Op.FMul: case Op.FDiv: case Op.FNeg: case Op.FAbs: case Op.Sqrt:
    case Op.FPTrunc: case Op.FPExt:
      return isScalar(type);
    case Op.ICmp:
      return isScalar(operandType(fn, value));
    case Op.Trunc: case Op.ZExt: case Op.SExt: case Op.Bitcast:
      return isScalar(type) && isScalar(operandType(fn, value));
    case Op.Shl: case Op.LShr: case Op.AShr: case Op.SMin: case Op.SMax: case Op.UMin: case Op.UMax: case Op.Abs:
      return isScalar(type) && type !== i1;
    case Op.UDiv: case Op.SDiv: case Op.URem: case Op.SRem:
      return isScalar(type) && type !== i1 && fn.op(fn.operand(value, 1)) !== Op.Constant;
    case Op.UMulHigh: case Op.SMulHigh: case Op.PtrToInt:
      return type === i64;
    case Op.IntToPtr:
      return operandType(fn, value) === i64;
    case Op.UAddOverflow: case Op.SAddOverflow: case Op.USubOverflow: case Op.SSubOverflow:
    case Op.UMulOverflow: case Op.SMulOverflow:
    case Op.FunnelShl: case Op.FunnelShr: case Op.Ctlz: case Op.Cttz: case Op.SIToFP:
      return isWord(operandType(fn, value));
    case Op.ByteSwap:
      return isWord(type) || type === i16;
    case Op.FPToSI:
      return isWord(type) && operandType(fn, value) !== f80;
    case Op.CopySign:
      return isScalar(type) && type !== f80;
    case Op.FCmp:
      return type === i1 && fn.immediate(value) % FloatPredicate.True !== FloatPredicate.False;
    case Op.ExtractValue:
      return isTuple(fn, fn.operand(value, 0));
    case Op.AtomicRmw:
      return isAtomicType(type) && fn.immediate(value) <= AtomicOperation.Sub;
    case Op.CompareExchange:
      return isAtomicType(type.fields[0]);
    case Op.Barrier:
      return isLegalType(type) && fn.operands(value).every((operand) => isLegalType(fn.type(operand)));
    case Op.Call:
      return isLegalSignature(fn.callSite(value).signature);
    case Op.Switch:
      return isScalar(operandType(fn, value)) && operandType(fn, value) !== i1;
    case Op.Return:
      return fn.operandCount(value) === 0 || isLegalType(operandType(fn, value));
    case Op.Jump: case Op.Branch: case Op.Unreachable: case Op.Trap: case Op.Alloca: case Op.Fence: case Op.Prefetch:
    case Op.MemCopy: case Op.MemMove: case Op.MemSet: case Op.StackSave: case Op.StackRestore: case Op.VaStart:
    case Op.FrameAddress: case Op.ReturnAddress:
      return true;
    default:
      return false;
  }
}

/** Whether this instruction gives its struct in registers, for `ExtractValue` to read. */
function isTuple(fn: IrFunction, value: Value): boolean {
  const op = fn.op(value);
  const givesStruct = op === Op.Call || op === Op.CompareExchange || (op >= Op.UAddOverflow && op <= Op.SMulOverflow);
  return givesStruct && fn.blockOf(value) !== NO_BLOCK;
}

function operandType(fn: IrFunction, value: Value): Type {
  return fn.type(fn.operand(value, 0));
}

/** Whether this is a legal type, and no vector. */
export function isScalar(type: Type): boolean {
  return type.kind < TypeKind.Vector && isLegalType(type);
}

function isAtomicType(type: Type): boolean {
  return type.kind <= TypeKind.Pointer && isLegalType(type);
}
