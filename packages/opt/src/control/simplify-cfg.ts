import {
  Attribute,
  ENTRY,
  i1,
  IntegerPredicate,
  NO_BLOCK,
  NO_VALUE,
  Op,
  type Block,
  type IrFunction,
  type Value,
} from '@spillway/ir';
import { flowOf, type Flow } from '../analysis/flow.js';
import { Marks, Table } from '../analysis/table.js';
import { addIncoming, hasPhis, moveTail, redirect, replaceWithJump, targetFor } from '../edit/edges.js';
import { Replacements } from '../edit/replacements.js';

const MAX_ROUNDS = 4;
/** Giving a phi one more operand copies them all, so a very wide one is left alone. */
const MAX_PHI_OPERANDS = 64;

/** Blocks that have gained predecessors since the flow was computed. */
const widened = new Marks();
/** The block that each has been joined to. */
const absorbers = new Table(NO_BLOCK);

/** Which block now holds the end of a block, and with it the outgoing edges. */
function holderOf(block: Block): Block {
  return absorbers.get(block) === NO_BLOCK ? block : absorbers.get(block);
}

/** Folds branches that can go only one way, joins straight lines of blocks, and leads edges past empty blocks. */
export function simplifyControlFlow(fn: IrFunction): boolean {
  let flow = flowOf(fn);
  let changed = false;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const folded = foldTerminators(flow);
    if (folded) flow = flowOf(fn);
    else if (round > 0) break;
    if (shortenPaths(flow)) flow = flowOf(fn);
    else if (!folded) break;
    changed = true;
  }
  return changed;
}

function foldTerminators({ fn, order }: Flow): boolean {
  let changed = false;
  for (let position = 0, count = order.length; position < count; position++) {
    const block = order[position];
    const terminator = fn.last(block);
    const op = fn.op(terminator);
    const previous = fn.previous(terminator);
    if (previous !== NO_VALUE && fn.op(previous) === Op.Call && op !== Op.Unreachable && neverReturns(fn, previous)) {
      fn.rewrite(terminator, Op.Unreachable);
      fn.successors[block] = [];
      fn.weights[block] = undefined;
      changed = true;
    } else if ((op === Op.Branch || op === Op.Switch) && foldChoice(fn, block, terminator, op)) changed = true;
  }
  return changed;
}

function neverReturns(fn: IrFunction, call: Value): boolean {
  return (fn.callAttributes(call) & (Attribute.NoReturn | Attribute.MustTail)) === Number(Attribute.NoReturn);
}

function foldChoice(fn: IrFunction, block: Block, terminator: Value, op: Op): boolean {
  const key = fn.operand(terminator, 0);
  const keyOp = fn.op(key);
  const targets = fn.successors[block];
  if (op === Op.Branch && keyOp === Op.ICmp && targets[0] !== targets[1]) return false;
  let lastOther = targets.length - 1;
  while (lastOther > 0 && targets[lastOther] === targets[0]) lastOther--;
  if (keyOp === Op.Constant || keyOp === Op.Undef || lastOther === 0) {
    replaceWithJump(fn, block, targetFor(fn, block, key));
    return true;
  }
  if (op === Op.Switch && targets.length === 2) {
    const test = fn.create(Op.ICmp, i1, key, fn.operand(terminator, 1));
    fn.setImmediate(test, IntegerPredicate.Ne);
    fn.setLocation(test, fn.location(terminator));
    fn.insert(test, block, terminator);
    fn.rewrite(terminator, Op.Branch, test);
    return true;
  }
  if (op === Op.Switch || keyOp !== Op.Xor || !fn.isConstantEqualTo(fn.operand(key, 1), -1)) return false;
  fn.setOperand(terminator, 0, fn.operand(key, 0));
  targets.reverse();
  fn.weights[block] = fn.weights[block]?.toReversed();
  return true;
}

function shortenPaths(flow: Flow): boolean {
  const { fn, order, predecessors, successors } = flow;
  const replacements = new Replacements(fn);
  const idle: Block[] = [];
  absorbers.clear();
  let changed = false;
  for (let position = 0, count = order.length; position < count; position++) {
    const block = order[position];
    // A block that has been absorbed has no successors left.
    while (successors[block].length === 1 && fn.op(fn.last(block)) === Op.Jump) {
      const next = successors[block][0];
      if (predecessors[next].length !== 1) {
        const previous = fn.previous(fn.last(block));
        if (block !== ENTRY && (previous === NO_VALUE || fn.op(previous) === Op.Phi)) idle.push(block);
        break;
      }
      while (hasPhis(fn, next)) replacements.replace(fn.first(next), fn.operand(fn.first(next), 0));
      fn.remove(fn.last(block));
      moveTail(fn, fn.first(next), block);
      absorbers.set(next, block);
      changed = true;
    }
  }
  replacements.apply();
  widened.clear();
  // Backwards, so that a block is passed by before the blocks that lead to it move their edges.
  for (let index = idle.length - 1; index >= 0; index--) if (bypass(flow, idle[index])) changed = true;
  return changed;
}

/** Leads the predecessors of a block that does nothing but jump, with or without phis, straight to its target. */
function bypass(flow: Flow, block: Block): boolean {
  const { fn } = flow;
  if (widened.has(block)) return false;
  const target = fn.successors[block][0];
  if (target === block || flow.isLoopHeader(block)) return false;
  const sources = flow.predecessors[block];
  // Phis can go only if nothing but the target's phis can use them: that is, if the target is also reached another way.
  if (hasPhis(fn, block) && !isAlsoReachedForwards(flow, target, block)) return false;
  const hasChoices = hasPhis(fn, target);
  if (hasChoices && fn.operandCount(fn.first(target)) + sources.length > MAX_PHI_OPERANDS) return false;
  let changed = false;
  for (let index = 0; index < sources.length; index++) {
    const source = holderOf(sources[index]);
    if (hasChoices && fn.phiBlocks(fn.first(target)).includes(source)) continue;
    for (let phi = fn.first(target); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
      const value = fn.incoming(phi, block);
      addIncoming(fn, phi, source, fn.blockOf(value) === block ? fn.incoming(value, source) : value);
    }
    redirect(fn, source, block, target);
    widened.add(target);
    changed = true;
  }
  return changed;
}

function isAlsoReachedForwards(flow: Flow, target: Block, block: Block): boolean {
  if (flow.position(target) <= flow.position(block)) return true;
  return flow.predecessors[target].some(
    (source) => holderOf(source) !== block && flow.position(source) < flow.position(block),
  );
}
