import { isSlot, NOWHERE, Role, slotIndex, type MachineFunction, type Operand, type Place } from '@spillway/mir';
import { registerNames } from '@spillway/x64';

/** `rax`, `slot2`, or `nowhere` for a value that is made again when it is needed. */
export function placeName(fn: MachineFunction, place: Place): string {
  if (place === NOWHERE) return 'nowhere';
  // Spill slots will follow those that the frame has already.
  return isSlot(place) ? `slot${fn.frame.slots.length + slotIndex(place)}` : registerNames[place];
}

/** The same name, for an operand that has its place. */
export function operandPlace(fn: MachineFunction, operand: Operand): string {
  const register = fn.register(operand);
  return (fn.role(operand) & Role.InSlot) === 0 ? registerNames[register] : `slot${register}`;
}
