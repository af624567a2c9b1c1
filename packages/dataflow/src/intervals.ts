// Live intervals with holes, over the blocks laid in a row. One walk from the last instruction to the first finds the
// ranges and the uses, latest first; a counting sort then groups them by register.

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
import { computeLiveness, type Liveness } from './liveness.js';
import { EMPTY, PairsByRegister, withRoom } from './pairs-by-register.js';

/** Each instruction, and the label of each block, takes `Count` positions. Edits go ahead of `Read`. */
export enum Phase {
  /** Uses are read, and early clobbers written. */
  Read,
  Clobber,
  Write,
  Done,
  Count,
}

/** The first position of the instruction that a position belongs to. */
export function gapBefore(position: number): number {
  return position & -Phase.Count;
}

const NOT_LIVE = 0;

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
  private readonly ranges = new PairsByRegister();
  private readonly uses = new PairsByRegister();
  /** By position over `Phase.Count`. */
  private instructions: Int32Array = EMPTY;
  private blocks: Int32Array = EMPTY;
  /** By block. */
  private starts: Int32Array = EMPTY;
  private ends: Int32Array = EMPTY;
  private fixed: Int32Array = EMPTY;
  /** During the walk, by register: the end of the range whose start has not been met, and the last block it left. */
  private openUntil: Int32Array = EMPTY;
  private leaves: Int32Array = EMPTY;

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
    return this.ranges.firsts[range];
  }

  to(range: number): number {
    return this.ranges.seconds[range];
  }

  /** Where the first range of a register in `byStart` starts, and where its last ends. */
  start(register: Register): number {
    return this.ranges.firsts[this.ranges.offsets[register]];
  }

  end(register: Register): number {
    return this.ranges.seconds[this.ranges.offsets[register + 1] - 1];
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
    return firstAbove(this.ranges.seconds, this.firstRange(register), this.endRange(register), position);
  }

  /** The register's first use at or after a position, or `endUse`. */
  useFrom(register: Register, position: number): number {
    return firstAbove(this.uses.firsts, this.firstUse(register), this.endUse(register), position - 1);
  }

  /** Forgets what it held, and describes this function instead, in the same memory. */
  rebuild(fn: MachineFunction, liveness: Liveness, order: readonly Block[]): void {
    const { registerCount } = fn;
    this.order = order;
    this.number(fn);
    this.fixed = withRoom(this.fixed, this.positionCount).fill(0, 0, this.positionCount);
    this.openUntil = withRoom(this.openUntil, registerCount).fill(NOT_LIVE, 0, registerCount);
    this.leaves = withRoom(this.leaves, registerCount).fill(-1, 0, registerCount);
    this.ranges.reset(registerCount);
    this.uses.reset(registerCount);
    let liveBelow: readonly Register[] = [];
    for (let rank = order.length - 1; rank >= 0; rank--) {
      const block = order[rank];
      this.crossLabel(liveness.liveOut(block), liveBelow, this.ends[block]);
      this.walk(fn, block);
      liveBelow = liveness.liveIn(block);
    }
    this.crossLabel([], liveBelow, 0);
    this.byStart = [];
    this.ranges.group(registerCount, this.byStart);
    this.uses.group(registerCount, undefined);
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

  /** A range goes on past a label if its register is live on both sides, whether or not an edge joins them. */
  private crossLabel(liveAbove: readonly Register[], liveBelow: readonly Register[], label: number): void {
    const { openUntil, leaves } = this;
    for (let i = 0; i < liveAbove.length; i++) {
      const register = liveAbove[i];
      leaves[register] = label;
      if (openUntil[register] === NOT_LIVE) openUntil[register] = label;
    }
    for (let i = 0; i < liveBelow.length; i++) {
      const register = liveBelow[i];
      if (leaves[register] === label) continue;
      this.ranges.add(register, label, openUntil[register]);
      openUntil[register] = NOT_LIVE;
    }
  }

  private walk(fn: MachineFunction, block: Block): void {
    const { fixed, openUntil, uses } = this;
    let physicalLive = 0;
    for (let gap = this.ends[block] - Phase.Count; gap > this.starts[block]; gap -= Phase.Count) {
      const at = this.instructionAt(gap);
      const first = fn.firstOperand(at);
      const end = fn.endOperand(at);
      let written = 0;
      let read = 0;
      let early = 0;
      for (let operand = first; operand < end; operand++) {
        const register = fn.register(operand);
        const role = fn.role(operand);
        if (register < FIRST_VIRTUAL) {
          if ((role & Role.Def) !== 0) written |= 1 << register;
          if ((role & Role.Use) !== 0) read |= 1 << register;
          if ((role & Role.EarlyClobber) !== 0) early |= 1 << register;
        } else if ((role & Role.Def) !== 0) {
          if (openUntil[register] === NOT_LIVE) openUntil[register] = gap + Phase.Done;
          if ((role & (Role.Use | Role.EarlyClobber)) === 0) this.define(register, operand, gap + Phase.Write);
        }
      }
      for (let operand = first; operand < end; operand++) {
        const register = fn.register(operand);
        if (register < FIRST_VIRTUAL) continue;
        const role = fn.role(operand);
        if ((role & Role.Use) !== 0) {
          if (openUntil[register] === NOT_LIVE) openUntil[register] = gap + Phase.Clobber;
          uses.add(register, gap, operand);
        } else if ((role & Role.EarlyClobber) !== 0) this.define(register, operand, gap);
      }
      fixed[gap + Phase.Done] = physicalLive;
      fixed[gap + Phase.Write] = physicalLive | written;
      physicalLive &= ~written;
      fixed[gap + Phase.Clobber] = physicalLive | early | fn.clobbers(at);
      physicalLive |= read;
      fixed[gap] = physicalLive | early;
    }
  }

  private define(register: Register, operand: Operand, position: number): void {
    this.uses.add(register, position, operand);
    this.ranges.add(register, position, this.openUntil[register]);
    this.openUntil[register] = NOT_LIVE;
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
 * Finds the live intervals of a function that is out of SSA form. `order` lists every block, the entry first. Pass an
 * earlier result as `recycled` to have it overwritten, which saves making its arrays.
 */
export function computeIntervals(
  fn: MachineFunction,
  liveness: Liveness = computeLiveness(fn),
  order: readonly Block[] = reversePostorder(fn),
  recycled: LiveIntervals = new LiveIntervals(),
): LiveIntervals {
  recycled.rebuild(fn, liveness, order);
  return recycled;
}
