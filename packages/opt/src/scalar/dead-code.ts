import { NO_VALUE, Op, type IrFunction, type Value } from '@spillway/ir';
import { flowOf } from '../analysis/flow.js';
import { Marks } from '../analysis/table.js';

const live = new Marks();

/** Removes the instructions that no effect depends on, cycles of phis included. */
export function removeDeadCode(fn: IrFunction): boolean {
  const { order, hasLoops } = flowOf(fn);
  live.clear();
  // Walking backwards meets users before their operands, except round a loop. Those operands are traced at once.
  const pending: Value[] = [];
  const suspects: Value[] = [];
  for (let position = order.length - 1; position >= 0; position--) {
    for (let each = fn.last(order[position]); each !== NO_VALUE; each = fn.previous(each)) {
      if (!live.has(each) && !fn.hasEffect(each)) suspects.push(each);
      else if (hasLoops && fn.op(each) === Op.Phi) pending.push(each);
      else for (let index = fn.operandCount(each) - 1; index >= 0; index--) live.add(fn.operand(each, index));
      if (pending.length > 0) trace(fn, pending);
    }
  }
  let changed = false;
  for (let index = 0; index < suspects.length; index++) {
    if (live.has(suspects[index])) continue;
    fn.remove(suspects[index]);
    changed = true;
  }
  return changed;
}

function trace(fn: IrFunction, pending: Value[]): void {
  for (let user = pending.pop(); user !== undefined; user = pending.pop()) {
    for (let index = fn.operandCount(user) - 1; index >= 0; index--) {
      if (live.add(fn.operand(user, index))) pending.push(fn.operand(user, index));
    }
  }
}
