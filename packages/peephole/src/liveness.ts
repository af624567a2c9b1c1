import { Trait, type Block, type MachineFunction, type RegisterMask } from '@spillway/mir';
import { GENERAL_REGISTERS, type Parts } from './effects.js';

// prettier-ignore
enum Field { LiveIn, PartsLiveIn, Written, PartsWritten, Stride }

/** Which physical registers, upper halves and flags are live between blocks. */
export class BlockLiveness {
  /** What `leave` found. */
  liveOut: RegisterMask = 0;
  partsLiveOut: Parts = 0;
  private records: Int32Array = new Int32Array(0);

  reserve(fn: MachineFunction): void {
    const length = fn.blockCount * Field.Stride;
    if (length > this.records.length) this.records = new Int32Array(2 * length);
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

  /** Spreads liveness to a fixed point, from what each block itself reads and writes. `order` is a reverse postorder. */
  solve(fn: MachineFunction, order: readonly Block[]): void {
    for (let changed = true; changed;) {
      changed = false;
      for (let index = order.length - 1; index >= 0; index--) if (this.spread(fn, order[index])) changed = true;
    }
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
