import { Attribute, Builder, ENTRY, i64, NO_VALUE, Op, voidType } from '@spillway/ir';
import type { Block, IrFunction, Value } from '@spillway/ir';
import { mapIntegers, Table } from '../analysis/table.js';
import { Copier } from '../edit/copier.js';
import { appendJump, moveTail, replaceWithJump } from '../edit/edges.js';
import type { Replacements } from '../edit/replacements.js';

const twins = new Table(ENTRY);
const twinOf = (block: Block): Block => twins.get(block);

/** Puts a copy of `callee`, whose reachable blocks are `order`, in the place of a call. */
export function inlineCall(
  fn: IrFunction,
  call: Value,
  callee: IrFunction,
  order: readonly Block[],
  replacements: Replacements,
): void {
  const copier = new Copier(callee, fn);
  callee.parameters.forEach((parameter, index) => copier.map(parameter, argumentFor(fn, call, callee, index)));
  const firstCopy = fn.valueCount;
  const isStraight = order.length === 1 && callee.op(callee.last(ENTRY)) === Op.Return;
  const result = isStraight ? copyStraight(copier, call) : copyBlocks(copier, call, order);
  for (let copy = firstCopy as Value; copy < fn.valueCount; copy++) adopt(fn, copy);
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
function adopt(fn: IrFunction, copy: Value): void {
  if (fn.op(copy) === Op.Alloca) {
    fn.remove(copy);
    fn.insert(copy, ENTRY, fn.first(ENTRY));
  } else if (fn.op(copy) === Op.Call && fn.callSite(copy).attributes & Attribute.Tail) {
    const site = fn.callSite(copy);
    fn.setCallSite(copy, { ...site, attributes: site.attributes & ~Attribute.Tail });
  }
}

function copyStraight(copier: Copier, call: Value): Value {
  const { source: callee, target: fn } = copier;
  const exit = callee.last(ENTRY);
  for (let each = callee.first(ENTRY); each !== exit; each = callee.next(each))
    copier.copy(each, fn.blockOf(call), call);
  return callee.operandCount(exit) > 0 ? copier.copyOf(callee.operand(exit, 0)) : NO_VALUE;
}

function copyBlocks(copier: Copier, call: Value, order: readonly Block[]): Value {
  const { source: callee, target: fn } = copier;
  const nameFor = (suffix: string | undefined): string | undefined =>
    suffix === undefined || callee.blockNames.size === 0 ? undefined : `${callee.symbol.name}.${suffix}`;
  for (let index = 0; index < order.length; index++) {
    twins.set(order[index], fn.addBlock(nameFor(callee.blockNames.get(order[index]))));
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
