import { Builder, ENTRY, NO_VALUE, Op, type IrFunction } from '@spillway/ir';

/** The alignment that the ABI gives the stack. */
export const STACK_ALIGN = 16;
/** The most that a function's own objects add to its fixed frame, which is probed page by page with no loop. */
const FIXED_FRAME_LIMIT = 128 * 1024;

/**
 * Makes the objects that are too large or too strictly aligned for the fixed frame into dynamic allocas, by hiding
 * their size behind a `Freeze`. The frame then never needs realigning, and its offsets never wrap.
 */
export function evictAwkwardObjects(fn: IrFunction): void {
  let total = 0;
  for (let value = fn.first(ENTRY); value !== NO_VALUE; value = fn.next(value)) {
    if (!fn.isStaticAlloca(value)) continue;
    const size = fn.operand(value, 0);
    const bytes = fn.isSmallConstant(size) ? fn.low(size) >>> 0 : Infinity;
    // Small objects stay however many there are: each dynamic one would cost a register.
    const fits = total + bytes <= FIXED_FRAME_LIMIT || bytes <= 256;
    if (fits && fn.alignment(value) <= STACK_ALIGN) total += bytes;
    else fn.setOperand(value, 0, new Builder(fn).ahead(value).unary(Op.Freeze, size));
  }
}
