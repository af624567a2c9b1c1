// The life of a value is cut at every instruction that mentions it and at every block boundary. Each stretch is a
// *gap*, named after the *mention* that opens it; a value that is live into a block has a mention at the block's top.
// All that spilling decides is which gaps are *held* in a register. A value that has to go at some point of a gap may
// as well go at its start and come back at its end, so nothing finer is needed.

import { Scratch } from '@spillway/dataflow';
import {
  FIRST_VIRTUAL,
  isSlot,
  NO_REGISTER,
  Role,
  type Block,
  type Operand,
  type Register,
  type RegisterMask,
} from '@spillway/mir';
import { readPoint, writePoint, type Layout } from './layout.js';

/** What a mention does with its value, as bits. */
export enum Mention {
  /** It stands for the top of a block. */
  Top = 0,
  Reads = 1,
  Writes = 2,
  /** It occupies one register all through its instruction: it is read and written, or is an early clobber. */
  Spans = 4,
  /** It needs no register where the gaps on both sides are not held. */
  Foldable = 8,
  /** There is no room for it, so it is left to `completeAllocation`. */
  OnTheSpot = 16,
}

export const NO_MENTION = -1;
/** In `next`: the gap lasts to the end of its block. */
export const LIVE_OUT = -1;
/** In `next`: the value is dead, and there is no gap. */
export const DEAD = -2;

const memory = Array.from({ length: 12 }, () => new Scratch());

/** The mentions of the values of one register class, numbered from `first` to `end` in the order of the layout. */
export class Gaps {
  first: number;
  readonly end: number;
  // By mention.
  readonly kinds: Int32Array;
  /** That of a block's top is one less than that of its first instruction. */
  readonly positions: Int32Array;
  /** The mention that closes its gap, `LIVE_OUT` or `DEAD`. */
  readonly next: Int32Array;
  /** If it reads: the gap that it closes. */
  readonly previous: Int32Array;
  /** 1 if its gap is held. */
  readonly held: Int32Array;
  /** By position: the mentions of an instruction are those from `firstAt` to `endAt`. */
  readonly firstAt: Int32Array;
  readonly endAt: Int32Array;
  /** By block: the mentions at its top are those from here to those of its first instruction. */
  readonly firstTop: Int32Array;
  /** By point: the registers that the function itself uses or clobbers. */
  readonly fixed: Int32Array;
  everFixed: RegisterMask = 0;
  /** Pairs of operands that read one value in one instruction. Only the second has a mention. */
  readonly twins: Operand[] = [];
  private readonly values: Int32Array;
  private readonly operands: Int32Array;
  /** By value, going backwards: what `next` would be for a mention here. */
  private readonly upcoming: Int32Array;

  /** `places` has the operands of earlier classes, which may have taken an instruction's one access to memory. */
  constructor(
    readonly layout: Layout,
    readonly registerClass: number,
    private readonly members: RegisterMask,
    private readonly places: ArrayLike<number>,
  ) {
    const { fn, blocks, liveness, length } = layout;
    let bound = fn.operandTotal;
    for (let i = 0; i < blocks.length; i++) bound += liveness.liveIn(blocks[i]).length;
    this.first = this.end = bound;
    this.kinds = memory[0].take(bound);
    this.positions = memory[1].take(bound);
    this.next = memory[2].take(bound);
    this.previous = memory[3].take(bound);
    this.held = memory[4].take(bound);
    this.values = memory[5].take(bound);
    this.operands = memory[6].take(bound);
    this.firstAt = memory[7].take(length);
    this.endAt = memory[8].take(length);
    this.firstTop = memory[9].take(fn.blockCount);
    this.fixed = memory[10].take(2 * length);
    this.upcoming = memory[11].filled(fn.registerCount, DEAD);
    for (let i = blocks.length - 1; i >= 0; i--) this.scanBlock(blocks[i]);
  }

  value(mention: number): Register {
    return this.values[mention] as Register;
  }

  operand(mention: number): Operand {
    return this.operands[mention] as Operand;
  }

  block(mention: number): Block {
    return this.layout.blockAt(this.positions[mention] + (this.kinds[mention] === Mention.Top ? 1 : 0));
  }

  /** The mention after the last at a block's top. */
  endTop(block: Block): number {
    return this.firstAt[this.layout.starts[block]];
  }

  /** The position of the instruction that closes a gap of `block`, or the position after the block. */
  endOf(gap: number, block: Block): number {
    return this.next[gap] === LIVE_OUT ? this.layout.ends[block] : this.positions[this.next[gap]];
  }

  /** Whether the value is in a register as the instruction is reached. */
  arrivesHeld(mention: number): boolean {
    return (this.kinds[mention] & Mention.Reads) !== 0 && this.held[this.previous[mention]] === 1;
  }

  private scanBlock(block: Block): void {
    const { layout, upcoming, registerClass } = this;
    const { fn } = layout;
    const liveOut = layout.liveness.liveOut(block);
    for (let i = 0; i < liveOut.length; i++) upcoming[liveOut[i]] = LIVE_OUT;
    const start = layout.starts[block];
    let physical = 0;
    for (let position = layout.ends[block] - 1; position >= start; position--) physical = this.scan(position, physical);
    const liveIn = layout.liveness.liveIn(block);
    for (let i = liveIn.length - 1; i >= 0; i--) {
      if (fn.classOf(liveIn[i]) === registerClass) this.add(liveIn[i], Mention.Top, start - 1, NO_REGISTER);
    }
    this.firstTop[block] = this.first;
  }

  /** Takes the physical registers that are live after an instruction, and returns those that are live before it. */
  private scan(position: number, liveAfter: RegisterMask): RegisterMask {
    const { fn } = this.layout;
    const at = this.layout.instructionAt(position);
    const first = fn.firstOperand(at);
    const end = fn.endOperand(at);
    let read = 0;
    let written = 0;
    let early = 0;
    let foldable = Mention.Foldable;
    this.endAt[position] = this.first;
    if (this.registerClass > 0) {
      for (let operand = first; operand < end; operand++) if (isSlot(this.places[operand])) foldable = Mention.Top;
    }
    for (let operand = first; operand < end; operand++) {
      const role = fn.role(operand);
      if ((role & Role.Def) === 0) continue;
      const register = fn.register(operand);
      if (register < FIRST_VIRTUAL) {
        written |= 1 << register;
        if ((role & Role.Use) !== 0) read |= 1 << register;
        if ((role & Role.EarlyClobber) !== 0) early |= 1 << register;
      } else if (fn.classOf(register) === this.registerClass) {
        let kind = Mention.Writes | ((role & Role.Use) !== 0 ? Mention.Reads : 0);
        if ((role & (Role.Use | Role.EarlyClobber)) !== 0) kind |= Mention.Spans;
        if ((role & Role.MayBeMemory) !== 0 && this.upcoming[register] !== DEAD) kind |= foldable;
        this.add(register, kind, position, operand);
      }
    }
    for (let operand = first; operand < end; operand++) {
      const role = fn.role(operand);
      if ((role & Role.Def) !== 0) continue;
      const register = fn.register(operand);
      if (register < FIRST_VIRTUAL) read |= 1 << register;
      else if (fn.classOf(register) === this.registerClass) {
        const twin = this.upcoming[register];
        if (twin >= 0 && this.positions[twin] === position) {
          this.kinds[twin] &= ~Mention.Foldable;
          this.twins.push(operand, this.operand(twin));
        } else this.add(register, Mention.Reads | ((role & Role.MayBeMemory) !== 0 ? foldable : 0), position, operand);
      }
    }
    this.firstAt[position] = this.first;
    const liveBefore = (liveAfter & ~written) | read;
    const whileReading = (liveBefore | early) & this.members;
    const whileWriting = (liveAfter | written | fn.clobbers(at)) & this.members;
    this.fixed[readPoint(position)] = whileReading;
    this.fixed[writePoint(position)] = whileWriting;
    this.everFixed |= whileReading | whileWriting;
    return liveBefore;
  }

  private add(value: Register, kind: Mention, position: number, operand: number): void {
    const mention = --this.first;
    const next = this.upcoming[value];
    this.values[mention] = value;
    this.kinds[mention] = kind;
    this.positions[mention] = position;
    this.operands[mention] = operand;
    this.next[mention] = next;
    this.held[mention] = next === DEAD ? 0 : 1;
    if (next >= 0) this.previous[next] = mention;
    this.upcoming[value] = (kind & Mention.Reads) !== 0 ? mention : DEAD;
  }
}
