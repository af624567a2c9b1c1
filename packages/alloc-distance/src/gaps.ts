// The life of a value is cut at every instruction that mentions it and at every block boundary. Each stretch is a
// *gap*, named after the *mention* that opens it; a value that is live into a block has a mention at the block's top.
// All that spilling decides is which gaps are *held* in a register. A value that has to go at some point of a gap may
// as well go at its start and come back at its end, so nothing finer is needed.

import { Scratch } from '@spillway/dataflow';
import { isSlot, Role, type Block, type Operand, type Place, type Register } from '@spillway/mir';
import type { Layout } from './layout.js';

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

/** In `previous`: a gap that is never held. No mention has this number. */
const NO_GAP = 0;

/** By register class. */
const memories: Scratch[][] = [];

/** The mentions of the values of one register class, numbered from `first` to `end` in the order of the layout. */
export class Gaps {
  first: number;
  readonly end: number;
  // By mention.
  readonly values: Int32Array;
  readonly kinds: Int32Array;
  readonly blocks: Int32Array;
  /** That of a block's top is one less than that of its first instruction. */
  readonly positions: Int32Array;
  readonly operands: Int32Array;
  /** The mention that closes its gap, `LIVE_OUT` or `DEAD`. */
  readonly next: Int32Array;
  /** The gap that it closes, if it reads. So `held[previous[mention]]` says whether its value arrives in a register. */
  readonly previous: Int32Array;
  /** 1 if its gap is held. */
  readonly held: Int32Array;
  /** By position: the mentions of an instruction are those from `firstAt` to `endAt`. Both are 0 if it has none. */
  readonly firstAt: Int32Array;
  readonly endAt: Int32Array;
  /** By block: its mentions start with those at its top, up to `endTop`, and go on up to `endIn`. */
  readonly firstTop: Int32Array;
  readonly endTop: Int32Array;
  readonly endIn: Int32Array;
  /** The blocks that have any mention, in the order of the layout. */
  readonly occupied: Block[] = [];
  /** Pairs of operands that read one value in one instruction. Only the second has a mention. */
  readonly twins: number[] = [];
  /** While mentions are being added: the first of the blocks that are complete. */
  private firstComplete: number;

  /** It starts empty, with room for `most` mentions, which `findGaps` adds from the last to the first. */
  constructor(
    readonly layout: Layout,
    registerClass: number,
    most: number,
    /** By value: what `next` would be for the mention that is added next. */
    private readonly upcoming: Int32Array,
  ) {
    const memory = (memories[registerClass] ??= Array.from({ length: 13 }, () => new Scratch()));
    const { blockCount } = layout.fn;
    const end = (this.first = this.end = this.firstComplete = most + 1);
    this.values = memory[0].take(end);
    this.kinds = memory[1].filled(end, Mention.Top);
    this.blocks = memory[2].take(end);
    this.positions = memory[3].take(end);
    this.operands = memory[4].take(end);
    this.next = memory[5].take(end);
    this.previous = memory[6].filled(end, NO_GAP);
    this.held = memory[7].filled(end, 1);
    this.held[NO_GAP] = 0;
    this.firstAt = memory[8].filled(layout.length, 0);
    this.endAt = memory[9].filled(layout.length, 0);
    this.firstTop = memory[10].take(blockCount);
    this.endTop = memory[11].take(blockCount);
    this.endIn = memory[12].take(blockCount);
  }

  value(mention: number): Register {
    return this.values[mention] as Register;
  }

  block(mention: number): Block {
    return this.blocks[mention] as Block;
  }

  /** The position of the instruction that closes a gap, or the position after its block. */
  endOf(gap: number): number {
    const next = this.next[gap];
    return next === LIVE_OUT ? this.layout.ends[this.blocks[gap]] : this.positions[next];
  }

  /** An instruction has one access to memory, so nothing folds where `places` has given that to another class. */
  yieldMemoryTo(places: ArrayLike<Place>): void {
    const { layout, kinds, positions } = this;
    const { fn } = layout;
    for (let mention = this.first; mention < this.end; mention++) {
      if ((kinds[mention] & Mention.Foldable) === 0) continue;
      const at = layout.instructionAt(positions[mention]);
      for (let operand = fn.firstOperand(at), end = fn.endOperand(at); operand < end; operand++) {
        if (isSlot(places[operand])) kinds[mention] &= ~Mention.Foldable;
      }
    }
  }

  addResult(value: Register, role: Role, block: Block, position: number, operand: Operand): void {
    let kind = (role & Role.Use) !== 0 ? Mention.Writes | Mention.Reads : Mention.Writes;
    if ((role & (Role.Use | Role.EarlyClobber)) !== 0) kind |= Mention.Spans;
    if ((role & Role.MayBeMemory) !== 0 && this.upcoming[value] !== DEAD) kind |= Mention.Foldable;
    this.add(value, kind, block, position, operand);
  }

  /** After the results of its instruction. */
  addUse(value: Register, role: Role, block: Block, position: number, operand: Operand): void {
    const twin = this.upcoming[value];
    if (twin >= 0 && this.positions[twin] === position) {
      this.kinds[twin] &= ~Mention.Foldable;
      this.twins.push(operand, this.operands[twin]);
    } else {
      const kind = (role & Role.MayBeMemory) !== 0 ? Mention.Reads | Mention.Foldable : Mention.Reads;
      this.add(value, kind, block, position, operand);
    }
  }

  /** The tables start out as they are for a top whose gap is held, which is the commonest mention. */
  add(value: Register, kind: Mention, block: Block, position: number, operand: number): void {
    const { upcoming } = this;
    const mention = --this.first;
    const next = upcoming[value];
    upcoming[value] = (kind & Mention.Reads) !== 0 ? mention : DEAD;
    this.values[mention] = value;
    this.blocks[mention] = block;
    this.positions[mention] = position;
    this.next[mention] = next;
    if (next >= 0) this.previous[next] = mention;
    else if (next === DEAD) this.held[mention] = 0;
    if (kind === Mention.Top) return;
    this.kinds[mention] = kind;
    this.operands[mention] = operand;
    this.firstAt[position] = mention;
    this.endAt[position] ||= mention + 1;
  }

  /** Notes that the mentions of a block's instructions have all been added. */
  reachTop(block: Block): void {
    this.endTop[block] = this.first;
  }

  /** Notes that those at its top have been added too. */
  leave(block: Block): void {
    if (this.first < this.firstComplete) this.occupied.push(block);
    this.endIn[block] = this.firstComplete;
    this.firstTop[block] = this.firstComplete = this.first;
  }
}
