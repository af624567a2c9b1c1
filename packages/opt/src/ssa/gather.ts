import { ENTRY, NO_VALUE, Op, type IrFunction, type Value } from '@spillway/ir';
import { AliasAnalysis } from '../analysis/alias.js';
import { flowOf } from '../analysis/flow.js';
import { moveAhead } from '../edit/edges.js';

/** A larger object stays where it is, so that only the paths that need it pay for it. */
const MAX_MOVED_BYTES = 4096;

/** The allocas that are part of the frame, in their order. */
export function staticAllocasOf(fn: IrFunction): Value[] {
  const allocas: Value[] = [];
  for (let each = fn.first(ENTRY); each !== NO_VALUE; each = fn.next(each)) {
    if (fn.op(each) === Op.Alloca && fn.isStaticAlloca(each)) allocas.push(each);
  }
  return allocas;
}

/**
 * Moves allocas of a fixed size to the start of the function, where they are part of the frame and can be promoted.
 * Simple front ends emit one wherever a variable is declared.
 */
export function gatherAllocas(fn: IrFunction): boolean {
  let start = fn.first(ENTRY);
  let gathered = 0;
  for (; fn.isStaticAlloca(start); start = fn.next(start)) gathered++;
  if (fn.findAll(Op.Alloca).length === gathered) return false;
  const flow = flowOf(fn);
  const strays: Value[] = [];
  for (let position = 0; position < flow.order.length; position++) {
    const first = position === 0 ? start : fn.first(flow.order[position]);
    for (let each = first; each !== NO_VALUE; each = fn.next(each)) if (fn.op(each) === Op.Alloca) strays.push(each);
  }
  const alias = new AliasAnalysis(flow);
  const movable = strays.filter((alloca) => {
    const size = fn.operand(alloca, 0);
    if (fn.isStaticAlloca(alloca)) return true;
    if (!fn.isSmallConstant(size) || fn.low(size) >>> 0 > MAX_MOVED_BYTES) return false;
    // Each trip round a loop makes a new object. They can share a place only if no pointer to an old one survives.
    return flow.loops.depth(fn.blockOf(alloca)) === 0 || alias.isPrivate(alloca);
  });
  for (const alloca of movable) moveAhead(fn, alloca, start);
  return movable.length > 0;
}
