import { lowestRegister, maskOf, type Register, type RegisterFile, type RegisterMask } from '@spillway/mir';

/** The registers on offer, and which of them cost the function nothing more. */
export class Palette {
  /** By class: where values may stay, and where temporaries may be. */
  readonly forValues: RegisterMask[] = [];
  readonly forTemporaries: RegisterMask[] = [];
  /** The callee-saved registers that nothing has been given yet. */
  private untouched: RegisterMask;

  constructor(readonly registers: RegisterFile) {
    for (let i = 0; i < registers.classes.length; i++) {
      const { order, spare } = registers.classes[i];
      this.forValues.push(maskOf(order));
      this.forTemporaries.push(maskOf(order) | maskOf(spare));
    }
    this.untouched = registers.calleeSaved;
  }

  /** Starts on a new colouring. */
  reset(): void {
    this.untouched = this.registers.calleeSaved;
  }

  markUsed(register: Register): void {
    this.untouched &= ~(1 << register);
  }

  /** Those of a set that need no further save and restore. */
  withoutCost(mask: RegisterMask): RegisterMask {
    return mask & ~this.untouched;
  }

  /** The best of a set that is not empty: caller-saved if possible, then already saved; spare, then first in order. */
  best(registerClass: number, mask: RegisterMask): Register {
    const cheapest = mask & ~this.registers.calleeSaved || this.withoutCost(mask) || mask;
    const { order, spare } = this.registers.classes[registerClass];
    const list = cheapest & ~this.forValues[registerClass] ? spare : order;
    for (let i = 0; i < list.length; i++) if (cheapest & (1 << list[i])) return list[i];
    return lowestRegister(cheapest);
  }
}
