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
import type { Webs } from './webs.js';

/** Where an instruction's `Tied` operand is, if it has one. */
export function lastOperand(fn: MachineFunction, instruction: Instruction): Operand {
  return (fn.endOperand(instruction) - 1) as Operand;
}

/** The register that may be tied in place of `tied`, or `NO_REGISTER`. */
export function alternativeToTied(fn: MachineFunction, instruction: Instruction, tied: Register): Register {
  if (!fn.has(instruction, Trait.Commutative)) return NO_REGISTER;
  const second = fn.operandAt(instruction, 1);
  if ((fn.role(second) & ~Role.MayBeMemory) !== Role.Use) return NO_REGISTER;
  const register = fn.register(second);
  return fn.areOfOneKind(register, tied) ? register : NO_REGISTER;
}

function isBetterTied(values: Values, webs: Webs, result: Register, alternative: Register, tied: Register): boolean {
  if (alternative === NO_REGISTER) return false;
  const web = webs.leaderOf(result);
  return webs.leaderOf(tied) !== web && (webs.leaderOf(alternative) === web || values.isRemade(alternative));
}

/** Turns `d = op y, tied x` into `d = x` and `op d, y`, with `x` and `y` swapped where that may be done and is cheaper. */
export function untie(fn: MachineFunction, values: Values, webs: Webs, instruction: Instruction): void {
  const first = fn.firstOperand(instruction);
  const last = lastOperand(fn, instruction);
  const result = fn.register(first);
  let source = fn.register(last);
  fn.truncateOperands(instruction, last - first);
  fn.setOperand(first, result, fn.role(first) | Role.Use);
  if (source === result) return;
  const alternative = alternativeToTied(fn, instruction, source);
  if (isBetterTied(values, webs, result, alternative, source)) {
    fn.setRegister(fn.operandAt(instruction, 1), source);
    source = alternative;
  }
  if (source !== result) fn.insertAhead(values.transfer(result, source), instruction);
}
