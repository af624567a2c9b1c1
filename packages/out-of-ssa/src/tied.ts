import {
  FIRST_VIRTUAL,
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
  const tied = fn.register(lastOperand(fn, instruction));
  return areAlike(fn, fn.register(second), tied) ? fn.register(second) : NO_REGISTER;
}

/** Whether two registers are virtual, and of one class and size. */
export function areAlike(fn: MachineFunction, a: Register, b: Register): boolean {
  return a >= FIRST_VIRTUAL && b >= FIRST_VIRTUAL && fn.classOf(a) === fn.classOf(b) && fn.sizeOf(a) === fn.sizeOf(b);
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
  const source = fn.register(lastOperand(fn, instruction));
  fn.truncateOperands(instruction, fn.operandCount(instruction) - 1);
  fn.setOperand(first, result, fn.role(first) | Role.Use);
  if (source !== result) fn.insertAhead(values.transfer(result, source), instruction);
}
