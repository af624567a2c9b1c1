/** Machine IR as lists and names, which suit a page better than the cursors that passes use. */
import {
  NO_INSTRUCTION,
  type Block,
  type Instruction,
  type MachineFunction,
  type Operand,
  type Register,
} from '@spillway/mir';

export function instructionsOf(fn: MachineFunction, block: Block): Instruction[] {
  const instructions: Instruction[] = [];
  for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) instructions.push(at);
  return instructions;
}

export function operandsOf(fn: MachineFunction, at: Instruction): Operand[] {
  return Array.from({ length: fn.operandCount(at) }, (_, index) => fn.operandAt(at, index));
}

/** A virtual register's name, without the `%`. */
export function valueName(fn: MachineFunction, register: Register): string {
  return fn.registerNames.get(register) ?? `v${register}`;
}
