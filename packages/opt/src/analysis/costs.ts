import { NO_VALUE, Op, TypeKind, type Block, type IrFunction, type Value } from '@spillway/ir';

/** About how many machine instructions an instruction becomes. */
export function sizeOf(fn: IrFunction, instruction: Value): number {
  switch (fn.op(instruction)) {
    case Op.Phi:
    case Op.Alloca:
    case Op.Trunc:
    case Op.PtrToInt:
    case Op.IntToPtr:
    case Op.Bitcast:
    case Op.Freeze:
    case Op.ExtractValue:
    case Op.InsertValue:
    case Op.Jump:
    case Op.Return:
    case Op.Unreachable:
      return 0;
    case Op.PtrAdd:
      return fn.op(fn.operand(instruction, 1)) === Op.Constant ? 0 : 1;
    case Op.Call:
    case Op.Switch:
    case Op.MemCopy:
    case Op.MemMove:
    case Op.MemSet:
      return fn.operandCount(instruction) + 1;
    default:
      return 1;
  }
}

/** The size of a block; infinite if it must not be copied. */
export function sizeOfBlock(fn: IrFunction, block: Block): number {
  let size = 0;
  for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) {
    if (fn.op(each) === Op.Alloca) return Infinity;
    size += sizeOf(fn, each);
  }
  return size;
}

/** Whether an instruction may run where it did not before: it has no effect and cannot trap. */
export function canSpeculate(fn: IrFunction, instruction: Value): boolean {
  const op = fn.op(instruction);
  if (op < Op.UDiv || op > Op.SRem) return op < Op.FrameAddress;
  const divisor = fn.operand(instruction, 1);
  return (
    fn.op(divisor) === Op.Constant &&
    !fn.isConstantEqualTo(divisor, 0) &&
    !fn.isConstantEqualTo(divisor, -1) &&
    fn.type(divisor).bits <= 64
  );
}

/** Whether the value fits one general register. */
export function isWord(fn: IrFunction, value: Value): boolean {
  const { kind, bits } = fn.type(value);
  return (kind === TypeKind.Integer || kind === TypeKind.Pointer) && bits <= 64;
}
