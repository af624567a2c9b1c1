import { Attribute, NO_VALUE, Op, type IrFunction, type Value } from '@spillway/ir';
import { isPlainAccess, objectOf } from '../analysis/alias.js';
import { isExactDefinition, type LinkingOptions } from '../analysis/definitions.js';
import { flowOf } from '../analysis/flow.js';

const HARMLESS = Attribute.ReadNone | Attribute.ReadOnly | Attribute.WillReturn | Attribute.NoReturn;

/** Marks a function `ReadNone`, `ReadOnly`, `WillReturn` or `NoReturn` if its code shows it. Do callees first. */
export function inferAttributes(fn: IrFunction, options: LinkingOptions = {}): boolean {
  const { symbol } = fn;
  if (!isExactDefinition(symbol, options) || symbol.attributes & Attribute.ReturnsTwice) return false;
  const { order, hasLoops } = flowOf(fn);
  let possible = hasLoops ? HARMLESS & ~Attribute.WillReturn : HARMLESS;
  if (order.some((block) => fn.op(fn.last(block)) === Op.Return)) possible &= ~Attribute.NoReturn;
  else possible &= Attribute.NoReturn;
  for (let position = 0; position < order.length && possible & ~Attribute.NoReturn; position++) {
    for (let each = fn.first(order[position]); each !== NO_VALUE; each = fn.next(each)) {
      if (fn.op(each) >= Op.FrameAddress && fn.op(each) <= Op.Call)
        possible &= allowedBy(fn, each) | Attribute.NoReturn;
    }
  }
  if ((possible | symbol.attributes) & Attribute.ReadNone) possible &= ~Attribute.ReadOnly;
  const before = symbol.attributes;
  symbol.attributes |= possible;
  return symbol.attributes !== before;
}

/** The attributes that a function with this instruction may still have. */
function allowedBy(fn: IrFunction, instruction: Value): Attribute {
  const op = fn.op(instruction);
  if (op === Op.Phi || op === Op.Alloca) return HARMLESS;
  if (op === Op.Call) {
    // Recursion adds no effect of its own, but may go on for ever.
    const attributes = fn.callee(instruction) === fn.symbol ? Attribute.ReadNone : fn.callAttributes(instruction);
    const copiesMemory = fn.callSite(instruction).signature.parameters.some(({ byValue }) => byValue !== undefined);
    if (!(attributes & Attribute.ReadNone)) return attributes;
    return (attributes | Attribute.ReadOnly) & ~(copiesMemory ? Attribute.ReadNone : Attribute.None);
  }
  if (op < Op.Load || op > Op.MemSet || !isPlainAccess(fn, instruction)) return Attribute.None;
  const isLocal = (operand: number): boolean => fn.op(objectOf(fn, fn.operand(instruction, operand))) === Op.Alloca;
  if (op !== Op.Load && !isLocal(0)) return Attribute.WillReturn;
  const readsOutside = op !== Op.Store && op !== Op.MemSet && !isLocal(op === Op.Load ? 0 : 1);
  return readsOutside ? Attribute.ReadOnly | Attribute.WillReturn : HARMLESS;
}
