/** `va_arg`, on the `va_list` of section 3.5.7 of the System V ABI. */
import { alignUp, f80, i32, i64, IntegerPredicate, Op, ptr, TypeKind, type Value } from '@spillway/ir';
import { isPacked, VECTOR_BITS } from './parts.js';
import type { Rewriter } from './rewriter.js';

/** The offsets of the fields of a `va_list`. */
enum VaList {
  GeneralOffset = 0,
  FloatOffset = 4,
  OverflowArea = 8,
  SaveArea = 16,
}

const GENERAL_SAVE_END = 48;
const FLOAT_SAVE_END = 176;

/** Takes the next argument from the saved registers if enough are left, and otherwise from the stack. */
export function lowerVaArg(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const type = fn.type(value);
  const list = fn.operand(value, 0);
  const isVector = type.kind === TypeKind.Vector;
  if (type.isAggregate || type.bits > VECTOR_BITS || (isVector && (!isPacked(type) || type.element.bits === 1))) {
    throw r.refuse(`va_arg of ${type.toString()} is not supported`);
  }
  const size = isVector ? 16 : alignUp(type.size, 8);
  const overflowField = r.offset(list, VaList.OverflowArea);
  const overflow = r.load(ptr, overflowField);
  const onStack = size === 8 ? overflow : r.ptrAdd(overflow, r.by(Op.And, r.negate(r.toInteger(overflow)), 15));
  const pastIt = r.offset(onStack, size);
  if (type === f80) {
    r.store(overflowField, pastIt);
    return r.load(type, onStack);
  }
  const isGeneral = type.kind <= TypeKind.Pointer;
  const step = isGeneral ? size : 16;
  const offsetField = r.offset(list, isGeneral ? VaList.GeneralOffset : VaList.FloatOffset);
  const offset = r.load(i32, offsetField);
  const saved = r.ptrAdd(r.load(ptr, r.offset(list, VaList.SaveArea)), r.zeroExtend(offset, i64));
  const inRegisters = r.test(IntegerPredicate.Ule, offset, (isGeneral ? GENERAL_SAVE_END : FLOAT_SAVE_END) - step);
  r.store(offsetField, r.select(inRegisters, r.by(Op.Add, offset, step), offset));
  r.store(overflowField, r.select(inRegisters, overflow, pastIt));
  return r.load(type, r.select(inRegisters, saved, onStack), Math.min(type.align, 8));
}
