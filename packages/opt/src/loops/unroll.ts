import { NO_BLOCK, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { fold } from '../algebra/fold.js';
import { sizeOfBlock } from '../analysis/costs.js';
import { flowOf } from '../analysis/flow.js';
import { mapIntegers, Table } from '../analysis/table.js';
import { Duplicator } from '../edit/duplicator.js';
import { addBlockLike, copyIncoming, replaceWithJump, targetFor } from '../edit/edges.js';
import { shapeLoops, type Loop } from './shape.js';

const MAX_TRIPS = 32;
/** The most that all copies together may measure, before the counting in them folds away. */
const MAX_UNROLLED_SIZE = 260;
const MAX_DEPTH = 4;

/** The copy of each block of the loop, on the trip that is being written. */
const twins = new Table(NO_BLOCK);
const twinOf = (block: Block): Block => (twins.get(block) === NO_BLOCK ? block : twins.get(block));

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
  const { header, preheader, latch, blocks } = loop;
  if (fn.op(fn.last(latch)) !== Op.Branch || !loop.isExiting(latch) || loop.firstInner < blocks.length) return 0;
  const condition = fn.operand(fn.last(latch), 0);
  const counters = new Counters(fn, header, latch, condition);
  counters.enterFrom(preheader);
  let limit = MAX_TRIPS;
  for (let trips = 1; trips <= limit; trips++) {
    const outcome = counters.evaluate(condition, MAX_DEPTH);
    if (outcome === NO_VALUE || fn.op(outcome) !== Op.Constant) return 0;
    if (trips === 1) limit = Math.min(limit, MAX_UNROLLED_SIZE / sizeOfBlocks(fn, blocks));
    if (targetFor(fn, latch, outcome) !== header) return trips <= limit ? trips : 0;
    counters.repeat();
  }
  return 0;
}

function sizeOfBlocks(fn: IrFunction, blocks: readonly Block[]): number {
  return blocks.reduce((sum, block) => sum + sizeOfBlock(fn, block), 0);
}

/** The phis of a loop's header that a condition depends on, and what they hold on one trip after another. */
class Counters {
  private readonly phis: Value[] = [];
  /** What each phi takes from the latch. */
  private readonly steps: Value[] = [];
  private current: Value[] = [];

  constructor(
    private readonly fn: IrFunction,
    private readonly header: Block,
    latch: Block,
    condition: Value,
  ) {
    this.findPhis(condition, MAX_DEPTH);
    for (let index = 0; index < this.phis.length; index++) {
      this.steps.push(fn.incoming(this.phis[index], latch));
      this.findPhis(this.steps[index], MAX_DEPTH);
    }
  }

  private findPhis(value: Value, depth: number): void {
    const { fn, phis } = this;
    const op = fn.op(value);
    if (op === Op.Phi && fn.blockOf(value) === this.header && !phis.includes(value)) phis.push(value);
    if (depth === 0 || !isFoldable(op)) return;
    for (let index = 0; index < fn.operandCount(value); index++) this.findPhis(fn.operand(value, index), depth - 1);
  }

  enterFrom(preheader: Block): void {
    this.current = mapIntegers(this.phis, (phi) => this.fn.incoming(phi, preheader));
  }

  repeat(): void {
    this.current = mapIntegers(this.steps, (step) => this.evaluate(step, MAX_DEPTH));
  }

  /** What a value is on this trip, or `NO_VALUE`. */
  evaluate(value: Value, depth: number): Value {
    const { fn } = this;
    const op = fn.op(value);
    if (op === Op.Constant) return value;
    if (op === Op.Phi) return this.phis.includes(value) ? this.current[this.phis.indexOf(value)] : NO_VALUE;
    if (depth === 0 || !isFoldable(op)) return NO_VALUE;
    const operands = [NO_VALUE, NO_VALUE, NO_VALUE];
    for (let index = 0, count = fn.operandCount(value); index < count; index++) {
      if ((operands[index] = this.evaluate(fn.operand(value, index), depth - 1)) === NO_VALUE) return NO_VALUE;
    }
    return fold(fn, op, fn.type(value), fn.immediate(value), operands[0], operands[1], operands[2]);
  }
}

function isFoldable(op: Op): boolean {
  return op > Op.Parameter && op <= Op.Bitcast;
}

/** The loop's own blocks make the first trip, and each later one gets a copy. */
function unroll(loop: Loop, trips: number, duplicator: Duplicator): void {
  const { fn } = loop.flow;
  const { header, latch, blocks } = loop;
  const exit = fn.successors[latch].find((target) => target !== header) ?? NO_BLOCK;
  const exiting = blocks.filter((block) => loop.isExiting(block));
  const headers = [header];
  const latches = [latch];
  twins.clear();
  for (let trip = 1; trip < trips; trip++) {
    for (let index = 0; index < blocks.length; index++)
      twins.set(blocks[index], addBlockLike(fn, blocks[index], `${trip}`));
    for (let index = 0; index < blocks.length; index++)
      duplicator.copyBlock(blocks[index], twinOf(blocks[index]), twinOf);
    duplicator.completePhis(twinOf);
    duplicator.enterFrom(header, twinOf(header), [latch], [latches[trip - 1]]);
    for (const block of exiting) {
      for (const target of fn.successors[block])
        if (!loop.contains(target)) copyIncoming(fn, target, block, twinOf(block));
    }
    headers.push(twinOf(header));
    latches.push(twinOf(latch));
  }
  for (const block of blocks) duplicator.forgetBlock(block);
  latches.forEach((each, trip) => replaceWithJump(fn, each, headers[trip + 1] ?? exit));
}
