import { Trait, type Block, type MachineFunction, type RegisterMask } from '@spillway/mir';
import { GENERAL_REGISTERS, type Parts } from './effects.js';

// prettier-ignore
enum Field { LiveIn, PartsLiveIn, Written, PartsWritten, Position, Stride }

/** Which physical registers, upper halves and flags are live between blocks. */
export class BlockLiveness {
  /** What `leave` found. */
  liveOut: RegisterMask = 0;
  partsLiveOut: Parts = 0;
  private records: Int32Array = new Int32Array(0);

  /** `order` is a reverse postorder, here and below. */
  reset(fn: MachineFunction, order: readonly Block[]): void {
    const length = fn.blockCount * Field.Stride;
    if (length > this.records.length) this.records = new Int32Array(2 * length);
    const { records } = this;
    for (let index = 0; index < order.length; index++) records[order[index] * Field.Stride + Field.Position] = index;
  }

  setLiveIn(block: Block, registers: RegisterMask, parts: Parts): void {
    this.records[block * Field.Stride + Field.LiveIn] = registers;
    this.records[block * Field.Stride + Field.PartsLiveIn] = parts;
  }

  setWritten(block: Block, registers: RegisterMask, parts: Parts): void {
    this.records[block * Field.Stride + Field.Written] = registers;
    this.records[block * Field.Stride + Field.PartsWritten] = parts;
  }

  /** Works out what is live at the end of a block. */
  leave(fn: MachineFunction, block: Block): void {
    const { records } = this;
    const successors = fn.successors[block];
    let live = successors.length === 0 && fn.has(fn.last(block), Trait.Return) ? fn.preserved : 0;
    let parts = live & GENERAL_REGISTERS;
    for (let index = 0; index < successors.length; index++) {
      live |= records[successors[index] * Field.Stride + Field.LiveIn];
      parts |= records[successors[index] * Field.Stride + Field.PartsLiveIn];
    }
    this.liveOut = live;
    this.partsLiveOut = parts;
  }

  /** Where a block stands in the order. */
  positionOf(block: Block): number {
    return this.records[block * Field.Stride + Field.Position];
  }

  /**
   * Spreads liveness, from what each block itself reads and writes, until it is right at the head of every loop. A
   * walk in postorder that sets each block's `liveIn` then finds it right everywhere.
   */
  solve(fn: MachineFunction, order: readonly Block[]): void {
    // Nothing ahead of the first loop matters to one.
    let start = 0;
    while (start < order.length && !this.isLoopHead(fn, order[start])) start++;
    for (let again = true; again;) {
      again = false;
      for (let index = order.length - 1; index >= start; index--) {
        if (this.spread(fn, order[index]) && !again) again = this.isLoopHead(fn, order[index]);
      }
    }
  }

  private isLoopHead(fn: MachineFunction, block: Block): boolean {
    const predecessors = fn.predecessors[block];
    const position = this.positionOf(block);
    for (let index = 0; index < predecessors.length; index++) {
      if (this.positionOf(predecessors[index]) >= position) return true;
    }
    return false;
  }

  private spread(fn: MachineFunction, block: Block): boolean {
    this.leave(fn, block);
    const { records } = this;
    const record = block * Field.Stride;
    const live = this.liveOut & ~records[record + Field.Written] & ~records[record + Field.LiveIn];
    const parts = this.partsLiveOut & ~records[record + Field.PartsWritten] & ~records[record + Field.PartsLiveIn];
    records[record + Field.LiveIn] |= live;
    records[record + Field.PartsLiveIn] |= parts;
    return (live | parts) !== 0;
  }
}
