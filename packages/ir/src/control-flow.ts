import { appended, BranchTest, Temperature, type BranchHints, type Graph } from '@spillway/cfg';
import type { IrFunction } from './function.js';
import { FloatPredicate, IntegerPredicate, Op } from './ops.js';
import { Attribute } from './signature.js';
import { TypeKind } from './types.js';
import { ENTRY, NO_VALUE, type Block, type Value } from './values.js';

/**
 * The function's blocks as a graph, which shares `fn.successors`. Predecessors are in increasing order, and only blocks
 * that can be reached are among them: so any block but the entry is reachable exactly if it has a predecessor.
 */
export function controlFlowGraph(fn: IrFunction): Graph<Block> {
  const { successors } = fn;
  const reached = reachableBlocks(fn);
  const predecessors: Block[][] = [];
  for (let block = ENTRY; block < successors.length; block++) predecessors.push([]);
  for (let block = ENTRY; block < successors.length; block++) {
    if (!reached[block]) continue;
    const targets = successors[block];
    for (let index = 0; index < targets.length; index++) {
      const sources = predecessors[targets[index]];
      if (sources.length === 0 || sources[sources.length - 1] !== block)
        predecessors[targets[index]] = appended(sources, block);
    }
  }
  return { successors, predecessors };
}

/** For each block, whether a path leads to it from the entry. */
export function reachableBlocks(fn: IrFunction): boolean[] {
  const { successors } = fn;
  const reached = new Array<boolean>(successors.length).fill(false);
  const found = new Array<Block>(successors.length);
  reached[ENTRY] = true;
  found[0] = ENTRY;
  for (let next = 0, count = 1; next < count; next++) {
    const targets = successors[found[next]];
    for (let index = targets.length - 1; index >= 0; index--) {
      const target = targets[index];
      if (reached[target] !== false) continue;
      reached[target] = true;
      found[count++] = target;
    }
  }
  return reached;
}

/** What `estimateProbabilities` of `@spillway/cfg` needs to know about the function's code. */
export function branchHints(fn: IrFunction): BranchHints<Block> {
  return {
    weights: (block: Block): readonly number[] | undefined => fn.weights[block],
    test: (block: Block): BranchTest => testOf(fn, fn.last(block)),
    temperature: (block: Block): Temperature => temperatureOf(fn, block),
  };
}

function testOf(fn: IrFunction, terminator: Value): BranchTest {
  if (terminator === NO_VALUE || fn.op(terminator) !== Op.Branch) return BranchTest.None;
  const condition = fn.operand(terminator, 0);
  if (fn.op(condition) === Op.ICmp) return integerTest(fn, condition);
  if (fn.op(condition) !== Op.FCmp) return BranchTest.None;
  switch (fn.immediate(condition)) {
    // A NaN is as unlikely as equality.
    case FloatPredicate.Oeq:
    case FloatPredicate.Ueq:
    case FloatPredicate.Uno:
      return BranchTest.FloatsEqual;
    case FloatPredicate.One:
    case FloatPredicate.Une:
    case FloatPredicate.Ord:
      return BranchTest.FloatsDiffer;
    default:
      return BranchTest.None;
  }
}

function integerTest(fn: IrFunction, compare: Value): BranchTest {
  const predicate: IntegerPredicate = fn.immediate(compare);
  const left = fn.operand(compare, 0);
  const right = fn.operand(compare, 1);
  if (fn.type(left).kind === TypeKind.Pointer) {
    if (predicate === IntegerPredicate.Eq) return BranchTest.PointersEqual;
    return predicate === IntegerPredicate.Ne ? BranchTest.PointersDiffer : BranchTest.None;
  }
  if (!fn.isSmallConstant(right) || isBitTest(fn, left)) return BranchTest.None;
  const bound = fn.low(right);
  if (bound < -1 || bound > 1) return BranchTest.None;
  switch (predicate) {
    // -1 is what a call gives when it fails.
    case IntegerPredicate.Eq:
      return bound === 0 ? BranchTest.IsZero : bound < 0 ? BranchTest.IsNegative : BranchTest.None;
    case IntegerPredicate.Ne:
      return bound === 0 ? BranchTest.IsNotZero : bound < 0 ? BranchTest.IsNotNegative : BranchTest.None;
    case IntegerPredicate.Slt:
    case IntegerPredicate.Sle:
      return BranchTest.IsNegative;
    case IntegerPredicate.Sgt:
    case IntegerPredicate.Sge:
      return BranchTest.IsNotNegative;
    default:
      return BranchTest.None;
  }
}

/** One bit is as likely clear as set. */
function isBitTest(fn: IrFunction, value: Value): boolean {
  if (fn.type(value).bits === 1) return true;
  if (fn.op(value) !== Op.And || !fn.isSmallConstant(fn.operand(value, 1))) return false;
  const mask = fn.low(fn.operand(value, 1));
  return (mask & (mask - 1)) === 0;
}

function temperatureOf(fn: IrFunction, block: Block): Temperature {
  let temperature = Temperature.Normal;
  for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
    const op = fn.op(value);
    if (op === Op.Unreachable) return Temperature.Unreachable;
    if (op !== Op.Call) continue;
    const attributes = fn.callAttributes(value);
    if (attributes & Attribute.NoReturn) return Temperature.Unreachable;
    if (attributes & Attribute.Cold) temperature = Temperature.Cold;
  }
  return temperature;
}
