import type { MachineFunction } from './function.js';
import { NO_BLOCK, NO_INSTRUCTION, Trait, type Instruction } from './instructions.js';
import { FIRST_VIRTUAL } from './registers.js';

/** By register: its one definition, if that is `Rematerializable`; otherwise -1. */
export function rematerializableDefinitions(fn: MachineFunction): Int32Array {
  const candidates = fn.allWith(Trait.Rematerializable);
  const definitions = byResult(fn, candidates);
  if (candidates.length > 0) dropRedefined(fn, definitions);
  return definitions;
}

/** By virtual register: the one of `instructions` that has it as its first operand, or -1. */
export function byResult(fn: MachineFunction, instructions: readonly Instruction[]): Int32Array {
  const definitions = new Int32Array(fn.registerCount).fill(NO_INSTRUCTION);
  for (let index = 0; index < instructions.length; index++) {
    const register = fn.registerAt(instructions[index], 0);
    if (register >= FIRST_VIRTUAL) definitions[register] = instructions[index];
  }
  return definitions;
}

function dropRedefined(fn: MachineFunction, definitions: Int32Array): void {
  for (let instruction = 0 as Instruction; instruction < fn.instructionCount; instruction++) {
    if (fn.blockOf(instruction) === NO_BLOCK) continue;
    const end = fn.endOperand(instruction);
    for (let operand = fn.firstOperand(instruction); operand < end; operand++) {
      if (!fn.isDef(operand)) continue;
      const register = fn.register(operand);
      if (definitions[register] !== instruction) definitions[register] = NO_INSTRUCTION;
    }
  }
}
