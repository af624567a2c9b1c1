import { NO_VALUE, Op, type IrFunction, type Value } from '@spillway/ir';
import { accessType, AliasAnalysis, distanceBetween, isPlainAccess, objectOf } from '../analysis/alias.js';
import { flowOf } from '../analysis/flow.js';
import { Marks } from '../analysis/table.js';

/** How far ahead of a store another is looked for. */
const MAX_STEPS = 40;

const readObjects = new Marks();

/** Removes stores that are overwritten before anything can read them, and writes to locals that are never read. */
export function removeDeadStores(fn: IrFunction): boolean {
  const flow = flowOf(fn);
  const alias = new AliasAnalysis(flow);
  const writes: Value[] = [];
  let tracesAllReads = true;
  readObjects.clear();
  for (let position = 0; position < flow.order.length; position++) {
    for (let each = fn.first(flow.order[position]); each !== NO_VALUE; each = fn.next(each)) {
      const op = fn.op(each);
      if (op < Op.Load || op > Op.MemSet) continue;
      if (op !== Op.Load && isPlainAccess(fn, each)) writes.push(each);
      if (op === Op.Store || op === Op.MemSet) continue;
      const object = objectOf(fn, fn.operand(each, op === Op.Load ? 0 : 1));
      readObjects.add(object);
      if (fn.op(object) === Op.PtrAdd) tracesAllReads = false;
    }
  }
  let changed = false;
  for (let index = 0; index < writes.length; index++) {
    const write = writes[index];
    const object = objectOf(fn, fn.operand(write, 0));
    const isUnread =
      tracesAllReads && fn.op(object) === Op.Alloca && !readObjects.has(object) && alias.isPrivate(object);
    if (!isUnread && !(fn.op(write) === Op.Store && isOverwritten(fn, alias, write))) continue;
    fn.remove(write);
    changed = true;
  }
  return changed;
}

function isOverwritten(fn: IrFunction, alias: AliasAnalysis, store: Value): boolean {
  const address = fn.operand(store, 0);
  const size = accessType(fn, store).storeSize;
  for (let each = fn.next(store), steps = 0; each !== NO_VALUE && steps < MAX_STEPS; each = fn.next(each), steps++) {
    if (fn.op(each) === Op.Store && isPlainAccess(fn, each)) {
      const start = distanceBetween(fn, fn.operand(each, 0), address);
      if (start >= 0 && start + size <= accessType(fn, each).storeSize) return true;
    } else if (alias.mayRead(each, address, size)) return false;
  }
  return false;
}
