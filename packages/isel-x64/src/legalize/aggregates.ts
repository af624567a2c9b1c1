/** Structs and arrays as values. */
import { i64, i8, isConstantOp, NO_VALUE, Op, voidType, type Value } from '@spillway/ir';
import { exceededLimit, times } from './parts.js';
import type { Rewriter } from './rewriter.js';

/** Zeros of more bytes than this are stored by `MemSet`. */
const LARGE_FILL = 32;

/** Rewrites a load, store, insertion or extraction in terms of members. */
export function lowerAggregate(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const type = fn.type(value);
  switch (fn.op(value)) {
    case Op.Load:
      return r.join(
        type,
        times(type.count, (index) => r.loadPiece(value, type.member(index), type.offsetOf(index))),
      );
    case Op.Store:
      return storeMembers(r, value);
    case Op.ExtractValue:
      return r.parts(fn.operand(value, 0))[fn.immediate(value)];
    default:
      return r.join(type, r.parts(fn.operand(value, 0)).with(fn.immediate(value), fn.operand(value, 1)));
  }
}

function storeMembers(r: Rewriter, store: Value): Value {
  const { fn } = r;
  const stored = fn.operand(store, 1);
  const type = fn.type(stored);
  if (fn.op(stored) === Op.Undef) return NO_VALUE;
  if (fn.op(stored) === Op.Zero && type.size > LARGE_FILL) {
    r.emit(Op.MemSet, voidType, fn.operand(store, 0), fn.zero(i8), fn.integer(i64, type.size));
  } else {
    r.parts(stored).forEach((member, index) => r.storePiece(store, member, type.offsetOf(index)));
  }
  return NO_VALUE;
}

/**
 * Handles an instruction on a value that is too large to split. Copying one from memory to memory is what front ends
 * mean by these, so a loaded one is kept in the frame, as its only part, and the rest is refused.
 */
export function lowerOversized(r: Rewriter, value: Value, excess: string): Value {
  const { fn } = r;
  const op = fn.op(value);
  const type = fn.type(op === Op.Store ? fn.operand(value, 1) : value);
  const copy = (destination: Value, source: Value): Value =>
    r.emit(Op.MemCopy, voidType, destination, source, fn.integer(i64, type.size));
  if (!type.isAggregate || (op !== Op.Load && op !== Op.Store)) throw r.refuse(excess);
  if (op === Op.Load) {
    const place = r.local(type);
    copy(place, fn.operand(value, 0));
    return r.join(type, [place]);
  }
  const stored = fn.operand(value, 1);
  if (isConstantOp(fn.op(stored))) return storeMembers(r, value);
  copy(fn.operand(value, 0), r.parts(stored)[0]);
  return NO_VALUE;
}

/** The limit that an instruction's result or one of its operands exceeds, if any. */
export function limitExceededBy(r: Rewriter, value: Value): string | undefined {
  const { fn } = r;
  let excess = exceededLimit(fn.type(value));
  for (let index = 0; index < fn.operandCount(value); index++)
    excess ??= exceededLimit(fn.type(fn.operand(value, index)));
  return excess;
}
