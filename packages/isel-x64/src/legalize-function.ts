import type { IrFunction } from '@spillway/ir';
import { legalize } from './legalize/legalize.js';
import { evictAwkwardObjects } from './prepare/frame-objects.js';

/** Rewrites a function into the types and operations that `selectInstructions` takes: in place, or as a copy. */
export function legalizeFunction(fn: IrFunction): IrFunction {
  evictAwkwardObjects(fn);
  return legalize(fn);
}
