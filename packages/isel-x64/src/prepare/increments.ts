import { NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';

/** How far an increment is moved at most, which keeps the pass linear. */
const WINDOW = 64;

/**
 * Moves the step of each of a loop header's variables down to its first user. The old value is then dead by the time
 * that the new one is made, and the two can share a register.
 */
export function sinkIncrements(fn: IrFunction, header: Block): void {
  for (let phi = fn.first(header); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
    for (let index = 0; index < fn.operandCount(phi); index++) {
      const step = fn.operand(phi, index);
      const op = fn.op(step);
      if (op !== Op.Add && op !== Op.Sub && op !== Op.PtrAdd) continue;
      if (fn.operand(step, 0) === phi && fn.op(fn.operand(step, 1)) === Op.Constant) sink(fn, step);
    }
  }
}

function sink(fn: IrFunction, step: Value): void {
  let before = fn.next(step);
  for (let moved = 0; moved < WINDOW && fn.next(before) !== NO_VALUE && !blocks(fn, before, step); moved++) {
    before = fn.next(before);
  }
  fn.remove(step);
  fn.insert(step, fn.blockOf(before), before);
}

function blocks(fn: IrFunction, instruction: Value, step: Value): boolean {
  for (let index = 0; index < fn.operandCount(instruction); index++) {
    if (fn.operand(instruction, index) === step) return true;
  }
  return false;
}
