import type { IrFunction } from '@spillway/ir';
import { promoteAllocas } from './promote.js';
import { splitAllocas } from './split.js';

/** Promoting a pointer variable can show that what it pointed to never escapes, so the two steps take turns. */
const MAX_ROUNDS = 4;

/** Puts a function's local variables in SSA form, with structs and small arrays split into scalars. */
export function constructSsa(fn: IrFunction): boolean {
  let changed = promoteAllocas(fn);
  for (let round = 0; round < MAX_ROUNDS && splitAllocas(fn); round++) {
    promoteAllocas(fn);
    changed = true;
  }
  return changed;
}
