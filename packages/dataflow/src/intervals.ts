// Live intervals with holes, over the blocks laid in a row. One walk numbers the instructions and finds the
// uses, a counting sort groups them by register, and each register's ranges follow from its uses.

import { reversePostorder } from '@spillway/cfg';
import {
  type Block,
  FIRST_VIRTUAL,
  type Instruction,
  type MachineFunction,
  NO_INSTRUCTION,
  type Operand,
  type Register,
  type RegisterMask,
  Role,
} from '@spillway/mir';
import type { Liveness } from './liveness.js';
import { EMPTY, PairsByRegister, withRoom } from './pairs-by-register.js';
import { Phase } from './positions.js';
import { Ranges } from './ranges.js';

/** The roles of an operand that needs its place from the moment that the instruction reads. */
const AT_READ = Role.Use | Role.EarlyClobber;

/**
 * Where each virtual register is live and where it is mentioned. Its ranges, and its uses (definitions included), have
 * consecutive numbers in order of position. A range includes its `from` and excludes its `to`.
 */
export class LiveIntervals {
  /** The blocks, in the order that positions follow. */
  order: readonly Block[] = [];
  /** The virtual registers that occur, in order of their first position. */
  byStart: Register[] = [];
  /** Every position is below this. */
  positionCount: number = 0;
  private readonly ranges = new Ranges();
  private readonly uses = new PairsByRegister();
  /** By position over `Phase.Count`. */
  private instructions: Int32Array = EMPTY;
  private blocks: Int32Array = EMPTY;
  /** By block. */
  private starts: Int32Array = EMPTY;
  private ends: Int32Array = EMPTY;
  private fixed: Int32Array = EMPTY;

  /** The position of the block's label, which no instruction shares. */
  blockStart(block: Block): number {
    return this.starts[block];
  }

  blockEnd(block: Block): number {
    return this.ends[block];
  }

  blockAt(position: number): Block {
    return this.blocks[position >> 2] as Block;
  }

  /** `NO_INSTRUCTION` at a label. */
  instructionAt(position: number): Instruction {
    return this.instructions[position >> 2] as Instruction;
  }

  /** The physical registers that hold a value of their own at a position, or are clobbered there. */
  fixedAt(position: number): RegisterMask {
    return this.fixed[position];
  }

  firstRange(register: Register): number {
    return this.ranges.offsets[register];
  }

  endRange(register: Register): number {
    return this.ranges.offsets[register + 1];
  }

  from(range: number): number {
    return this.ranges.froms[range];
  }

  to(range: number): number {
    return this.ranges.tos[range];
  }

  /** Where the first range of a register in `byStart` starts, and where its last ends. */
  start(register: Register): number {
    return this.ranges.froms[this.ranges.offsets[register]];
  }

  end(register: Register): number {
    return this.ranges.tos[this.ranges.offsets[register + 1] - 1];
  }

  firstUse(register: Register): number {
    return this.uses.offsets[register];
  }

  endUse(register: Register): number {
    return this.uses.offsets[register + 1];
  }

  /** An operand that is both read and written counts once, where it is read. */
  usePosition(use: number): number {
    return this.uses.firsts[use];
  }

  useOperand(use: number): Operand {
    return this.uses.seconds[use] as Operand;
  }

  /** The register's first range that ends after a position, or `endRange`. */
  rangeAfter(register: Register, position: number): number {
    return firstAbove(this.ranges.tos, this.firstRange(register), this.endRange(register), position);
  }

  /** Whether a position lies in one of the register's ranges. Takes logarithmic time. */
  isLiveAt(register: Register, position: number): boolean {
    const range = this.rangeAfter(register, position);
    return range < this.endRange(register) && this.from(range) <= position;
  }

  /** The register's first use at or after a position, or `endUse`. */
  useFrom(register: Register, position: number): number {
    return firstAbove(this.uses.firsts, this.firstUse(register), this.endUse(register), position - 1);
  }

  /** Forgets what it held, and describes this function instead, in the same memory. */
  rebuild(fn: MachineFunction, liveness: Liveness | undefined, order: readonly Block[]): void {
    this.order = order;
    this.makeRoom(fn);
    this.uses.reset(fn.registerCount);
    this.positionCount = 0;
    for (let rank = 0; rank < order.length; rank++) this.walk(fn, order[rank]);
    this.byStart = this.uses.group(fn.registerCount);
    this.ranges.find(fn, this, liveness);
    this.sortByStart(fn);
  }

  private makeRoom({ instructionCount, blockCount }: MachineFunction): void {
    this.instructions = withRoom(this.instructions, instructionCount + blockCount);
    this.blocks = withRoom(this.blocks, instructionCount + blockCount);
    this.fixed = withRoom(this.fixed, Phase.Count * (instructionCount + blockCount));
    this.starts = withRoom(this.starts, blockCount);
    this.ends = withRoom(this.ends, blockCount);
  }

  /** Gives a block the next positions, and notes the operands at each. */
  private walk(fn: MachineFunction, block: Block): void {
    const { instructions, blocks, fixed, uses } = this;
    const label = (this.starts[block] = this.positionCount);
    blocks[label >> 2] = block;
    instructions[label >> 2] = NO_INSTRUCTION;
    fixed[label] = fixed[label + Phase.Clobber] = fixed[label + Phase.Write] = fixed[label + Phase.Done] = 0;
    let gap = label + Phase.Count;
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at), gap += Phase.Count) {
      blocks[gap >> 2] = block;
      instructions[gap >> 2] = at;
      const first = fn.firstOperand(at);
      let written = 0;
      let read = 0;
      let early = 0;
      let lastWritten = -1;
      for (let operand = (fn.endOperand(at) - 1) as Operand; operand >= first; operand--) {
        const register = fn.register(operand);
        const role = fn.role(operand);
        if (register < FIRST_VIRTUAL) {
          if ((role & Role.Def) !== 0) written |= 1 << register;
          if ((role & Role.Use) !== 0) read |= 1 << register;
          if ((role & Role.EarlyClobber) !== 0) early |= 1 << register;
        } else if ((role & AT_READ) !== 0) uses.add(register, gap, operand);
        else if (lastWritten < 0) lastWritten = operand;
      }
      for (let operand = lastWritten as Operand; operand >= first; operand--) {
        const register = fn.register(operand);
        if (register >= FIRST_VIRTUAL && (fn.role(operand) & AT_READ) === 0)
          uses.add(register, gap + Phase.Write, operand);
      }
      fixed[gap] = read | early;
      fixed[gap + Phase.Clobber] = early | fn.clobbers(at);
      fixed[gap + Phase.Write] = written;
      fixed[gap + Phase.Done] = 0;
      if (read !== 0) this.holdUntil(gap, read, label);
    }
    this.ends[block] = this.positionCount = gap;
  }

  /** Fixes some physical registers from where they were written, or last read, until they are read at `gap`. */
  private holdUntil(gap: number, registers: RegisterMask, label: number): void {
    const { fixed } = this;
    let held = registers;
    for (let earlier = gap - Phase.Count; held !== 0 && earlier > label; earlier -= Phase.Count) {
      fixed[earlier + Phase.Done] |= held;
      // At `Write` they are fixed already only if they are written there, or held for an earlier read.
      held &= ~fixed[earlier + Phase.Write];
      fixed[earlier + Phase.Write] |= held;
      fixed[earlier + Phase.Clobber] |= held;
      fixed[earlier] |= held;
    }
  }

  /** `byStart` is in order of first mention, which is right but for the few registers that are live before theirs. */
  private sortByStart(fn: MachineFunction): void {
    let isSorted = true;
    for (let register = FIRST_VIRTUAL; register < fn.registerCount; register++) {
      if (this.firstRange(register) === this.endRange(register)) continue;
      const isMentioned = this.firstUse(register) < this.endUse(register);
      if (!isMentioned) this.byStart.push(register);
      isSorted &&= isMentioned && this.start(register) === this.usePosition(this.firstUse(register));
    }
    if (!isSorted) this.byStart.sort((a, b) => this.start(a) - this.start(b));
  }
}

function firstAbove(sorted: Int32Array, start: number, end: number, bound: number): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] > bound) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * Finds the live intervals of a function that is out of SSA form. It needs no `liveness`, and is quicker without; what
 * one has live at the end of a block is kept live there. `order` lists every block, the entry first. Pass an earlier
 * result as `recycled` to have it overwritten, which saves making its arrays.
 */
export function computeIntervals(
  fn: MachineFunction,
  liveness?: Liveness,
  order: readonly Block[] = reversePostorder(fn),
  recycled: LiveIntervals = new LiveIntervals(),
): LiveIntervals {
  recycled.rebuild(fn, liveness, order);
  return recycled;
}
