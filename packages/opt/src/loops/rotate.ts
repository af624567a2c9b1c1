import { Op, type IrFunction } from '@spillway/ir';
import { sizeOfBlock } from '../analysis/costs.js';
import { Duplicator } from '../edit/duplicator.js';
import { shapeLoops } from './shape.js';

const MAX_HEADER_SIZE = 16;

/** Turns `while (c) body` into `if (c) do body while (c)`: one branch a trip, and a body that surely runs. */
export function rotateLoops(fn: IrFunction): boolean {
  const blockCount = fn.blockCount;
  const rotatable = shapeLoops(fn).filter(
    (loop) =>
      fn.op(fn.last(loop.header)) === Op.Branch &&
      loop.isExiting(loop.header) &&
      !loop.isExiting(loop.latch) &&
      sizeOfBlock(fn, loop.header) <= MAX_HEADER_SIZE,
  );
  if (rotatable.length === 0) return fn.blockCount !== blockCount;
  const duplicator = new Duplicator(fn);
  for (const { header, preheader } of rotatable) duplicator.peel(header, [preheader]);
  return duplicator.finish();
}
