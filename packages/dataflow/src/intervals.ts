// Live intervals with holes, over the blocks laid in a row. One walk from the last instruction to the first finds the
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
    this.number(fn);
    this.fixed = withRoom(this.fixed, this.positionCount);
    this.uses.reset(fn.registerCount);
    for (let rank = order.length - 1; rank >= 0; rank--) this.walk(fn, order[rank]);
    this.byStart = this.uses.group(fn.registerCount);
    this.ranges.find(fn, this, liveness);
    this.sortByStart(fn);
  }

  private number(fn: MachineFunction): void {
    const { order } = this;
    const instructions = (this.instructions = withRoom(this.instructions, fn.instructionCount + fn.blockCount));
    const blocks = (this.blocks = withRoom(this.blocks, fn.instructionCount + fn.blockCount));
    this.starts = withRoom(this.starts, fn.blockCount);
    this.ends = withRoom(this.ends, fn.blockCount);
    let count = 0;
    for (let rank = 0; rank < order.length; rank++) {
      const block = order[rank];
      this.starts[block] = count * Phase.Count;
      blocks[count] = block;
      instructions[count++] = NO_INSTRUCTION;
      for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
        blocks[count] = block;
        instructions[count++] = at;
      }
      this.ends[block] = count * Phase.Count;
    }
    this.positionCount = count * Phase.Count;
  }

  private walk(fn: MachineFunction, block: Block): void {
    const { fixed, uses } = this;
    const label = this.starts[block];
    let physicalLive = 0;
    for (let gap = this.ends[block] - Phase.Count; gap > label; gap -= Phase.Count) {
      const at = this.instructionAt(gap);
      const first = fn.firstOperand(at);
      const end = fn.endOperand(at);
      let written = 0;
      let read = 0;
      let early = 0;
      let firstRead = end;
      for (let operand = first; operand < end; operand++) {
        const register = fn.register(operand);
        const role = fn.role(operand);
        if (register < FIRST_VIRTUAL) {
          if ((role & Role.Def) !== 0) written |= 1 << register;
          if ((role & Role.Use) !== 0) read |= 1 << register;
          if ((role & Role.EarlyClobber) !== 0) early |= 1 << register;
        } else if ((role & (Role.Use | Role.EarlyClobber)) === 0) uses.add(register, gap + Phase.Write, operand);
        else if (firstRead === end) firstRead = operand;
      }
      for (let operand = firstRead; operand < end; operand++) {
        const register = fn.register(operand);
        if (register >= FIRST_VIRTUAL && (fn.role(operand) & (Role.Use | Role.EarlyClobber)) !== 0)
          uses.add(register, gap, operand);
      }
      fixed[gap + Phase.Done] = physicalLive;
      fixed[gap + Phase.Write] = physicalLive | written;
      physicalLive &= ~written;
      fixed[gap + Phase.Clobber] = physicalLive | early | fn.clobbers(at);
      physicalLive |= read;
      fixed[gap] = physicalLive | early;
    }
    for (let position = label; position < label + Phase.Count; position++) fixed[position] = 0;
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
