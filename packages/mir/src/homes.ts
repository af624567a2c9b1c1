import { isSlot, slotIndex, type Allocation, type Place } from './allocator.js';
import type { MachineFunction } from './function.js';
import { NO_BLOCK, type Instruction } from './instructions.js';
import { completeAllocation } from './on-the-spot.js';
import { FIRST_VIRTUAL, type RegisterFile } from './registers.js';
import { SpillSlots } from './spill-slots.js';

/** The home of a value that is to have a spill slot to itself. */
export const SPILLED: Place = -2;

/**
 * Makes an allocation in which each value stays in one place. `homes`, indexed by register, holds a physical register,
 * `SPILLED`, a `slotPlace` (to share slots; number them from 0), or `NOWHERE` for a value that has a rematerialisable
 * definition. `completeAllocation` does the rest.
 */
export function allocationFromHomes(fn: MachineFunction, registers: RegisterFile, homes: ArrayLike<Place>): Allocation {
  const slots = new SpillSlots(fn);
  const settled = Int32Array.from(homes);
  for (let register = FIRST_VIRTUAL; register < fn.registerCount; register++) {
    if (!isSlot(settled[register])) continue;
    const index = slotIndex(settled[register]);
    while (slots.sizes.length <= index) slots.add(1);
    slots.sizes[index] = Math.max(slots.sizes[index], fn.sizeOf(register));
  }
  const places = new Int32Array(fn.operandTotal);
  for (let at = 0 as Instruction; at < fn.instructionCount; at++) {
    if (fn.blockOf(at) === NO_BLOCK) continue;
    for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
      const register = fn.register(operand);
      if (register < FIRST_VIRTUAL) continue;
      if (typeof homes[register] !== 'number') throw new RangeError(`${fn.name}: register ${register} has no home`);
      if (settled[register] === SPILLED) settled[register] = slots.add(fn.sizeOf(register));
      places[operand] = settled[register];
    }
  }
  return completeAllocation(fn, registers, { places, edits: [], slotSizes: slots.sizes });
}
