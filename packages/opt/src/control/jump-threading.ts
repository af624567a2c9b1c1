import { IntegerPredicate, negatePredicate, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { isNeverNull } from '../algebra/comparison-rules.js';
import { fold, truth } from '../algebra/fold.js';
import { sizeOfBlock } from '../analysis/costs.js';
import { flowOf } from '../analysis/flow.js';
import { implies } from '../analysis/implication.js';
import { Marks } from '../analysis/table.js';
import { Duplicator } from '../edit/duplicator.js';
import { hasPhis, targetFor } from '../edit/edges.js';

/** The most that is copied to save one branch. */
const MAX_COPIED_SIZE = 7;
const MAX_DEPTH = 3;
const MAX_PREDECESSORS = 64;

/** Blocks whose predecessors are no longer those that the flow lists. */
const reshaped = new Marks();

/** Where the way into a small block settles the way out, gives that way in a copy of the block that does not branch. */
export function threadJumps(fn: IrFunction): boolean {
  const flow = flowOf(fn);
  let duplicator: Duplicator | undefined;
  reshaped.clear();
  for (let position = 1; position < flow.order.length; position++) {
    const block = flow.order[position];
    if (fn.successors[block].length < 2 || flow.predecessors[block].length < 2 || flow.isLoopHeader(block)) continue;
    if (reshaped.has(block) && !hasPhis(fn, block)) continue;
    const sources = hasPhis(fn, block) ? fn.phiBlocks(fn.first(block)) : flow.predecessors[block];
    if (sources.length > MAX_PREDECESSORS) continue;
    const routes = findRoutes(fn, block, sources);
    if (routes === undefined || sizeOfBlock(fn, block) > MAX_COPIED_SIZE + fn.operandCount(fn.last(block))) continue;
    duplicator ??= new Duplicator(fn);
    for (const [target, predecessors] of routes) {
      duplicator.peel(block, predecessors, target);
      reshaped.add(target);
    }
  }
  return duplicator?.finish() ?? false;
}

/** For each successor of `block`, the predecessors that are sure to end up there. */
function findRoutes(fn: IrFunction, block: Block, sources: readonly Block[]): Map<Block, Block[]> | undefined {
  let routes: Map<Block, Block[]> | undefined;
  for (let index = 0; index < sources.length; index++) {
    const key = valueOnEdge(fn, fn.operand(fn.last(block), 0), sources[index], block, MAX_DEPTH);
    if (key === NO_VALUE || fn.op(key) !== Op.Constant) continue;
    const target = targetFor(fn, block, key);
    routes ??= new Map();
    routes.set(target, [...(routes.get(target) ?? []), sources[index]]);
  }
  return routes;
}

/** What a value is when `block` is entered from `source`, in terms of what exists before; or `NO_VALUE`. */
function valueOnEdge(fn: IrFunction, value: Value, source: Block, block: Block, depth: number): Value {
  const op = fn.op(value);
  if (fn.blockOf(value) !== block || op === Op.Phi) {
    const earlier = fn.blockOf(value) === block ? fn.incoming(value, source) : value;
    return earlier === conditionOf(fn, source) ? truth(fn, fn.successors[source][0] === block) : earlier;
  }
  if (depth === 0 || op > Op.Bitcast || fn.operandCount(value) > 2) return NO_VALUE;
  const a = valueOnEdge(fn, fn.operand(value, 0), source, block, depth - 1);
  if (a === NO_VALUE) return NO_VALUE;
  if (fn.operandCount(value) === 1) return fold(fn, op, fn.type(value), fn.immediate(value), a, NO_VALUE, NO_VALUE);
  const b = valueOnEdge(fn, fn.operand(value, 1), source, block, depth - 1);
  if (b === NO_VALUE) return NO_VALUE;
  const answer = op === Op.ICmp ? compareOnEdge(fn, fn.immediate(value), a, b, source, block) : undefined;
  return answer === undefined ? fold(fn, op, fn.type(value), fn.immediate(value), a, b, NO_VALUE) : truth(fn, answer);
}

/** The condition that chooses between the two different successors of a block, or `NO_VALUE`. */
function conditionOf(fn: IrFunction, block: Block): Value {
  const targets = fn.successors[block];
  return fn.op(fn.last(block)) === Op.Branch && targets[0] !== targets[1] ? fn.operand(fn.last(block), 0) : NO_VALUE;
}

function compareOnEdge(
  fn: IrFunction,
  predicate: IntegerPredicate,
  a: Value,
  b: Value,
  source: Block,
  block: Block,
): boolean | undefined {
  if (isNeverNull(fn, a) && fn.isConstantEqualTo(b, 0)) return implies(fn, IntegerPredicate.Ne, b, predicate, b);
  const condition = conditionOf(fn, source);
  if (condition === NO_VALUE || fn.op(condition) !== Op.ICmp || fn.operand(condition, 0) !== a) return undefined;
  const known = fn.successors[source][0] === block ? fn.immediate(condition) : negatePredicate(fn.immediate(condition));
  return implies(fn, known, fn.operand(condition, 1), predicate, b);
}
