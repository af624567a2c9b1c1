import { slotPlace, type Place } from './allocator.js';
import type { MachineFunction } from './function.js';
import { FIRST_VIRTUAL } from './registers.js';

/** Hands out the spill slots of one allocation. */
export class SpillSlots {
  private readonly temporaries: Place[][] = [];

  constructor(
    private readonly fn: MachineFunction,
    /** The allocation's `slotSizes`, which grows in place. */
    readonly sizes: number[] = [],
  ) {}

  /** A new slot of so many bytes. */
  add(size: number): Place {
    return slotPlace(this.sizes.push(size) - 1);
  }

  /** A slot for brief use, large enough for any value of a class. The same arguments give the same slot. */
  temporary(registerClass: number, index: number): Place {
    const known = (this.temporaries[registerClass] ??= []);
    return (known[index] ??= this.add(this.largestSize(registerClass)));
  }

  private largestSize(registerClass: number): number {
    const { fn } = this;
    let size = 1;
    for (let register = FIRST_VIRTUAL; register < fn.registerCount; register++) {
      if (fn.classOf(register) === registerClass) size = Math.max(size, fn.sizeOf(register));
    }
    return size;
  }
}
