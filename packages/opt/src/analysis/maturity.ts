// Telling code that has been through an optimiser from code that has not, without reading all of it.
import { Attribute, ENTRY, NO_VALUE, Op, type Block, type IrFunction } from '@spillway/ir';
import { hasPromotableAllocas } from '../ssa/promote.js';

const CALLS_SAMPLED = 200;
const MIN_TAIL_MARKS = 2;

/** Whether the functions bear LLVM's mark: its optimiser writes `tail` on most calls, and no front end does. */
export function looksOptimized(functions: readonly IrFunction[]): boolean {
  let calls = 0;
  let marked = 0;
  for (const fn of functions) {
    for (let block = 0 as Block; block < fn.blockCount && calls < CALLS_SAMPLED; block++) {
      for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) {
        if (fn.op(each) !== Op.Call) continue;
        calls++;
        // A mark on a call that is followed by a return could be a person's, asking for a jump.
        if (fn.callSite(each).attributes & Attribute.Tail && fn.op(fn.next(each)) !== Op.Return) marked++;
      }
    }
  }
  return marked >= MIN_TAIL_MARKS;
}

/** Whether a function keeps its variables in memory, as front ends do. The first thing that those store is a parameter. */
export function keepsVariablesInMemory(fn: IrFunction): boolean {
  let each = fn.first(ENTRY);
  if (fn.op(each) !== Op.Alloca) return false;
  if (fn.parameters.length === 0) return hasPromotableAllocas(fn);
  for (; each !== NO_VALUE; each = fn.next(each)) {
    const savesParameter =
      fn.op(each) === Op.Store &&
      fn.op(fn.operand(each, 0)) === Op.Alloca &&
      fn.op(fn.operand(each, 1)) === Op.Parameter;
    if (savesParameter) return hasPromotableAllocas(fn);
  }
  return false;
}
