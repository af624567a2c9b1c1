// Sparse conditional constant propagation (Wegman and Zadeck, 1991): assume that no block runs and that every value
// is a constant until the code shows otherwise. With no use lists, the work list is a sweep in reverse postorder.
// That settles all but what comes round a loop, so only a change on a back edge calls for another sweep of that loop.
import { ENTRY, NO_BLOCK, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { loadConstant } from '../algebra/constant-memory.js';
import { fold } from '../algebra/fold.js';
import type { LinkingOptions } from '../analysis/definitions.js';
import { flowOf, type Flow } from '../analysis/flow.js';
import { Marks, Table } from '../analysis/table.js';
import { replaceWithJump, targetFor } from '../edit/edges.js';
import { Replacements } from '../edit/replacements.js';

/** In a block that has been visited, a value is one constant or it is varying. Nothing asks about the others. */
const VARYING = NO_VALUE;
const ALL_TARGETS = -2 as Block;
/** How often, on average, a block is looked at before the search gives up. */
const MAX_SWEEPS = 12;

const states = new Table(VARYING);
const reached = new Marks();
/** The blocks in which some instruction has been taken for a constant. */
const hopeful = new Marks();
/** Where each block may go: nowhere yet, one block, or all of its successors. */
const exits = new Table(NO_BLOCK);

/** Finds the values that are constant on every path that can run, and drops the paths that cannot. */
export function propagateConstants(fn: IrFunction, options: LinkingOptions = {}): boolean {
  const flow = flowOf(fn);
  if (!new Propagation(flow, options).solve()) return false;
  const { order } = flow;
  const replacements = new Replacements(fn);
  let cutEdges = false;
  for (let position = 0; position < order.length; position++) {
    const block = order[position];
    for (let each = hopeful.has(block) ? fn.first(block) : NO_VALUE; each !== NO_VALUE; each = fn.next(each)) {
      if (states.get(each) !== VARYING) replacements.replace(each, states.get(each));
    }
    if (exits.get(block) < 0) continue;
    replaceWithJump(fn, block, exits.get(block));
    cutEdges = true;
  }
  if (cutEdges) flowOf(fn);
  return replacements.apply() || cutEdges;
}

class Propagation {
  private readonly fn: IrFunction;
  /** The stretch of the order that must be swept again: from a loop's header to its last latch. Empty if `to` is -1. */
  private readonly repeat = { from: 0, to: -1 };

  constructor(
    private readonly flow: Flow,
    private readonly options: LinkingOptions,
  ) {
    this.fn = flow.fn;
    states.clear();
    exits.clear();
    hopeful.clear();
    reached.clear();
    reached.add(ENTRY);
  }

  /** Whether a fixed point was reached. */
  solve(): boolean {
    const { repeat } = this;
    const { order } = this.flow;
    for (let position = 0, stepsLeft = MAX_SWEEPS * order.length; position < order.length; stepsLeft--) {
      if (stepsLeft === 0) return false;
      if (reached.has(order[position])) this.visit(order[position], position);
      if (position++ !== repeat.to) continue;
      position = repeat.from;
      repeat.to = -1;
    }
    return true;
  }

  private stateOf(value: Value): Value {
    return this.fn.op(value) <= Op.Global ? value : states.get(value);
  }

  private visit(block: Block, position: number): void {
    const { fn } = this;
    if (exits.get(block) === NO_BLOCK) this.findConstants(block);
    else if (hopeful.has(block)) this.confirmConstants(block);
    const targets = fn.successors[block];
    const key = targets.length > 1 ? this.stateOf(fn.operand(fn.last(block), 0)) : VARYING;
    if (key !== VARYING && fn.op(key) === Op.Constant) {
      exits.set(block, targetFor(fn, block, key));
      this.follow(block, position, exits.get(block));
    } else {
      exits.set(block, ALL_TARGETS);
      for (let index = 0; index < targets.length; index++) this.follow(block, position, targets[index]);
    }
  }

  private findConstants(block: Block): void {
    const { fn } = this;
    for (let each = fn.first(block), terminator = fn.last(block); each !== terminator; each = fn.next(each)) {
      const state = this.evaluate(each);
      if (state === VARYING) continue;
      states.set(each, state);
      hopeful.add(block);
    }
  }

  private confirmConstants(block: Block): void {
    const { fn } = this;
    for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) {
      const state = states.get(each);
      if (state !== VARYING && state !== this.evaluate(each)) states.set(each, VARYING);
    }
  }

  private follow(from: Block, position: number, to: Block): void {
    const { fn, flow, repeat } = this;
    let isNews = reached.add(to);
    const start = flow.position(to);
    if (start > position) return;
    for (let phi = fn.first(to); fn.op(phi) === Op.Phi && !isNews; phi = fn.next(phi)) {
      isNews = states.get(phi) !== VARYING && states.get(phi) !== this.stateOf(fn.incoming(phi, from));
    }
    if (!isNews) return;
    const sources = flow.predecessors[to];
    repeat.from = repeat.to < 0 ? start : Math.min(repeat.from, start);
    repeat.to = Math.max(repeat.to, flow.position(sources[sources.length - 1]));
  }

  private evaluate(instruction: Value): Value {
    const { fn } = this;
    const op = fn.op(instruction);
    if (op === Op.Phi) return this.meet(instruction);
    if (op > Op.PtrAdd && op !== Op.Load) return VARYING;
    const a = this.stateOf(fn.operand(instruction, 0));
    if (a === VARYING) return VARYING;
    if (op === Op.Load) return loadConstant(fn, instruction, a, this.options);
    if (op === Op.Select && fn.op(a) === Op.Constant) {
      return this.stateOf(fn.operand(instruction, fn.low(a) === 0 ? 2 : 1));
    }
    const count = fn.operandCount(instruction);
    const b = count > 1 ? this.stateOf(fn.operand(instruction, 1)) : NO_VALUE;
    const c = count > 2 ? this.stateOf(fn.operand(instruction, 2)) : NO_VALUE;
    if ((count > 1 && b === VARYING) || (count > 2 && c === VARYING)) return VARYING;
    return fold(fn, op, fn.type(instruction), fn.immediate(instruction), a, b, c);
  }

  private meet(phi: Value): Value {
    const { fn } = this;
    const sources = fn.phiBlocks(phi);
    let met = NO_VALUE;
    for (let index = 0; index < sources.length; index++) {
      const exit = exits.get(sources[index]);
      if (exit !== ALL_TARGETS && exit !== fn.blockOf(phi)) continue;
      const state = this.stateOf(fn.operand(phi, index));
      if (state === VARYING || (met !== NO_VALUE && met !== state)) return VARYING;
      met = state;
    }
    return met;
  }
}
