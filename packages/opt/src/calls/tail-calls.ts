import { Attribute, NO_VALUE, Op, type Block, type IrFunction } from '@spillway/ir';
import { flowOf } from '../analysis/flow.js';
import { hasPrivateFrame, mayBecomeJump, returnAfter, returnedValue, returnFrom } from './tail-position.js';

/** Marks `Tail` each call that is the last thing a function does, and gives it a `Return` of its own. */
export function markTailCalls(fn: IrFunction): boolean {
  const blocks = flowOf(fn).order.filter((block) => endsInCall(fn, block));
  if (blocks.length === 0 || !hasPrivateFrame(fn)) return false;
  for (const block of blocks) {
    const call = fn.previous(fn.last(block));
    const site = fn.callSite(call);
    fn.setCallSite(call, { ...site, attributes: site.attributes | Attribute.Tail });
    returnFrom(fn, block, returnedValue(fn, block, returnAfter(fn, block)));
  }
  flowOf(fn);
  return true;
}

function endsInCall(fn: IrFunction, block: Block): boolean {
  const call = fn.previous(fn.last(block));
  if (call === NO_VALUE || fn.op(call) !== Op.Call || !mayBecomeJump(fn, call)) return false;
  const exit = returnAfter(fn, block);
  if (exit === NO_VALUE || (exit === fn.last(block) && fn.callSite(call).attributes & Attribute.Tail)) return false;
  const value = returnedValue(fn, block, exit);
  return value === NO_VALUE || value === call;
}
