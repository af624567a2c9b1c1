import { Builder, NO_BLOCK, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { canSpeculate, isWord, sizeOf } from '../analysis/costs.js';
import { flowOf, type Flow } from '../analysis/flow.js';
import { addIncoming, moveAhead, replaceWithJump } from '../edit/edges.js';

/** The most work, selects included, that is done on both paths to save a branch. */
const MAX_COST = 5;
/** A branch that goes one way this much more often than the other is predicted well, and stays. */
const PREDICTABLE_RATIO = 30;

/** Turns small diamonds and triangles, whose arms only compute, into `select`s. */
export function formSelects(fn: IrFunction): boolean {
  const flow = flowOf(fn);
  let changed = false;
  for (let position = flow.order.length - 1; position >= 0; position--) {
    if (fn.op(fn.last(flow.order[position])) === Op.Branch && flatten(flow, flow.order[position])) changed = true;
  }
  if (changed) flowOf(fn);
  return changed;
}

/** Where a block that is only one arm of a branch jumps to, or `NO_BLOCK`. */
function exitOfArm(flow: Flow, block: Block): Block {
  const { fn } = flow;
  return flow.predecessors[block].length === 1 && fn.op(fn.last(block)) === Op.Jump
    ? fn.successors[block][0]
    : NO_BLOCK;
}

function flatten(flow: Flow, head: Block): boolean {
  const { fn } = flow;
  const first = fn.successors[head][0];
  const second = fn.successors[head][1];
  const firstExit = exitOfArm(flow, first);
  const secondExit = exitOfArm(flow, second);
  const join =
    firstExit === second ? second : secondExit === first ? first : firstExit === secondExit ? firstExit : NO_BLOCK;
  if (join === NO_BLOCK || first === second || isPredictable(fn.weights[head])) return false;
  const whenTrue = first === join ? head : first;
  const whenFalse = second === join ? head : second;

  let cost = (whenTrue === head ? 0 : costOfArm(fn, whenTrue)) + (whenFalse === head ? 0 : costOfArm(fn, whenFalse));
  for (let phi = fn.first(join); fn.op(phi) === Op.Phi && cost <= MAX_COST; phi = fn.next(phi)) {
    const ifTrue = fn.incoming(phi, whenTrue);
    const ifFalse = fn.incoming(phi, whenFalse);
    if (ifTrue !== ifFalse) cost += isWord(fn, phi) || isFloatExtreme(fn, head, ifTrue, ifFalse) ? 1 : Infinity;
  }
  if (cost > MAX_COST) return false;

  const branch = fn.last(head);
  for (const arm of [whenTrue, whenFalse]) {
    if (arm !== head) while (fn.first(arm) !== fn.last(arm)) moveAhead(fn, fn.first(arm), branch);
  }
  const builder = new Builder(fn).ahead(branch);
  for (let phi = fn.first(join); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
    const ifTrue = fn.incoming(phi, whenTrue);
    const ifFalse = fn.incoming(phi, whenFalse);
    const chosen = ifTrue === ifFalse ? ifTrue : builder.select(fn.operand(branch, 0), ifTrue, ifFalse);
    const index = fn.phiBlocks(phi).indexOf(head);
    if (index >= 0) fn.setOperand(phi, index, chosen);
    else addIncoming(fn, phi, head, chosen);
  }
  replaceWithJump(fn, head, join);
  return true;
}

function isPredictable(weights: readonly number[] | undefined): boolean {
  return weights !== undefined && Math.max(...weights) > PREDICTABLE_RATIO * Math.min(...weights);
}

function costOfArm(fn: IrFunction, arm: Block): number {
  let cost = 0;
  for (let each = fn.first(arm); each !== fn.last(arm) && cost <= MAX_COST; each = fn.next(each)) {
    const op = fn.op(each);
    const isCheap = canSpeculate(fn, each) && isWord(fn, each) && isWord(fn, fn.operand(each, 0));
    cost += isCheap && (op < Op.UDiv || op > Op.SRem) ? sizeOf(fn, each) : Infinity;
  }
  return cost;
}

/** Whether the branch picks one of the two floats that it compares: machines have an instruction for that. */
function isFloatExtreme(fn: IrFunction, head: Block, a: Value, b: Value): boolean {
  const condition = fn.operand(fn.last(head), 0);
  if (fn.op(condition) !== Op.FCmp || fn.type(a).bits > 64) return false;
  const [left, right] = fn.operands(condition);
  return (left === a && right === b) || (left === b && right === a);
}
