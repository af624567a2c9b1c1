import { Op, type Value } from '@spillway/ir';
import type { Selection } from './selection.js';

/** Selects a load, a store or a pure operation, other than a comparison or a choice, that involves an `x86_fp80`. */
export function selectX87(s: Selection, value: Value): void {
  throw s.refuse(`${Op[s.ir.op(value)]} on x86_fp80 is not supported`);
}

/** Sets the flags as `ucomisd left, right` would. The instruction that sets them is the last one emitted. */
export function compareX87(s: Selection, left: Value, right: Value): void {
  throw s.refuse(`a comparison of ${s.ir.type(left).toString()} with ${s.ir.type(right).toString()} is not supported`);
}
