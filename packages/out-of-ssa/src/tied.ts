import {
  type Instruction,
  type MachineFunction,
  NO_REGISTER,
  type Operand,
  type Register,
  Role,
  Trait,
} from '@spillway/mir';
import type { Values } from './values.js';

/** Where an instruction's `Tied` operand is, if it has one. */
export function lastOperand(fn: MachineFunction, instruction: Instruction): Operand {
  return (fn.endOperand(instruction) - 1) as Operand;
}

/** The register that may be tied in place of the `Tied` operand, or `NO_REGISTER`. */
export function alternativeToTied(fn: MachineFunction, instruction: Instruction): Register {
  if (!fn.has(instruction, Trait.Commutative)) return NO_REGISTER;
  const second = fn.operandAt(instruction, 1);
  if ((fn.role(second) & ~Role.MayBeMemory) !== Role.Use) return NO_REGISTER;
  const register = fn.register(second);
  return fn.areOfOneKind(register, fn.register(lastOperand(fn, instruction))) ? register : NO_REGISTER;
}

/** Swaps the `Tied` operand with the second. */
export function commute(fn: MachineFunction, instruction: Instruction): void {
  const second = fn.operandAt(instruction, 1);
  const tied = lastOperand(fn, instruction);
  const register = fn.register(second);
  fn.setRegister(second, fn.register(tied));
  fn.setRegister(tied, register);
}

/** Turns `d = op y, tied x` into `d = x` and `op d, y`. */
export function untie(fn: MachineFunction, values: Values, instruction: Instruction): void {
  const first = fn.firstOperand(instruction);
  const result = fn.register(first);
  const last = lastOperand(fn, instruction);
  const source = fn.register(last);
  fn.truncateOperands(instruction, last - first);
  fn.setOperand(first, result, fn.role(first) | Role.Use);
  if (source !== result) fn.insertAhead(values.transfer(result, source), instruction);
}
