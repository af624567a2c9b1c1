// t = add i, 1; load [p + t × 4]  →  load [p + i × 4 + 4], where t is used only in addresses
import { Anchor, FIRST_VIRTUAL, Role, type Instruction, type MachineFunction, type Operand } from '@spillway/mir';
import { opcode, Operation, Shape, Width } from '@spillway/x64';
import type { Values } from './values.js';

/** Room is left for the offset of a frame slot. */
const LARGEST_DISPLACEMENT = 1 << 20;

/** Whether an instruction adds a constant to all 64 bits of its second operand. */
function addsConstant(fn: MachineFunction, at: Instruction): boolean {
  if (fn.operandCount(at) !== 2 || fn.registerAt(at, 1) < FIRST_VIRTUAL) return false;
  if (fn.opcode(at) === opcode(Operation.Add, Shape.RI, Width.W64)) return true;
  const isLea = fn.opcode(at) === opcode(Operation.Lea, Shape.RM, Width.W64);
  return isLea && fn.anchor(at) === Anchor.None && fn.scale(at) === 1;
}

/** Moves a constant from the register of an address's operand into its displacement. */
export function foldOffset(values: Values, at: Instruction, operand: Operand): boolean {
  const { fn } = values;
  const register = fn.register(operand);
  if (register < FIRST_VIRTUAL || !values.isOnlyInAddresses(register)) return false;
  const sum = values.definition(register);
  if (!addsConstant(fn, sum)) return false;
  const scale = (fn.role(operand) & Role.Index) === 0 ? 1 : fn.scale(at);
  const displacement = fn.displacement(at) + scale * (fn.immediate(sum) + fn.displacement(sum));
  if (Math.abs(displacement) > LARGEST_DISPLACEMENT) return false;
  values.withdraw(at);
  fn.setRegister(operand, fn.registerAt(sum, 1));
  fn.setAddress(at, fn.anchor(at), fn.anchorId(at), displacement, fn.scale(at));
  values.add(at, fn.blockOf(at));
  return true;
}
