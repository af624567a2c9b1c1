/**
 * When `setjmp` returns a second time, registers and spill slots hold whatever later code left in them. So a value that
 * may be live across such a call gets a place of its own in the frame, and allocators need know nothing of it.
 */
import { DominatorTree } from '@spillway/cfg';
import {
  Attribute,
  controlFlowGraph,
  ENTRY,
  Flag,
  isConstantOp,
  NO_BLOCK,
  NO_VALUE,
  Op,
  type Block,
  type IrFunction,
  type Value,
} from '@spillway/ir';
import type { Rewriter } from './rewriter.js';

/** Whether an instruction is a call like `setjmp`. */
export function returnsTwice(fn: IrFunction, value: Value): boolean {
  return fn.op(value) === Op.Call && (fn.callAttributes(value) & Attribute.ReturnsTwice) !== 0;
}

/** Reloads a value at each use that can follow such a call, if its definition dominates one. */
export function keepInMemoryAcrossCalls(r: Rewriter, order: Iterable<Block>): void {
  const { fn } = r;
  // The calls cut a block into stretches. A value that stays within one crosses none.
  const stretchOf = new Int32Array(fn.valueCount).fill(-1);
  const instructions: Value[] = [];
  const callBlocks: Block[] = [];
  const firstCall = new Map<Block, Value>();
  let stretch = 0;
  for (const block of order) {
    stretch++;
    for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
      instructions.push(value);
      stretchOf[value] = stretch;
      if (!returnsTwice(fn, value)) continue;
      stretch++;
      callBlocks.push(block);
      if (!firstCall.has(block)) firstCall.set(block, value);
    }
  }
  const tree = new DominatorTree(controlFlowGraph(fn));
  const dominatesCall = closure(callBlocks, (block) => (block === ENTRY ? [] : [tree.immediateDominator(block)]));
  const followsCall = closure(
    callBlocks.flatMap((block) => fn.successors[block]),
    (block) => fn.successors[block],
  );

  const mayCross = (value: Value, user: Value): boolean => {
    if (isConstantOp(fn.op(value)) || fn.isStaticAlloca(value) || stretchOf[value] === stretchOf[user]) return false;
    if (fn.blockOf(value) !== NO_BLOCK && !dominatesCall.has(fn.blockOf(value))) return false;
    const call = firstCall.get(fn.blockOf(user));
    return followsCall.has(fn.blockOf(user)) || (call !== undefined && stretchOf[user] > stretchOf[call]);
  };
  const places = new Map<Value, Value>();
  for (const value of instructions) {
    for (let index = 0; index < fn.operandCount(value); index++) {
      const operand = r.resolve(fn.operand(value, index));
      const user = fn.op(value) === Op.Phi ? fn.last(fn.phiBlocks(value)[index]) : value;
      if (user === NO_VALUE || stretchOf[user] < 0 || !mayCross(operand, user)) continue;
      const type = fn.type(operand);
      const place = places.get(operand) ?? r.local(type);
      places.set(operand, place);
      fn.setOperand(value, index, r.ahead(user).load(type, place, type.align, Flag.Volatile));
    }
  }
  for (const [value, place] of places) {
    let next = fn.next(fn.blockOf(value) === NO_BLOCK ? place : value);
    while (fn.op(next) === Op.Phi) next = fn.next(next);
    r.ahead(next).store(place, value, fn.type(value).align, Flag.Volatile);
  }
}

/** All the blocks that `neighbours` leads to from `start`, and those too. */
function closure(start: readonly Block[], neighbours: (block: Block) => readonly Block[]): Set<Block> {
  const reached = new Set(start);
  for (const block of reached) for (const neighbour of neighbours(block)) reached.add(neighbour);
  return reached;
}
