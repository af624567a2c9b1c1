import { NO_BLOCK, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { fold } from '../algebra/fold.js';
import { sizeOfBlock } from '../analysis/costs.js';
import { flowOf } from '../analysis/flow.js';
import { Duplicator } from '../edit/duplicator.js';
import { addBlockLike, copyIncoming, replaceWithJump, targetFor } from '../edit/edges.js';
import { shapeLoops, type Loop } from './shape.js';

const MAX_TRIPS = 32;
/** The most that all copies together may measure, before the counting in them folds away. */
const MAX_UNROLLED_SIZE = 260;
const MAX_DEPTH = 4;

/** Writes out in full the innermost loops that make a small, constant number of trips. */
export function unrollLoops(fn: IrFunction): boolean {
  const blockCount = fn.blockCount;
  const plans = shapeLoops(fn)
    .map((loop) => ({ loop, trips: affordableTrips(loop) }))
    .filter(({ trips }) => trips > 0);
  if (plans.length === 0) return fn.blockCount !== blockCount;
  const duplicator = new Duplicator(fn);
  for (const { loop, trips } of plans) unroll(loop, trips, duplicator);
  duplicator.finish();
  flowOf(fn);
  return true;
}

/** How many trips the loop makes at most, found by running its counters; 0 if unknown or too many. */
function affordableTrips(loop: Loop): number {
  const { fn } = loop.flow;
  const { header, preheader, latch } = loop;
  if (fn.op(fn.last(latch)) !== Op.Branch || !loop.isExiting(latch) || !loop.isInnermost) return 0;
  const size = loop.blocks.reduce((sum, block) => sum + sizeOfBlock(fn, block), 0);
  const limit = Math.min(MAX_TRIPS, MAX_UNROLLED_SIZE / size);
  const phis: Value[] = [];
  for (let phi = fn.first(header); fn.op(phi) === Op.Phi; phi = fn.next(phi)) phis.push(phi);
  let current = phis.map((phi) => fn.incoming(phi, preheader));

  const evaluate = (value: Value, depth: number): Value => {
    if (fn.op(value) === Op.Constant) return value;
    if (phis.includes(value)) return current[phis.indexOf(value)];
    if (depth === 0 || fn.op(value) <= Op.Parameter || fn.op(value) > Op.Bitcast) return NO_VALUE;
    const operands = fn.operands(value).map((operand) => evaluate(operand, depth - 1));
    if (operands.includes(NO_VALUE)) return NO_VALUE;
    const [a, b = NO_VALUE, c = NO_VALUE] = operands;
    return fold(fn, fn.op(value), fn.type(value), fn.immediate(value), a, b, c);
  };
  for (let trips = 1; trips <= limit; trips++) {
    const condition = evaluate(fn.operand(fn.last(latch), 0), MAX_DEPTH);
    if (condition === NO_VALUE || fn.op(condition) !== Op.Constant) return 0;
    if (targetFor(fn, latch, condition) !== header) return trips;
    current = phis.map((phi) => evaluate(fn.incoming(phi, latch), MAX_DEPTH));
  }
  return 0;
}

/** The loop's own blocks make the first trip, and each later one gets a copy. */
function unroll(loop: Loop, trips: number, duplicator: Duplicator): void {
  const { fn } = loop.flow;
  const { header, latch, blocks } = loop;
  const exit = fn.successors[latch].find((target) => target !== header) ?? NO_BLOCK;
  const headers = [header];
  const latches = [latch];
  for (let trip = 1; trip < trips; trip++) {
    const twins = new Map(blocks.map((block) => [block, addBlockLike(fn, block, `${trip}`)]));
    const twinOf = (block: Block): Block => twins.get(block) ?? block;
    for (const block of blocks) duplicator.copyBlock(block, twinOf(block), twinOf);
    duplicator.completePhis(twinOf);
    duplicator.enterFrom(header, twinOf(header), [latch], [latches[trip - 1]]);
    for (const block of blocks) {
      duplicator.forgetBlock(block);
      for (const target of new Set(fn.successors[block])) {
        if (!twins.has(target)) copyIncoming(fn, target, block, twinOf(block));
      }
    }
    headers.push(twinOf(header));
    latches.push(twinOf(latch));
  }
  latches.forEach((each, trip) => replaceWithJump(fn, each, headers[trip + 1] ?? exit));
}
