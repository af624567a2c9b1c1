import { Attribute, Builder, ENTRY, i64, NO_VALUE, Op, voidType } from '@spillway/ir';
import type { Block, IrFunction, Value } from '@spillway/ir';
import { mapIntegers, Table } from '../analysis/table.js';
import { Copier } from '../edit/copier.js';
import { appendJump, moveTail, replaceWithJump } from '../edit/edges.js';
import type { Replacements } from '../edit/replacements.js';
import type { Summary } from './inline-cost.js';

const twins = new Table(ENTRY);
const twinOf = (block: Block): Block => twins.get(block);

/** Puts a copy of the function that `summary` describes in the place of a call. */
export function inlineCall(fn: IrFunction, call: Value, summary: Summary, replacements: Replacements): void {
  const { fn: callee, order } = summary;
  const { parameters } = callee;
  const copier = new Copier(callee, fn);
  for (let index = 0; index < parameters.length; index++)
    copier.map(parameters[index], argumentFor(fn, call, callee, index));
  const isStraight = order.length === 1 && callee.op(callee.last(ENTRY)) === Op.Return;
  const result = isStraight ? copyStraight(copier, call) : copyBlocks(copier, call, order);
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

function copyStraight(copier: Copier, call: Value): Value {
  const { source: callee, target: fn } = copier;
  const exit = callee.last(ENTRY);
  const block = fn.blockOf(call);
  for (let each = callee.first(ENTRY); each !== exit; each = callee.next(each)) copier.copy(each, block, call);
  return callee.operandCount(exit) > 0 ? copier.copyOf(callee.operand(exit, 0)) : NO_VALUE;
}

function copyBlocks(copier: Copier, call: Value, order: readonly Block[]): Value {
  const { source: callee, target: fn } = copier;
  const hasNames = callee.blockNames.size > 0;
  const nameFor = (suffix: string | undefined): string | undefined =>
    suffix === undefined || !hasNames ? undefined : `${callee.symbol.name}.${suffix}`;
  for (let index = 0; index < order.length; index++) {
    twins.set(order[index], fn.addBlock(hasNames ? nameFor(callee.blockNames.get(order[index])) : undefined));
  }
  for (let index = 0; index < order.length; index++) copier.copyBlock(order[index], twinOf(order[index]), twinOf);
  copier.completePhis(twinOf);

  const before = fn.blockOf(call);
  const after = fn.addBlock(nameFor('exit'));
  moveTail(fn, call, after);
  appendJump(fn, before, twinOf(ENTRY), fn.location(call));
  const exits = mapIntegers(
    order.filter((block) => callee.op(callee.last(block)) === Op.Return),
    twinOf,
  );
  const results = fn.type(call) === voidType ? [] : mapIntegers(exits, (exit) => fn.operand(fn.last(exit), 0));
  for (const exit of exits) replaceWithJump(fn, exit, after);
  if (results.length <= 1) return results.at(0) ?? NO_VALUE;
  const phi = new Builder(fn).ahead(call).phi(fn.type(call));
  fn.setIncoming(phi, exits, results);
  return phi;
}
