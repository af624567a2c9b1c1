// Counting registers. Values can be moved between any two instructions, so held gaps can be given registers if three
// counts fit at every instruction: what stays put through it, what is there as it reads, and what as it writes.

import { Scratch } from '@spillway/dataflow';
import { ENTRY, sizeOfMask, type Block, type Register, type RegisterClass, type RegisterMask } from '@spillway/mir';
import { DEAD, Mention, NO_MENTION, type Gaps } from './gaps.js';
import { readPoint, writePoint } from './layout.js';

/**
 * A callee-saved register is saved and restored once for each entry, and a value without one about once for each
 * crowded block. The register is taken unless those blocks are clearly the rarer, since it saves code as well.
 */
const WORTH_A_SAVE = 0.4;

export const NO_POSITION = -1;

const memory = Array.from({ length: 4 }, () => new Scratch());

/** How many registers are left over at each instruction, given which gaps are held. */
export class Room {
  /** The registers that are counted on, and how many they are. */
  usable: RegisterMask = 0;
  size: number = 0;
  /** By position in an occupied block, as of the last `measure`: how many more values could stay in registers through it. */
  readonly left: Int32Array;
  /** By mention: 1 if it has a register. */
  readonly claims: Int32Array;
  /** By occupied block: 1 if some instruction is short of registers while every gap is held. */
  readonly crowded: Int32Array;
  /** By position: what would be left if no held gap went by it. */
  private readonly capacity: Int32Array;
  /** After `leftAt`: by how much the three counts are exceeded, together. */
  excess: number = 0;
  /** Where there are spare registers, they serve the values that are only passing through an instruction. */
  private readonly hasSpares: boolean;

  constructor(
    private readonly gaps: Gaps,
    private readonly registerClass: RegisterClass,
  ) {
    this.left = memory[0].take(gaps.layout.length);
    this.claims = memory[1].filled(gaps.end, 1);
    this.capacity = memory[2].take(gaps.layout.length);
    this.crowded = memory[3].take(gaps.layout.fn.blockCount);
    this.hasSpares = registerClass.spare.length > 0;
  }

  /**
   * Decides which callee-saved registers are worth their saves, and says whether every gap can then be held. Until the
   * next `measure`, `left` counts those registers only in the blocks that are crowded.
   */
  chooseRegisters(calleeSaved: RegisterMask): boolean {
    const { layout, occupied } = this.gaps;
    const { order } = this.registerClass;
    const costly: Register[] = [];
    for (let i = 0; i < order.length; i++) {
      if ((calleeSaved & (1 << order[i])) !== 0) costly.push(order[i]);
      else this.use(order[i]);
    }
    // For each further register, how often the blocks run that are short of it.
    const demand: number[] = [];
    for (let i = 0; i < occupied.length; i++) {
      const block = occupied[i];
      const shortage = Math.min(-this.measureBlock(block), costly.length + 1);
      this.crowded[block] = shortage > 0 ? 1 : 0;
      for (let j = 0; j < shortage; j++) {
        if (j === demand.length) demand.push(0);
        demand[j] += layout.fn.frequencies[block];
      }
    }
    const threshold = WORTH_A_SAVE * layout.fn.frequencies[ENTRY];
    let taken = 0;
    while (taken < costly.length && taken < demand.length && demand[taken] >= threshold) this.use(costly[taken++]);
    return taken === 0 ? demand.length === 0 : this.widen(this.usable & calleeSaved);
  }

  /** Fills `left` and `claims` afresh. */
  measure(): void {
    const { occupied, end } = this.gaps;
    this.claims.fill(1, 0, end);
    for (let i = 0; i < occupied.length; i++) this.measureBlock(occupied[i]);
  }

  /**
   * What is left at an instruction, when `passing` held gaps go by it. Sets the claims of its mentions. The operand
   * that folds is the one that helps most, so letting go of a gap never leaves less.
   */
  leftAt(position: number, passing: number): number {
    const { gaps, claims, usable } = this;
    const { kinds, held } = gaps;
    const { fixed } = gaps.layout;
    let through = this.size - passing;
    let read = through;
    let written = through;
    const point = readPoint(position);
    const fixedReading = fixed[point] & usable;
    const fixedWriting = fixed[point + 1] & usable;
    if ((fixedReading | fixedWriting) !== 0) {
      through -= sizeOfMask(fixedReading | fixedWriting);
      if (fixedReading !== 0) read -= sizeOfMask(fixedReading);
      written = (fixedReading & ~fixedWriting) === 0 ? through : written - sizeOfMask(fixedWriting);
    }
    // Operands that could fold, among those that need a register while it reads, and while it writes.
    let reader = NO_MENTION;
    let writer = NO_MENTION;
    for (let mention = gaps.firstAt[position], end = gaps.endAt[position]; mention < end; mention++) {
      const kind = kinds[mention];
      const isHeld = held[mention] === 1;
      const isAway = !isHeld && held[gaps.previous[mention]] === 0;
      if (isAway && this.isServedOnTheSpot(mention)) {
        claims[mention] = 0;
        continue;
      }
      claims[mention] = 1;
      const reads = (kind & Mention.Reads) !== 0;
      const stays = (reads && isHeld) || (kind & Mention.Spans) !== 0;
      if (stays) through--;
      if (stays || reads) read--;
      if (stays || !reads) written--;
      if (!isAway || (kind & Mention.Foldable) === 0 || (reader === writer && reader !== NO_MENTION)) continue;
      if (stays || reads) reader = mention;
      if (stays || !reads) writer = mention;
    }
    if (reader !== NO_MENTION || writer !== NO_MENTION) {
      const folded = writer === NO_MENTION || (reader !== NO_MENTION && read < written) ? reader : writer;
      claims[folded] = 0;
      if (reader === writer) through++;
      if (folded === reader) read++;
      if (folded === writer) written++;
    }
    const lesser = read < written ? read : written;
    const left = through < lesser ? through : lesser;
    if (left < 0) this.excess = Math.max(0, -through) + Math.max(0, -read) + Math.max(0, -written);
    else this.excess = 0;
    return left;
  }

  /** A position at which there is no room to hold a gap, or `NO_POSITION`. `suspect` is tried first. */
  obstacle(gap: number, suspect: number): number {
    const { gaps, left } = this;
    const start = gaps.positions[gap];
    const end = gaps.endOf(gap);
    if (start < suspect && suspect < end && left[suspect] <= 0) return suspect;
    for (let position = end - 1; position > start; position--) if (left[position] <= 0) return position;
    if (gaps.kinds[gap] !== Mention.Top && !this.admits(gap, start)) return start;
    return gaps.next[gap] >= 0 && !this.admits(gap, end) ? end : NO_POSITION;
  }

  /** Holds a gap or lets go of it, and keeps the counts up to date. */
  setHeld(gap: number, held: number): void {
    const { gaps, left } = this;
    const change = held - gaps.held[gap];
    if (change === 0) return;
    gaps.held[gap] = held;
    const end = gaps.endOf(gap);
    for (let position = gaps.positions[gap] + 1; position < end; position++) left[position] -= change;
    if (gaps.kinds[gap] !== Mention.Top) this.recount(gaps.positions[gap]);
    if (gaps.next[gap] >= 0) this.recount(end);
  }

  /** Whether the instruction at one end of a gap leaves room to hold it. */
  private admits(gap: number, position: number): boolean {
    if (this.left[position] > 0) return true;
    const passing = this.capacity[position] - this.left[position];
    this.gaps.held[gap] = 1;
    const left = this.leftAt(position, passing);
    this.gaps.held[gap] = 0;
    this.leftAt(position, passing);
    return left >= 0;
  }

  private recount(position: number): void {
    const { left, capacity } = this;
    const passing = capacity[position] - left[position];
    capacity[position] = passing + (left[position] = this.leftAt(position, passing));
  }

  /** For a mention between gaps that are not held. A dead result keeps its register, or it would need a slot. */
  private isServedOnTheSpot(mention: number): boolean {
    const kind = this.gaps.kinds[mention];
    if ((kind & Mention.OnTheSpot) !== 0) return true;
    return this.hasSpares && (this.gaps.next[mention] !== DEAD || (kind & Mention.Reads) !== 0);
  }

  private use(register: Register): void {
    this.usable |= 1 << register;
    this.size++;
  }

  /** Adds registers that have just become usable to the crowded blocks, and says whether everything then fits. */
  private widen(added: RegisterMask): boolean {
    const { left, capacity, crowded } = this;
    const { layout, occupied } = this.gaps;
    const { fixed } = layout;
    const count = sizeOfMask(added);
    let fits = true;
    for (let i = 0; i < occupied.length; i++) {
      const block = occupied[i];
      if (crowded[block] === 0) continue;
      crowded[block] = 0;
      for (let position = layout.starts[block], end = layout.ends[block]; position < end; position++) {
        const point = readPoint(position);
        if (((fixed[point] | fixed[point + 1]) & added) !== 0) this.recount(position);
        else {
          left[position] += count;
          capacity[position] += count;
        }
        if (left[position] < 0) crowded[block] = 1;
      }
      if (crowded[block] === 1) fits = false;
    }
    return fits;
  }

  /**
   * Returns the least that is left anywhere in the block, whose claims all start at 1. Most instructions are *plain*:
   * they name no usable register, and what they read and write is held. Such a one needs a register for each gap that
   * it closes, or for each that it opens, whichever are more.
   */
  private measureBlock(block: Block): number {
    const { gaps, left, capacity, usable, size } = this;
    const { held, previous, kinds, endAt, layout } = gaps;
    const { fixed } = layout;
    const hasFixed = (layout.fixedIn[block] & usable) !== 0;
    let count = 0;
    let mention = gaps.firstTop[block];
    for (const end = gaps.endTop[block]; mention < end; mention++) count += held[mention];
    let least = size;
    for (let position = layout.starts[block], end = layout.ends[block]; position < end; position++) {
      let isPlain = !hasFixed || ((fixed[readPoint(position)] | fixed[writePoint(position)]) & usable) === 0;
      let closed = 0;
      let opened = 0;
      for (const last = endAt[position]; mention < last; mention++) {
        const arrives = held[previous[mention]];
        const leaves = held[mention];
        closed += arrives;
        opened += leaves;
        const unserved = (arrives ? 0 : Mention.Reads | Mention.Spans) | (leaves ? 0 : Mention.Writes);
        if ((kinds[mention] & unserved) !== 0) isPlain = false;
      }
      count -= closed;
      const here = isPlain ? size - count - (closed > opened ? closed : opened) : this.leftAt(position, count);
      if (here < least) least = here;
      left[position] = here;
      capacity[position] = here + count;
      count += opened;
    }
    return least;
  }
}
