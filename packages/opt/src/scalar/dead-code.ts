import { NO_VALUE, Op, type IrFunction, type Value } from '@spillway/ir';
import { flowOf } from '../analysis/flow.js';
import { Marks } from '../analysis/table.js';
import { hasPhis } from '../edit/edges.js';

const live = new Marks();

/** Removes the instructions that no effect depends on, cycles of phis included. */
export function removeDeadCode(fn: IrFunction): boolean {
  const flow = flowOf(fn);
  const { order } = flow;
  live.clear();
  // Walking backwards meets users before their operands, except round a loop. Those operands are traced at once.
  const suspects: Value[] = [];
  for (let position = order.length - 1; position >= 0; position--) {
    const block = order[position];
    const hasLoopPhis = hasPhis(fn, block) && flow.isLoopHeader(block);
    for (let each = fn.last(block); each !== NO_VALUE; each = fn.previous(each)) {
      if (!live.has(each) && !fn.hasEffect(each)) suspects.push(each);
      else if (hasLoopPhis && fn.op(each) === Op.Phi) trace(fn, each);
      else live.addOperands(fn, each);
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

function trace(fn: IrFunction, phi: Value): void {
  const pending = [phi];
  for (let user = pending.pop(); user !== undefined; user = pending.pop()) {
    for (let index = fn.operandCount(user) - 1; index >= 0; index--) {
      const operand = fn.operand(user, index);
      if (live.add(operand)) pending.push(operand);
    }
  }
}
