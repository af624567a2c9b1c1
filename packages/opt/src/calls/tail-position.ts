import { Attribute, Builder, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { AliasAnalysis } from '../analysis/alias.js';
import { callsReturnsTwice } from '../analysis/definitions.js';
import { flowOf } from '../analysis/flow.js';
import { afterPhis } from '../edit/edges.js';

/** Whether no callee can reach anything in the function's frame, and nothing comes back to it by `longjmp`. */
export function hasPrivateFrame(fn: IrFunction): boolean {
  if (fn.signature.variadic || fn.signature.parameters.some(({ byValue }) => byValue !== undefined)) return false;
  const alias = new AliasAnalysis(flowOf(fn));
  if (fn.findAll(Op.FrameAddress).length > 0 || fn.findAll(Op.ReturnAddress).length > 0) return false;
  if (!fn.findAll(Op.Alloca).every((alloca) => fn.isStaticAlloca(alloca) && alias.isPrivate(alloca))) return false;
  return !callsReturnsTwice(fn);
}

/** Whether neither the call nor the function that makes it asks for the frame to stay. */
export function mayBecomeJump(fn: IrFunction, call: Value): boolean {
  return !((fn.callSite(call).attributes | fn.symbol.attributes) & Attribute.NoTail);
}

/** The `Return` that ends a block, or that it jumps to past nothing but phis; or `NO_VALUE`. */
export function returnAfter(fn: IrFunction, block: Block): Value {
  const terminator = fn.last(block);
  const exit = fn.op(terminator) === Op.Jump ? afterPhis(fn, fn.successors[block][0]) : terminator;
  return fn.op(exit) === Op.Return ? exit : NO_VALUE;
}

/** What `exit`, the `returnAfter` a block, gives when it is reached from there; `NO_VALUE` for nothing. */
export function returnedValue(fn: IrFunction, block: Block, exit: Value): Value {
  if (fn.operandCount(exit) === 0) return NO_VALUE;
  const value = fn.operand(exit, 0);
  const isChosenThere = fn.blockOf(exit) !== block && fn.blockOf(value) === fn.blockOf(exit);
  return isChosenThere ? fn.incoming(value, block) : value;
}

/** Ends a block with a `Return` of its own. */
export function returnFrom(fn: IrFunction, block: Block, value: Value): void {
  const terminator = fn.last(block);
  new Builder(fn).ahead(terminator).return(value);
  fn.remove(terminator);
}
