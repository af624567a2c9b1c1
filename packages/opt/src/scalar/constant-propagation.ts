// Sparse conditional constant propagation (Wegman and Zadeck, 1991): assume that no block runs and that every value
// is a constant until the code shows otherwise. With no use lists, the work list is a sweep in reverse postorder.
// That settles all but what comes round a loop, so only a change on a back edge calls for another sweep.
import { ENTRY, NO_BLOCK, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { loadConstant } from '../algebra/constant-memory.js';
import { fold } from '../algebra/fold.js';
import { isPlainAccess } from '../analysis/alias.js';
import type { LinkingOptions } from '../analysis/definitions.js';
import { flowOf, type Flow } from '../analysis/flow.js';
import { Marks, Table } from '../analysis/table.js';
import { replaceWithJump, targetFor } from '../edit/edges.js';
import { Replacements } from '../edit/replacements.js';

/** The lattice is: not yet computed, one constant, or varying. */
const UNSEEN = NO_VALUE;
const VARYING = -2 as Value;
const ALL_TARGETS = -2 as Block;
const MAX_SWEEPS = 12;

const states = new Table(UNSEEN);
const reached = new Marks();
/** Where each block may go: nowhere yet, one block, or all of its successors. */
const exits = new Table(NO_BLOCK);

/** Finds the values that are constant on every path that can run, and drops the paths that cannot. */
export function propagateConstants(fn: IrFunction, options: LinkingOptions = {}): boolean {
  const flow = flowOf(fn);
  if (!new Propagation(flow, options).solve()) return false;
  const replacements = new Replacements(fn);
  let cutEdges = false;
  for (let position = 0; position < flow.order.length; position++) {
    const block = flow.order[position];
    if (!reached.has(block)) continue;
    for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) {
      if (states.get(each) >= 0) replacements.replace(each, states.get(each));
    }
    if (exits.get(block) < 0 || fn.op(fn.last(block)) === Op.Jump) continue;
    replaceWithJump(fn, block, exits.get(block));
    cutEdges = true;
  }
  if (cutEdges) flowOf(fn);
  return replacements.apply() || cutEdges;
}

class Propagation {
  private readonly fn: IrFunction;
  private mustRepeat = false;

  constructor(
    private readonly flow: Flow,
    private readonly options: LinkingOptions,
  ) {
    this.fn = flow.fn;
    states.clear();
    exits.clear();
    reached.clear();
    reached.add(ENTRY);
  }

  /** Whether a fixed point was reached. */
  solve(): boolean {
    const { order } = this.flow;
    for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      this.mustRepeat = false;
      for (let position = 0; position < order.length; position++) {
        if (reached.has(order[position])) this.visit(order[position]);
      }
      if (!this.mustRepeat) return true;
    }
    return false;
  }

  private stateOf(value: Value): Value {
    const op = this.fn.op(value);
    return op <= Op.Global ? value : op <= Op.Parameter ? VARYING : states.get(value);
  }

  private visit(block: Block): void {
    const { fn } = this;
    const terminator = fn.last(block);
    for (let each = fn.first(block); each !== terminator; each = fn.next(each)) {
      const before = states.get(each);
      if (before === VARYING) continue;
      const after = this.evaluate(each);
      states.set(each, before === UNSEEN || before === after ? after : VARYING);
    }
    const targets = fn.successors[block];
    const key = targets.length > 1 ? this.stateOf(fn.operand(terminator, 0)) : VARYING;
    if (key >= 0 && fn.op(key) === Op.Constant) {
      exits.set(block, targetFor(fn, block, key));
      this.follow(block, exits.get(block));
    } else {
      exits.set(block, ALL_TARGETS);
      for (let index = 0; index < targets.length; index++) this.follow(block, targets[index]);
    }
  }

  private follow(from: Block, to: Block): void {
    const { fn, flow } = this;
    const isNew = reached.add(to);
    if (this.mustRepeat || flow.position(to) > flow.position(from)) return;
    this.mustRepeat = isNew;
    for (let phi = fn.first(to); fn.op(phi) === Op.Phi && !this.mustRepeat; phi = fn.next(phi)) {
      this.mustRepeat = states.get(phi) !== VARYING && states.get(phi) !== this.stateOf(fn.incoming(phi, from));
    }
  }

  private evaluate(instruction: Value): Value {
    const { fn } = this;
    const op = fn.op(instruction);
    if (op === Op.Phi) return this.meet(instruction);
    if (op > Op.PtrAdd && op !== Op.Load) return VARYING;
    const a = this.stateOf(fn.operand(instruction, 0));
    if (a < 0) return VARYING;
    let result: Value;
    if (op === Op.Load) {
      result = isPlainAccess(fn, instruction) ? loadConstant(fn, fn.type(instruction), a, this.options) : NO_VALUE;
    } else if (op === Op.Select && fn.op(a) === Op.Constant) {
      result = this.stateOf(fn.operand(instruction, fn.low(a) === 0 ? 2 : 1));
    } else {
      const count = fn.operandCount(instruction);
      const b = count > 1 ? this.stateOf(fn.operand(instruction, 1)) : NO_VALUE;
      const c = count > 2 ? this.stateOf(fn.operand(instruction, 2)) : NO_VALUE;
      if (b === VARYING || c === VARYING) return VARYING;
      result = fold(fn, op, fn.type(instruction), fn.immediate(instruction), a, b, c);
    }
    return result === NO_VALUE ? VARYING : result;
  }

  private meet(phi: Value): Value {
    const { fn } = this;
    const sources = fn.phiBlocks(phi);
    let met = UNSEEN;
    for (let index = 0; index < sources.length && met !== VARYING; index++) {
      const exit = exits.get(sources[index]);
      if (exit !== ALL_TARGETS && exit !== fn.blockOf(phi)) continue;
      const state = this.stateOf(fn.operand(phi, index));
      met = met === UNSEEN || met === state ? state : VARYING;
    }
    return met;
  }
}
