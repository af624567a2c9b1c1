/** Addition, logic and multiplication. */
import { isCommutative, Op, type Value } from '@spillway/ir';
import { Anchor, NO_REGISTER, Trait, type Register } from '@spillway/mir';
import { Condition, Operation, Width } from '@spillway/x64';
import { addressOf, isSum, shiftFactor } from './address.js';
import { emitCondition, isCarry } from './compare.js';
import { immediateOf, isImmediate } from './constants.js';
import { Address, workingWidth } from './emitter.js';
import type { Selection } from './selection.js';

/** The instruction for each operation that has one of the form `a op= b`. */
export function plainOperation(op: Op): Operation | undefined {
  if (op === Op.Add) return Operation.Add;
  if (op === Op.Sub) return Operation.Sub;
  if (op === Op.And) return Operation.And;
  if (op === Op.Or) return Operation.Or;
  return op === Op.Xor ? Operation.Xor : undefined;
}

/** Puts a constant, or else a load that can be folded, on the right of a commutative operation. */
export function orderOperands(s: Selection, value: Value): void {
  const { ir } = s;
  const left = ir.operand(value, 0);
  const right = ir.operand(value, 1);
  if (ir.op(right) === Op.Constant || !isCommutative(ir.op(value))) return;
  if (ir.op(left) === Op.Constant || (s.canFoldLoad(left) && !s.canFoldLoad(right))) {
    ir.setOperand(value, 0, right);
    ir.setOperand(value, 1, left);
  }
}

/** `result = left operation right`, with `right` an immediate or a load where it can be. */
export function emitBinary(s: Selection, operation: Operation, result: Register, left: Value, right: Value): void {
  const { ir } = s;
  const width = workingWidth(ir.type(left));
  if (!isImmediate(ir, right)) s.emitTied(operation, width, result, s.use(left), s.source(right));
  else if (operation !== Operation.Imul)
    s.emitTied(operation, width, result, s.use(left), NO_REGISTER, immediateOf(ir, right));
  else s.emit(Operation.ImulImmediate, width, result, s.source(left), ir.low(right));
}

export function selectAdd(s: Selection, value: Value): void {
  orderOperands(s, value);
  const left = s.ir.operand(value, 0);
  const right = s.ir.operand(value, 1);
  if (selectSumAsAddress(s, value, left, right)) return;
  if (selectWithCarry(s, Operation.Adc, value, left, right) || selectWithCarry(s, Operation.Adc, value, right, left))
    return;
  emitBinary(s, Operation.Add, s.result(value), left, right);
}

/** The factor of a term that is a shift which an address can take in; otherwise 0. */
function scaleOf(s: Selection, term: Value): number {
  return s.canAbsorb(term, Op.Shl) ? shiftFactor(s.ir, term) : 0;
}

function sumOf(s: Selection, a: Value, b: Value): Address {
  if (scaleOf(s, b) !== 0) return Address.indexed(s.use(a), s.use(s.ir.operand(b, 0)), scaleOf(s, b));
  if (scaleOf(s, a) !== 0) return Address.indexed(s.use(b), s.use(s.ir.operand(a, 0)), scaleOf(s, a));
  return Address.indexed(s.use(a), s.use(b), 1);
}

/** `a + b × scale + c` in one `lea`, where that saves an instruction. */
function selectSumAsAddress(s: Selection, value: Value, left: Value, right: Value): boolean {
  const { ir } = s;
  const scale = scaleOf(s, left);
  let address: Address;
  if (!isImmediate(ir, right)) {
    if (scale !== 0 || scaleOf(s, right) !== 0) address = sumOf(s, left, right);
    else if (isOffsetTerm(s, left) && !s.canFoldLoad(right))
      address = sumOf(s, ir.operand(left, 0), right).plus(ir.low(ir.operand(left, 1)));
    else return false;
  } else if (scale !== 0) {
    const term = s.use(ir.operand(left, 0));
    address = scale === 2 ? Address.indexed(term, term, 1) : Address.indexed(NO_REGISTER, term, scale);
    address.displacement = ir.low(right);
  } else if (isSumOfRegisters(s, left))
    address = sumOf(s, ir.operand(left, 0), ir.operand(left, 1)).plus(ir.low(right));
  else return false;
  s.emit(Operation.Lea, workingWidth(ir.type(value)), s.result(value), address);
  return true;
}

function isOffsetTerm(s: Selection, term: Value): boolean {
  return s.canAbsorb(term, Op.Add) && isImmediate(s.ir, s.ir.operand(term, 1));
}

function isSumOfRegisters(s: Selection, term: Value): boolean {
  const { ir } = s;
  if (!isSum(ir, term) || !s.canAbsorb(term, ir.op(term))) return false;
  return (
    !isImmediate(ir, ir.operand(term, 1)) && !s.canFoldLoad(ir.operand(term, 0)) && !s.canFoldLoad(ir.operand(term, 1))
  );
}

/** `total ± zext(carry)` by `adc` or `sbb`, taking in one more term if `total` has one. */
function selectWithCarry(s: Selection, operation: Operation, value: Value, total: Value, bit: Value): boolean {
  const { ir } = s;
  if (!s.canAbsorb(bit, Op.ZExt) || !isCarry(s, ir.operand(bit, 0))) return false;
  const chained = s.canAbsorb(total, operation === Operation.Adc ? Op.Add : Op.Sub);
  const left = s.use(chained ? ir.operand(total, 0) : total);
  const right = chained ? s.use(ir.operand(total, 1)) : NO_REGISTER;
  if (emitCondition(s, ir.operand(bit, 0)) !== Condition.B) throw new Error('a carry was left in another flag');
  s.emitTied(operation, workingWidth(ir.type(value)), s.result(value), left, right, chained ? undefined : 0);
  return true;
}

export function selectSub(s: Selection, value: Value): void {
  const { ir } = s;
  const left = ir.operand(value, 0);
  const right = ir.operand(value, 1);
  if (ir.isConstantEqualTo(left, 0))
    s.emitTied(Operation.Neg, workingWidth(ir.type(value)), s.result(value), s.use(right));
  else if (!selectWithCarry(s, Operation.Sbb, value, left, right))
    emitBinary(s, Operation.Sub, s.result(value), left, right);
}

export function selectAnd(s: Selection, value: Value): void {
  const { ir } = s;
  orderOperands(s, value);
  const left = ir.operand(value, 0);
  const right = ir.operand(value, 1);
  const result = s.result(value);
  const { bits } = ir.type(value);
  if (ir.op(right) !== Op.Constant || bits === 1 || (bits === 64 ? ir.high(right) !== 0 : ir.low(right) === -1)) {
    return emitBinary(s, Operation.And, result, left, right);
  }
  // The mask has no bit above the 32nd, so a 32-bit instruction does it all.
  const mask = ir.low(right);
  if (mask === 0xff) s.emit(Operation.Movzx8, Width.W32, result, s.source(left));
  else if (mask === 0xffff) s.emit(Operation.Movzx16, Width.W32, result, s.source(left));
  else if (mask === -1 && s.canAbsorb(left, Op.Add) && ir.op(ir.operand(left, 1)) === Op.Constant) {
    s.emitTied(Operation.Add, Width.W32, result, s.use(ir.operand(left, 0)), NO_REGISTER, ir.low(ir.operand(left, 1)));
  } else if (mask === -1) s.emit(Operation.Mov, Width.W32, result, s.source(left));
  else s.emitTied(Operation.And, Width.W32, result, s.use(left), NO_REGISTER, mask);
}

/** `(a & mask) | (b & ~mask)` as `((a ^ b) & mask) ^ b`, which needs neither the complement nor a second copy. */
function selectMaskedMerge(s: Selection, value: Value, kept: Value, rest: Value): boolean {
  const { ir } = s;
  if (ir.type(value).bits < 32 || !s.canAbsorb(kept, Op.And) || !s.canAbsorb(rest, Op.And)) return false;
  const side = ir
    .operands(rest)
    .findIndex((each) => s.canAbsorb(each, Op.Xor) && ir.isConstantEqualTo(ir.operand(each, 1), -1));
  if (side < 0) return false;
  const mask = ir.operand(ir.operand(rest, side), 0);
  const maskSide = ir.operands(kept).indexOf(mask);
  if (maskSide < 0) return false;
  // `b` is read twice, and must give the same bits each time even if it is undefined.
  s.survey.freezes = true;
  const width = workingWidth(ir.type(value));
  const [a, b] = [s.use(ir.operand(kept, 1 - maskSide)), s.use(ir.operand(rest, 1 - side))];
  const [difference, change] = [s.general(), s.general()];
  s.emitTied(Operation.Xor, width, difference, a, b);
  s.emitTied(Operation.And, width, change, difference, s.use(mask));
  s.emitTied(Operation.Xor, width, s.result(value), change, b);
  return true;
}

export function selectOr(s: Selection, value: Value): void {
  const { ir } = s;
  orderOperands(s, value);
  const left = ir.operand(value, 0);
  const right = ir.operand(value, 1);
  if (selectMaskedMerge(s, value, left, right) || selectMaskedMerge(s, value, right, left)) return;
  // A narrow sum would carry into the upper bits, which `isClean` expects an `or` to leave alone.
  const asSum = isSum(ir, value) && ir.type(value).bits >= 32;
  if (asSum && selectSumAsAddress(s, value, left, right)) return;
  emitBinary(s, asSum ? Operation.Add : Operation.Or, s.result(value), left, right);
}

export function selectXor(s: Selection, value: Value): void {
  const { ir } = s;
  orderOperands(s, value);
  const left = ir.operand(value, 0);
  const right = ir.operand(value, 1);
  if (ir.isConstantEqualTo(right, -1) && ir.type(value).bits > 1) {
    s.emitTied(Operation.Not, workingWidth(ir.type(value)), s.result(value), s.use(left));
  } else emitBinary(s, Operation.Xor, s.result(value), left, right);
}

function isLeaFactor(factor: number): boolean {
  return factor === 3 || factor === 5 || factor === 9;
}

function isPowerOfTwo(factor: number): boolean {
  return factor > 1 && (factor & (factor - 1)) === 0;
}

function isQuick(factor: number): boolean {
  return isLeaFactor(factor) || isPowerOfTwo(factor);
}

/** `result = term × factor` in one quick instruction. */
function emitScaled(s: Selection, width: Width, result: Register, term: Register, factor: number): Register {
  if (isLeaFactor(factor)) s.emit(Operation.Lea, width, result, Address.indexed(term, term, factor - 1));
  else s.emitTied(Operation.Shl, width, result, term, NO_REGISTER, 31 - Math.clz32(factor));
  return result;
}

/** `imul` takes three cycles, so a product that two instructions of one cycle can make is made by them. */
export function selectMul(s: Selection, value: Value): void {
  const { ir } = s;
  orderOperands(s, value);
  const left = ir.operand(value, 0);
  const right = ir.operand(value, 1);
  const width = workingWidth(ir.type(value));
  const result = s.result(value);
  const factor = isImmediate(ir, right) && ir.low(right) < 1 << 30 ? ir.low(right) : 0;
  const first = factor > 1 ? [3, 5, 9].find((part) => factor % part === 0 && isQuick(factor / part)) : undefined;
  if (isQuick(factor)) emitScaled(s, width, result, s.use(left), factor);
  else if (first !== undefined)
    emitScaled(s, width, result, emitScaled(s, width, s.general(), s.use(left), first), factor / first);
  else if (factor > 1 && (isPowerOfTwo(factor - 1) || isPowerOfTwo(factor + 1))) {
    const adds = isPowerOfTwo(factor - 1);
    const term = s.use(left);
    const shifted = emitScaled(s, width, s.general(), term, adds ? factor - 1 : factor + 1);
    s.emitTied(adds ? Operation.Add : Operation.Sub, width, result, shifted, term);
  } else emitBinary(s, Operation.Imul, result, left, right);
}

/** A pointer that is needed in a register. Where `add` will do it is preferred, as it can work on a spill slot. */
export function selectPtrAdd(s: Selection, value: Value): void {
  const address = addressOf(s, value);
  const { base, index, displacement } = address;
  const result = s.result(value);
  if (address.anchor !== Anchor.None || (index !== NO_REGISTER && (address.scale !== 1 || displacement !== 0))) {
    const lea = s.emit(Operation.Lea, Width.W64, result, address);
    if (base === NO_REGISTER && index === NO_REGISTER) s.mark(lea, Trait.Rematerializable);
  } else if (index !== NO_REGISTER) s.emitTied(Operation.Add, Width.W64, result, base, index);
  else if (displacement === 0) s.copy(result, base);
  else if (s.ir.op(s.ir.operand(value, 0)) === Op.Phi)
    s.emitTied(Operation.Add, Width.W64, result, base, NO_REGISTER, displacement);
  else s.emit(Operation.Lea, Width.W64, result, address);
}
