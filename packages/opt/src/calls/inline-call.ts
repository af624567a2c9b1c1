import { Attribute, Builder, ENTRY, i64, NO_BLOCK, NO_VALUE, Op, voidType } from '@spillway/ir';
import type { Block, IrFunction, Value } from '@spillway/ir';
import { mapIntegers, Table } from '../analysis/table.js';
import { Copier } from '../edit/copier.js';
import { moveTail, replaceWithJump } from '../edit/edges.js';
import type { Replacements } from '../edit/replacements.js';
import type { Summary } from './inline-cost.js';

const twins = new Table(ENTRY);
const twinOf = (block: Block): Block => twins.get(block);

/** Puts a copy of the function that `summary` describes in the place of a call. */
export function inlineCall(fn: IrFunction, call: Value, summary: Summary, replacements: Replacements): void {
  const callee = summary.fn;
  const { parameters } = callee;
  const copier = new Copier(callee, fn);
  for (let index = 0; index < parameters.length; index++)
    copier.map(parameters[index], argumentFor(fn, call, callee, index));
  const result = copyBlocks(copier, call, summary);
  mergeFrames(copier, summary);
  if (fn.type(call) === voidType) fn.remove(call);
  else replacements.replace(call, result === NO_VALUE ? fn.undef(fn.type(call)) : result);
}

/** What stands for a parameter: the argument, or a copy of what it points to if that is passed by value. */
function argumentFor(fn: IrFunction, call: Value, callee: IrFunction, index: number): Value {
  const argument = fn.operand(call, index + 1);
  const { byValue, stackAlign } = callee.signature.parameters[index];
  if (byValue === undefined) return argument;
  const builder = new Builder(fn).ahead(call);
  const copy = builder.local(byValue, Math.max(byValue.align, stackAlign, 8));
  builder.emit(Op.MemCopy, voidType, copy, argument, fn.integer(i64, byValue.size));
  return copy;
}

/** The callee's locals join the caller's frame, which the callee's calls may now be given pointers into. */
function mergeFrames({ target: fn, copyOf }: Copier, { allocas, tailCalls }: Summary): void {
  for (let index = 0; index < allocas.length; index++) {
    fn.remove(copyOf(allocas[index]));
    fn.insert(copyOf(allocas[index]), ENTRY, fn.first(ENTRY));
  }
  for (let index = 0; index < tailCalls.length; index++) {
    const site = fn.callSite(copyOf(tailCalls[index]));
    fn.setCallSite(copyOf(tailCalls[index]), { ...site, attributes: site.attributes & ~Attribute.Tail });
  }
}

/**
 * The callee's entry carries on the block of the call, and what followed the call carries on the callee's exit: or a new
 * block, unless there is just one exit. Gives the result, or `NO_VALUE`.
 */
function copyBlocks(copier: Copier, call: Value, { order, exits }: Summary): Value {
  const { source: callee, target: fn } = copier;
  const onlyExit = exits.length === 1 ? exits[0] : NO_BLOCK;
  twins.set(ENTRY, fn.blockOf(call));
  for (let index = 1; index < order.length; index++) {
    twins.set(order[index], addBlockFor(copier, callee.blockNames.get(order[index])));
  }
  const after = onlyExit === NO_BLOCK ? addBlockFor(copier, 'exit') : twinOf(onlyExit);
  if (onlyExit !== ENTRY) moveTail(fn, call, after);
  for (let index = 0; index < order.length; index++) {
    if (order[index] === onlyExit) copier.copyAhead(onlyExit, call);
    else copier.copyBlock(order[index], twinOf(order[index]), twinOf);
  }
  copier.completePhis(twinOf);
  if (onlyExit === NO_BLOCK) for (const exit of exits) replaceWithJump(fn, twinOf(exit), after);
  return fn.type(call) === voidType || exits.length === 0 ? NO_VALUE : joinResults(copier, call, exits);
}

function addBlockFor({ source: callee, target: fn }: Copier, name: string | undefined): Block {
  return fn.addBlock(name === undefined || callee.blockNames.size === 0 ? undefined : `${callee.symbol.name}.${name}`);
}

function joinResults({ source: callee, target: fn, copyOf }: Copier, call: Value, exits: readonly Block[]): Value {
  const results = mapIntegers(exits, (exit) => copyOf(callee.operand(callee.last(exit), 0)));
  if (results.length === 1) return results[0];
  const phi = new Builder(fn).ahead(call).phi(fn.type(call));
  fn.setIncoming(phi, mapIntegers(exits, twinOf), results);
  return phi;
}
