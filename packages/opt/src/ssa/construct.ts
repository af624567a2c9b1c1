import { NO_BLOCK, type IrFunction } from '@spillway/ir';
import { flowOf } from '../analysis/flow.js';
import { staticAllocasOf } from './gather.js';
import { promoteAllocas } from './promote.js';
import { splitAllocas } from './split.js';

/** Promoting a pointer variable can show that what it pointed to never escapes, so the two steps take turns. */
const MAX_ROUNDS = 4;

/** Puts a function's local variables in SSA form, with structs and small arrays split into scalars. */
export function constructSsa(fn: IrFunction): boolean {
  let allocas = staticAllocasOf(fn);
  if (allocas.length === 0) return false;
  const flow = flowOf(fn);
  let changed = false;
  for (let round = 0; ; round++) {
    if (promoteAllocas(flow, allocas)) {
      allocas = allocas.filter((alloca) => fn.blockOf(alloca) !== NO_BLOCK);
      changed = true;
    }
    if (round === MAX_ROUNDS || allocas.length === 0 || !splitAllocas(flow, allocas)) return changed;
    allocas = staticAllocasOf(fn);
    changed = true;
  }
}
