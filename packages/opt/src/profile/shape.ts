import { Linkage, NO_VALUE, Op, type Block, type IrFunction, type Module } from '@spillway/ir';
import { flowOf } from '../analysis/flow.js';
import { CHECKSUM, mixWord, type FunctionHeading } from './format.js';

/** A function as a profile sees it. It has a counter for its entry, then one for each edge out of each fork. */
export interface Shape extends FunctionHeading {
  readonly fn: IrFunction;
  /** The reachable blocks with more than one edge out, in the order of the source. */
  readonly forks: readonly Block[];
}

/** The functions of a module that are counted. */
export function shapesOf(module: Module): Shape[] {
  return module.functions.filter(({ symbol }) => symbol.linkage !== Linkage.AvailableExternally).map(shapeOf);
}

// Stored profiles depend on this hash, so it uses nothing that may be numbered differently in a later release.
function shapeOf(fn: IrFunction): Shape {
  const blocks = flowOf(fn).order.toSorted((a, b) => a - b);
  const ranks = new Map(blocks.map((block, rank) => [block, rank]));
  let hash = mixWord(CHECKSUM.SEED, fn.parameters.length);
  for (const block of blocks) {
    let calls = 0;
    for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) if (fn.op(each) === Op.Call) calls++;
    hash = mixWord(mixWord(hash, calls), fn.successors[block].length);
    for (const target of fn.successors[block]) hash = mixWord(hash, ranks.get(target) ?? 0);
  }
  const forks = blocks.filter((block) => fn.successors[block].length > 1);
  const counterCount = forks.reduce((sum, block) => sum + fn.successors[block].length, 1);
  return { fn, forks, name: fn.symbol.name, isInternal: fn.symbol.isInternal, shape: hash >>> 0, counterCount };
}
