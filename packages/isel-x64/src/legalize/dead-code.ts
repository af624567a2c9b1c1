import { isPure, NO_VALUE, Op, type Block, type IrFunction } from '@spillway/ir';

/**
 * Removes the computations and loads whose results nothing uses. Splitting leaves many, and each would count as a use
 * that keeps the selector from folding its operands. `order` has definitions before their uses.
 */
export function removeDeadCode(fn: IrFunction, order: readonly Block[]): void {
  const uses = new Int32Array(fn.valueCount);
  for (const block of order) {
    for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) fn.countOperands(value, uses);
  }
  for (const block of order.toReversed()) {
    for (let value = fn.last(block); value !== NO_VALUE; value = fn.previous(value)) {
      if (uses[value] > 0) continue;
      const op = fn.op(value);
      if (!isPure(op) && (op !== Op.Load || fn.hasEffect(value))) continue;
      for (let index = fn.operandCount(value) - 1; index >= 0; index--) uses[fn.operand(value, index)]--;
      fn.remove(value);
    }
  }
}
