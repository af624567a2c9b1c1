/** After allocation: copies become moves, and slots become addresses. */
import { Anchor, Generic, Role, type Instruction, type MachineFunction, type Register } from '@spillway/mir';
import {
  isXmm,
  memoryFormOf,
  opcode,
  Operation,
  operationOf,
  RBP,
  registerCountOf,
  RSP,
  Shape,
  shapeOf,
  Width,
} from '@spillway/x64';
import type { FramePlan } from './frame-plan.js';

/** Puts an operand at position `to` in place of the one at `from`. Those between move up or down by one. */
// prettier-ignore
function replaceOperand(
  fn: MachineFunction, instruction: Instruction, from: number, to: number, register: Register, role: Role,
): void {
  const step = to > from ? 1 : -1;
  for (let index = from; index !== to; index += step) {
    const moved = fn.operandAt(instruction, index + step);
    fn.setOperand(fn.operandAt(instruction, index), fn.register(moved), fn.role(moved));
  }
  fn.setOperand(fn.operandAt(instruction, to), register, role);
}

function insertOperand(
  fn: MachineFunction,
  instruction: Instruction,
  position: number,
  register: Register,
  role: Role,
): void {
  fn.addOperand(instruction, register, role);
  replaceOperand(fn, instruction, fn.operandCount(instruction) - 1, position, register, role);
}

function moveFor(fn: MachineFunction, copy: Instruction, slot: number): number {
  const shape = slot < 0 ? Shape.RR : slot === 0 ? Shape.MR : Shape.RM;
  if (!isXmm(fn.registerAt(copy, slot === 0 ? 1 : 0))) return opcode(Operation.Mov, shape, Width.W64);
  const whole = slot < 0 || fn.frame.slots[fn.registerAt(copy, slot)].size >= 16;
  return opcode(whole ? Operation.Movaps : Operation.Movsd, shape);
}

/** Rewrites one allocated instruction into a form of the opcode table. */
export function lowerStackOperands(fn: MachineFunction, instruction: Instruction, plan: FramePlan): void {
  const packed = fn.opcode(instruction);
  if (packed === Generic.Undefined) return fn.remove(instruction);
  const slot = fn.positionOf(instruction, Role.InSlot);
  if (packed === Generic.Copy) fn.setOpcode(instruction, moveFor(fn, instruction, slot));
  else if (slot >= 0) fn.setOpcode(instruction, memoryFormOf(packed, slot));

  const anchor = fn.anchor(instruction);
  if (slot >= 0) {
    fn.setAddress(instruction, Anchor.None, 0, plan.slotOffsets[fn.registerAt(instruction, slot)]);
    replaceOperand(fn, instruction, slot, basePosition(fn, instruction), plan.base, Role.Use | Role.Base);
  } else if (anchor === Anchor.Slot) rebase(fn, instruction, plan.base, plan.slotOffsets[fn.anchorId(instruction)]);
  else if (anchor === Anchor.IncomingArguments) rebase(fn, instruction, plan.base, plan.incomingOffset);
  else if (anchor === Anchor.OutgoingArguments) rebase(fn, instruction, RSP, 0);

  const operation = operationOf(packed);
  if (operation < Operation.GetStack || operation > Operation.GetFrame) return;
  fn.setOpcode(instruction, opcode(Operation.Mov, Shape.RR, Width.W64));
  if (operation === Operation.SetStack) insertOperand(fn, instruction, 0, RSP, Role.Def);
  else fn.addOperand(instruction, operation === Operation.GetStack ? RSP : RBP, Role.Use);
}

function basePosition(fn: MachineFunction, instruction: Instruction): number {
  return registerCountOf(shapeOf(fn.opcode(instruction)));
}

function rebase(fn: MachineFunction, instruction: Instruction, base: Register, offset: number): void {
  fn.setAddress(instruction, Anchor.None, 0, fn.displacement(instruction) + offset, fn.scale(instruction));
  insertOperand(fn, instruction, basePosition(fn, instruction), base, Role.Use | Role.Base);
}
