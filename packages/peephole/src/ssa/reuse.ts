// a = imul x, 5 … b = imul x, 5  →  a = imul x, 5 … b = copy a
import {
  FIRST_VIRTUAL,
  Generic,
  NO_INSTRUCTION,
  Role,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type Register,
} from '@spillway/mir';
import { opcode, Operation, Shape } from '@spillway/x64';
import { Form, formOf } from '../forms.js';
import { restart } from '../operands.js';
import type { RuleListener } from '../rule-table.js';
import { HOT, isPure, type Values } from './values.js';

/** A value is kept for at most this many instructions, and never across a call, since it takes up a register. */
const REACH = 24;
const CACHE_SIZE = 256;
const SMALL_CONSTANT = opcode(Operation.Mov, Shape.RI);
const ZERO = opcode(Operation.Zero, Shape.R);

/** Finds values that were computed a moment ago. It also fills in `Values`, to save a sweep. */
export class Reuse {
  /** By hash: the latest instruction, and when it was seen. */
  private readonly recent: Int32Array = new Int32Array(CACHE_SIZE);
  private readonly times: Int32Array = new Int32Array(CACHE_SIZE);
  private time: number = 0;
  /** Nothing from before this time may be reused. */
  private horizon: number = 0;
  /** The latest value that was found to equal an earlier one, and that one. */
  private repeated: Register = FIRST_VIRTUAL;
  private original: Register = FIRST_VIRTUAL;

  run(values: Values, listener: RuleListener | undefined): void {
    const { fn } = values;
    this.times.fill(0);
    this.time = 0;
    this.repeated = this.original = FIRST_VIRTUAL;
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      const predecessors = fn.predecessors[block];
      const isHot = fn.frequencies[block] >= HOT;
      if (!isHot || predecessors.length !== 1 || predecessors[0] !== block - 1) this.horizon = this.time + 1;
      for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
        if (isHot && this.visit(fn, at)) listener?.('reuse-value');
        values.add(at, block);
      }
    }
  }

  private visit(fn: MachineFunction, at: Instruction): boolean {
    const packed = fn.opcode(at);
    const time = ++this.time;
    const traits = fn.traits(at);
    if (traits & Trait.Call) this.horizon = time;
    if (!(traits & Trait.Rematerializable) && !(formOf(packed) & Form.Computes)) return false;
    // A small constant is as cheap to make as to copy.
    if (packed === SMALL_CONSTANT || packed === ZERO) return false;
    let hash = packed ^ fn.immediate(at) ^ fn.immediateHigh(at) ^ fn.displacement(at) ^ fn.anchorId(at);
    for (let operand = fn.operandAt(at, 1), end = fn.endOperand(at); operand < end; operand++) {
      // A chain of instructions that repeats another is found link by link.
      let register = fn.register(operand);
      if (register === this.repeated) fn.setRegister(operand, (register = this.original));
      hash = Math.imul(hash, 31) ^ register;
    }
    hash = Math.imul(hash, 0x9e3779b1) >>> 24;
    const earlier = this.recent[hash] as Instruction;
    const isRecent = this.times[hash] >= this.horizon && this.times[hash] + REACH >= time;
    this.times[hash] = time;
    if (isRecent && this.replace(fn, at, earlier)) return true;
    this.recent[hash] = at;
    return false;
  }

  private replace(fn: MachineFunction, at: Instruction, earlier: Instruction): boolean {
    if (!fn.areAlike(at, earlier, 1) || fn.opcode(at) === Generic.Undefined || !isPure(fn, at)) return false;
    const repeated = fn.registerAt(at, 0);
    const original = fn.registerAt(earlier, 0);
    if (original < FIRST_VIRTUAL || fn.sizeOf(original) !== fn.sizeOf(repeated)) return false;
    restart(fn, at, Generic.Copy);
    fn.addOperand(at, repeated, Role.Def | Role.MayBeMemory);
    fn.addOperand(at, original, Role.Use | Role.MayBeMemory);
    this.repeated = repeated;
    this.original = original;
    return true;
  }
}
