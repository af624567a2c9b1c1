/** Which functions are free to leave the System V convention. */
import {
  Attribute,
  ENTRY,
  NO_VALUE,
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
  integerArguments: [...systemV.integerArguments, R10, R11, RAX],
  vectorArguments: Array.from({ length: 14 }, (_, index) => xmm(index)),
  integerResults: systemV.integerResults,
  vectorResults: systemV.vectorResults,
  calleeSaved: systemV.calleeSaved,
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
  const isCalleeFree = callee !== undefined && bound[callee.id] === 0;
  if (!isCalleeFree && bound[fn.symbol.id] === 1) return;
  const isSpecial = (fn.callAttributes(call) & (Attribute.MustTail | Attribute.ReturnsTwice)) !== 0;
  if (isSpecial) bound[fn.symbol.id] = 1;
  if (callee?.signature === undefined) return;
  if (isSpecial || !agree(fn.callSite(call).signature, callee.signature)) bound[callee.id] = 1;
}

/** Binds the symbols that `user` names other than as its callee. */
function noteAddresses(fn: IrFunction, user: Value, bound: Uint8Array): void {
  const first = fn.op(user) === Op.Call && fn.callee(user) !== undefined ? 1 : 0;
  for (let index = fn.operandCount(user) - 1; index >= first; index--) {
    const operand = fn.operand(user, index);
    if (fn.op(operand) === Op.Global) bound[fn.symbolOf(operand).id] = 1;
  }
}

/** By value, for `nextUser`. One table serves every function. */
let watched = new Int32Array(0);

function noteReferences(fn: IrFunction, bound: Uint8Array): void {
  for (const call of fn.findAll(Op.Call)) noteCall(fn, call, bound);
  const undecided = fn.findAll(Op.Global).filter((global) => bound[fn.symbolOf(global).id] === 0);
  if (undecided.length === 0) return;
  fn.findAll(Op.Aggregate).forEach((aggregate) => noteAddresses(fn, aggregate, bound));
  if (watched.length < fn.valueCount) watched = new Int32Array(2 * fn.valueCount);
  watched.fill(-1, 0, fn.valueCount);
  undecided.forEach((global) => (watched[global] = 0));
  for (let block = ENTRY; block < fn.blockCount; block++) {
    for (
      let user = fn.nextUser(fn.first(block), watched);
      user !== NO_VALUE;
      user = fn.nextUser(fn.next(user), watched)
    ) {
      noteAddresses(fn, user, bound);
    }
  }
}

function mayBePrivate({ body, isInternal, used }: GlobalSymbol): boolean {
  return body !== undefined && isInternal && !used && !body.signature.variadic;
}

/**
 * The functions that only this module's direct calls can reach. Left out besides are those that are variadic, that call
 * `setjmp`, or that are at either end of a `musttail` call.
 */
export function privateFunctions(module: Module): Set<GlobalSymbol> {
  const bound = new Uint8Array(module.symbols.length);
  for (const symbol of module.symbols) if (!mayBePrivate(symbol)) bound[symbol.id] = 1;
  if (!bound.includes(0)) return new Set();
  for (const { target } of [...module.constructors, ...module.destructors]) bound[target.id] = 1;
  for (const symbol of module.symbols) {
    if (!isEmitted(symbol)) continue;
    if (symbol.alias !== undefined) bound[symbol.alias.target.id] = 1;
    if (symbol.data !== undefined) for (const { target } of symbol.data.references) bound[target.id] = 1;
    if (symbol.body !== undefined) noteReferences(symbol.body, bound);
  }
  return new Set(module.symbols.filter(({ id }) => bound[id] === 0));
}
