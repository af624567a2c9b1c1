/** Which functions are free to leave the System V convention. */
import {
  Attribute,
  NO_BLOCK,
  Op,
  type GlobalSymbol,
  type IrFunction,
  type Module,
  type Signature,
  type Value,
} from '@spillway/ir';
import { R10, R11, RAX, systemV, xmm, type Convention } from '@spillway/x64';
import { isEmitted } from './symbols.js';

/** System V with more arguments in registers, for a function whose callers are all known. */
export const privateConvention: Convention = {
  ...systemV,
  integerArguments: [...systemV.integerArguments, R10, R11, RAX],
  vectorArguments: Array.from({ length: 14 }, (_, index) => xmm(index)),
};

/** Old C may call a function with other types than it was defined with, and count on where System V puts them. */
function agree(call: Signature, callee: Signature): boolean {
  if (call === callee) return true;
  const { parameters } = callee;
  return (
    !call.variadic &&
    call.result === callee.result &&
    call.parameters.length === parameters.length &&
    call.parameters.every(
      ({ type, byValue }, index) => type === parameters[index].type && byValue === parameters[index].byValue,
    )
  );
}

function noteCall(fn: IrFunction, call: Value, bound: Uint8Array): void {
  const callee = fn.callee(call);
  const attributes = fn.callAttributes(call);
  if ((attributes & (Attribute.MustTail | Attribute.ReturnsTwice)) !== 0) bound[fn.symbol.id] = 1;
  if (callee?.signature === undefined) return;
  const isSpecial = (attributes & (Attribute.MustTail | Attribute.ReturnsTwice)) !== 0;
  if (isSpecial || !agree(fn.callSite(call).signature, callee.signature)) bound[callee.id] = 1;
}

function noteReferences(fn: IrFunction, bound: Uint8Array): void {
  for (let value = 0 as Value; value < fn.valueCount; value++) {
    const op = fn.op(value);
    if (op !== Op.Aggregate && fn.blockOf(value) === NO_BLOCK) continue;
    if (op === Op.Call) noteCall(fn, value, bound);
    const first = op === Op.Call && fn.callee(value) !== undefined ? 1 : 0;
    for (let index = fn.operandCount(value) - 1; index >= first; index--) {
      const operand = fn.operand(value, index);
      if (fn.op(operand) === Op.Global) bound[fn.symbolOf(operand).id] = 1;
    }
  }
}

/**
 * The functions that only this module's direct calls can reach. Left out besides are those that are variadic, that call
 * `setjmp`, or that are at either end of a `musttail` call.
 */
export function privateFunctions(module: Module): Set<GlobalSymbol> {
  const bound = new Uint8Array(module.symbols.length);
  for (const { target } of [...module.constructors, ...module.destructors]) bound[target.id] = 1;
  for (const symbol of module.symbols) {
    if (!isEmitted(symbol)) continue;
    if (symbol.alias !== undefined) bound[symbol.alias.target.id] = 1;
    if (symbol.data !== undefined) for (const { target } of symbol.data.references) bound[target.id] = 1;
    if (symbol.body !== undefined) noteReferences(symbol.body, bound);
  }
  const isPrivate = ({ id, body, isInternal, used }: GlobalSymbol): boolean =>
    body !== undefined && isInternal && !used && !body.signature.variadic && bound[id] === 0;
  return new Set(module.symbols.filter(isPrivate));
}
