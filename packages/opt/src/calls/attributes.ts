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
  if (fn.findAll(Op.Return).length > 0) possible &= ~Attribute.NoReturn;
  else possible &= Attribute.NoReturn;
  for (let position = 0; position < order.length && possible & ~Attribute.NoReturn; position++) {
    for (let each = fn.first(order[position]); each !== NO_VALUE; each = fn.next(each)) {
      const op = fn.op(each);
      if (op >= Op.FrameAddress && op <= Op.Call) possible &= allowedBy(fn, each, op) | Attribute.NoReturn;
    }
  }
  if ((possible | symbol.attributes) & Attribute.ReadNone) possible &= ~Attribute.ReadOnly;
  const before = symbol.attributes;
  symbol.attributes |= possible;
  return symbol.attributes !== before;
}

/** The attributes that a function with this instruction may still have. */
function allowedBy(fn: IrFunction, instruction: Value, op: Op): Attribute {
  if (op === Op.Phi || op === Op.Alloca) return HARMLESS;
  if (op === Op.Call) {
    // Recursion adds no effect of its own, but may go on for ever.
    const attributes = fn.callee(instruction) === fn.symbol ? Attribute.ReadNone : fn.callAttributes(instruction);
    const copiesMemory = fn.callSite(instruction).signature.parameters.some(({ byValue }) => byValue !== undefined);
    if (!(attributes & Attribute.ReadNone)) return attributes;
    return (attributes | Attribute.ReadOnly) & ~(copiesMemory ? Attribute.ReadNone : Attribute.None);
  }
  if (op < Op.Load || op > Op.MemSet || !isPlainAccess(fn, instruction)) return Attribute.None;
  if (op !== Op.Load && !isLocal(fn, instruction, 0)) return Attribute.WillReturn;
  const readsOutside = op !== Op.Store && op !== Op.MemSet && !isLocal(fn, instruction, op === Op.Load ? 0 : 1);
  return readsOutside ? Attribute.ReadOnly | Attribute.WillReturn : HARMLESS;
}

function isLocal(fn: IrFunction, access: Value, operand: number): boolean {
  return fn.op(objectOf(fn, fn.operand(access, operand))) === Op.Alloca;
}
