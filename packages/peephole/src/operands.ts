/** Reading, comparing and rewriting the operands of x86-64 instructions. */
import { Anchor, NO_REGISTER, Role, Trait, type Instruction, type MachineFunction, type Register } from '@spillway/mir';
import { opcode, Operation, RBP, R13, RSP, Shape, widthOf, type Width } from '@spillway/x64';

/** The base or the index of an instruction's address, or `NO_REGISTER`. */
export function addressRegister(fn: MachineFunction, at: Instruction, part: Role.Base | Role.Index): Register {
  const position = fn.positionOf(at, part);
  return position < 0 ? NO_REGISTER : fn.registerAt(at, position);
}

function sameOffset(fn: MachineFunction, a: Instruction, b: Instruction): boolean {
  return (
    fn.displacement(a) === fn.displacement(b) &&
    fn.anchorId(a) === fn.anchorId(b) &&
    fn.anchor(a) === fn.anchor(b) &&
    fn.scale(a) === fn.scale(b)
  );
}

export function sameAddress(fn: MachineFunction, a: Instruction, b: Instruction): boolean {
  return (
    sameOffset(fn, a, b) &&
    addressRegister(fn, a, Role.Base) === addressRegister(fn, b, Role.Base) &&
    addressRegister(fn, a, Role.Index) === addressRegister(fn, b, Role.Index)
  );
}

/** Empties an instruction, to be filled as another in the same place. */
export function restart(fn: MachineFunction, at: Instruction, packed: number): void {
  fn.setOpcode(at, packed);
  fn.setTraits(at, Trait.None);
  fn.truncateOperands(at, 0);
  fn.setImmediate(at, 0);
  fn.setAddress(at, Anchor.None, 0);
}

/** Makes an instruction `operation first, second`, which only reads its second register, if it has one. */
export function rewrite(
  fn: MachineFunction,
  at: Instruction,
  packed: number,
  role: Role,
  first: Register,
  second: Register = NO_REGISTER,
): void {
  restart(fn, at, packed);
  fn.addOperand(at, first, role);
  if (second !== NO_REGISTER) fn.addOperand(at, second, Role.Use);
}

/** Makes an instruction `lea to, [base + index × scale + displacement]`. At most one register may be `rsp`, unscaled. */
export function rewriteAsLea(
  fn: MachineFunction,
  at: Instruction,
  to: Register,
  base: Register,
  index: Register,
  displacement: number,
  scale: number = 1,
): void {
  // `rsp` cannot be an index, and `rbp` and `r13` as a base cost a displacement.
  const swaps = index !== NO_REGISTER && scale === 1 && (index === RSP || base === RBP || base === R13);
  rewrite(fn, at, opcode(Operation.Lea, Shape.RM, widthOf(fn.opcode(at))), Role.Def, to);
  fn.setAddress(at, Anchor.None, 0, displacement, scale);
  if (base !== NO_REGISTER) fn.addOperand(at, swaps ? index : base, Role.Use | Role.Base);
  if (index !== NO_REGISTER) fn.addOperand(at, swaps ? base : index, Role.Use | Role.Index);
}

/** Gives `at` the form `packed`, in which the memory that `load` reads stands for the register at `position`. */
export function takeAddress(
  fn: MachineFunction,
  at: Instruction,
  packed: number,
  position: number,
  load: Instruction,
): void {
  const count = fn.operandCount(at);
  const first = fn.firstOperand(at);
  const explicit = Math.min(count, 2);
  const kept = fn.operandAt(at, explicit === 2 ? 1 - position : 0);
  const register = fn.register(kept);
  const role = fn.role(kept);
  fn.setOperand(first, register, role);
  fn.truncateOperands(at, explicit - 1);
  for (let index = 1; index < fn.operandCount(load); index++) {
    fn.addOperand(at, fn.registerAt(load, index), fn.role(fn.operandAt(load, index)));
  }
  fn.setOpcode(at, packed);
  fn.setAddress(at, fn.anchor(load), fn.anchorId(load), fn.displacement(load), fn.scale(load));
  fn.setTraits(at, fn.traits(load) & Trait.Reload);
}

/** Changes the width of an instruction, and keeps its operation and its shape. */
export function setWidth(fn: MachineFunction, at: Instruction, width: Width): void {
  fn.setOpcode(at, (fn.opcode(at) & ~3) | width);
}
