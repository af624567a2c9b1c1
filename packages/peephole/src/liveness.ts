import { Trait, type Block, type MachineFunction, type RegisterMask } from '@spillway/mir';
import { GENERAL_REGISTERS, type Parts } from './effects.js';

/** What is known of one block. */
class BlockRecord {
  liveIn: RegisterMask = 0;
  partsLiveIn: Parts = 0;
  written: RegisterMask = 0;
  partsWritten: Parts = 0;
  position: number = 0;
}

/** Which physical registers, upper halves and flags are live between blocks. */
export class BlockLiveness {
  /** What `leave` found. */
  liveOut: RegisterMask = 0;
  partsLiveOut: Parts = 0;
  /** By block. One list serves every function. */
  private readonly records: BlockRecord[] = [];

  /** `order` is a reverse postorder, here and below. */
  reset(fn: MachineFunction, order: readonly Block[]): void {
    const { records } = this;
    for (let missing = fn.blockCount - records.length; missing > 0; missing--) records.push(new BlockRecord());
    for (let index = 0; index < order.length; index++) records[order[index]].position = index;
  }

  setLiveIn(block: Block, registers: RegisterMask, parts: Parts): void {
    const record = this.records[block];
    record.liveIn = registers;
    record.partsLiveIn = parts;
  }

  setWritten(block: Block, registers: RegisterMask, parts: Parts): void {
    const record = this.records[block];
    record.written = registers;
    record.partsWritten = parts;
  }

  /** Works out what is live at the end of a block. */
  leave(fn: MachineFunction, block: Block): void {
    const { records } = this;
    const successors = fn.successors[block];
    const count = successors.length;
    let live = count === 0 && fn.has(fn.last(block), Trait.Return) ? fn.preserved : 0;
    let parts = live & GENERAL_REGISTERS;
    for (let index = 0; index < count; index++) {
      const successor = records[successors[index]];
      live |= successor.liveIn;
      parts |= successor.partsLiveIn;
    }
    this.liveOut = live;
    this.partsLiveOut = parts;
  }

  /** Where a block stands in the order. */
  positionOf(block: Block): number {
    return this.records[block].position;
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
    const record = this.records[block];
    const live = this.liveOut & ~(record.written | record.liveIn);
    const parts = this.partsLiveOut & ~(record.partsWritten | record.partsLiveIn);
    record.liveIn |= live;
    record.partsLiveIn |= parts;
    return (live | parts) !== 0;
  }
}
