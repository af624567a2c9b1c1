/** The instructions that work on `rdx:rax`. Each gives two results, so one may serve two neighbouring operations. */
import { NO_VALUE, Op, type Value } from '@spillway/ir';
import { Role, type Instruction, type Register } from '@spillway/mir';
import { Operation, RAX, RDX, type Width } from '@spillway/x64';
import { zeroExtendedTo32 } from './bits.js';
import { loadInteger } from './constants.js';
import { workingWidth } from './emitter.js';
import { signExtended } from './extension.js';
import type { Selection } from './selection.js';

/** How far back an operation looks for the one that makes its result too. */
const WINDOW = 8;

const twinOps = new Map<Op, Op>([
  [Op.UDiv, Op.URem],
  [Op.URem, Op.UDiv],
  [Op.SDiv, Op.SRem],
  [Op.SRem, Op.SDiv],
  [Op.UMulHigh, Op.Mul],
  [Op.SMulHigh, Op.Mul],
  [Op.Mul, Op.UMulHigh],
]);

/** Leaves `value` to an earlier instruction on the same operands, if there is one. */
export function leaveToTwin(s: Selection, value: Value): boolean {
  const { ir } = s;
  if (s.twins.has(value)) return false;
  const twinOp = twinOps.get(ir.op(value));
  let other = ir.previous(value);
  for (let steps = 0; steps < WINDOW && other !== NO_VALUE; steps++, other = ir.previous(other)) {
    if (ir.op(other) !== twinOp || s.twins.has(other)) continue;
    if (ir.operand(other, 0) !== ir.operand(value, 0) || ir.operand(other, 1) !== ir.operand(value, 1)) continue;
    s.twins.set(other, value);
    s.result(other);
    return true;
  }
  return false;
}

function addPair(s: Selection, instruction: Instruction, highRole: Role): void {
  s.mir.addOperand(instruction, RAX, Role.Use | Role.Def);
  s.mir.addOperand(instruction, RDX, highRole);
}

function takeResults(s: Selection, value: Value): void {
  const half = (op: Op): Register => (op === Op.UDiv || op === Op.SDiv || op === Op.Mul ? RAX : RDX);
  s.copy(s.result(value), half(s.ir.op(value)));
  const twin = s.twins.get(value);
  if (twin !== undefined) s.copy(s.result(twin), half(s.ir.op(twin)));
}

export function selectDivision(s: Selection, value: Value): void {
  if (leaveToTwin(s, value)) return;
  const { ir } = s;
  const signed = ir.op(value) === Op.SDiv || ir.op(value) === Op.SRem;
  const extended = signed ? signExtended : zeroExtendedTo32;
  const width = workingWidth(ir.type(value));
  const divisor = extended(s, ir.operand(value, 1));
  s.copy(RAX, extended(s, ir.operand(value, 0)));
  if (signed) {
    const extension = s.emit(Operation.SignExtendRax, width);
    s.mir.addOperand(extension, RAX, Role.Use);
    s.mir.addOperand(extension, RDX, Role.Def);
  } else loadInteger(s, RDX, 0);
  addPair(s, s.emit(signed ? Operation.Idiv : Operation.Div, width, divisor), Role.Use | Role.Def);
  takeResults(s, value);
}

/** Leaves the whole product in `rdx:rax`. */
export function emitWideMultiply(s: Selection, operation: Operation, width: Width, left: Value, right: Value): void {
  const factor = s.use(right);
  s.copy(RAX, s.use(left));
  addPair(s, s.emit(operation, width, factor), Role.Def);
}

/** The upper half of a product, or a `Mul` whose twin is one. */
export function selectWideMultiply(s: Selection, value: Value): void {
  if (leaveToTwin(s, value)) return;
  const { ir } = s;
  const signed = ir.op(value) === Op.SMulHigh || ir.op(s.twins.get(value) ?? value) === Op.SMulHigh;
  const operation = signed ? Operation.ImulWide : Operation.MulWide;
  emitWideMultiply(s, operation, workingWidth(ir.type(value)), ir.operand(value, 0), ir.operand(value, 1));
  takeResults(s, value);
}
