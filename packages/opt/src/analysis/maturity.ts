// Telling code that has been through an optimiser from code that has not, without reading all of it.
import { Attribute, ENTRY, NO_VALUE, Op, type IrFunction } from '@spillway/ir';
import { hasPromotableAllocas } from '../ssa/promote.js';

const CALLS_SAMPLED = 200;
const MIN_TAIL_MARKS = 2;

/**
 * Whether the functions bear the mark of LLVM's optimiser. It writes `tail` on every call that cannot reach the
 * frame, wherever the call stands; a front end or a person writes it only where a jump is wanted.
 */
export function looksOptimized(functions: readonly IrFunction[]): boolean {
  let marked = 0;
  let missed = 0;
  for (const fn of functions) {
    const isFrameless = fn.op(fn.first(ENTRY)) !== Op.Alloca;
    const calls = fn.findAll(Op.Call);
    for (let index = 0; index < calls.length && marked + missed < CALLS_SAMPLED; index++) {
      if (!(fn.callSite(calls[index]).attributes & Attribute.Tail)) missed += isFrameless ? 1 : 0;
      else if (fn.op(fn.next(calls[index])) !== Op.Return) marked++;
    }
    if (marked + missed === CALLS_SAMPLED) break;
  }
  return marked >= MIN_TAIL_MARKS && marked > 10 * missed;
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
