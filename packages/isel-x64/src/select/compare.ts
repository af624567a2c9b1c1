/** Truth values as flags. A comparison is made again at each branch or select, so the flags never live long. */
import { FloatPredicate, IntegerPredicate, isSignedPredicate, Op, swapPredicate, type Value } from '@spillway/ir';
import { NO_REGISTER, Role, type Register } from '@spillway/mir';
import { Condition, negateCondition, opcode, Operation, Shape, Width } from '@spillway/x64';
import { shiftCount } from './bits.js';
import { immediateOf, isImmediate } from './constants.js';
import { emitWideMultiply } from './division.js';
import { exactWidth, workingWidth } from './emitter.js';
import { narrowSource, signExtended, zeroExtended } from './extension.js';
import { floatSource } from './float.js';
import { emitBinary } from './integer.js';
import type { Selection } from './selection.js';
import { compareX87 } from './x87.js';

// prettier-ignore
const integerConditions: readonly Condition[] = [
  Condition.E, Condition.NE, Condition.L, Condition.GE, Condition.G, Condition.LE,
  Condition.B, Condition.AE, Condition.A, Condition.BE,
];

/** Whether `value` is the flag of an operation that reports overflow. */
function isOverflowFlag(s: Selection, value: Value): boolean {
  const { ir } = s;
  return ir.op(value) === Op.ExtractValue && ir.immediate(value) === 1 && ir.op(ir.operand(value, 0)) < Op.Phi;
}

/** Whether `emitCondition` would leave `value` in the carry flag. */
export function isCarry(s: Selection, value: Value): boolean {
  const { ir } = s;
  if (ir.op(value) !== Op.ICmp && !isOverflowFlag(s, value)) return false;
  if (!isWorthRepeating(s, value)) return false;
  const left = ir.operand(value, 0);
  if (ir.op(value) !== Op.ICmp) return ir.op(left) === Op.UAddOverflow || ir.op(left) === Op.USubOverflow;
  const predicate: IntegerPredicate = ir.immediate(value);
  return predicate === IntegerPredicate.Ult && !isImmediate(ir, left);
}

/** A comparison from outside the loop stays a bit in one register, unless repeating it would need no more. */
function isWorthRepeating(s: Selection, test: Value): boolean {
  const { ir, survey } = s;
  if (ir.blockOf(test) === s.irBlock) return true;
  if (ir.op(test) !== Op.ICmp) return false;
  return (
    isImmediate(ir, ir.operand(test, 1)) || survey.loops.loopOf(ir.blockOf(test)) === survey.loops.loopOf(s.irBlock)
  );
}

/** Sets the flags from an `i1`, and says which condition then means true. */
export function emitCondition(s: Selection, value: Value): Condition {
  const { ir } = s;
  const negated = ir.op(value) === Op.Xor && ir.isConstantEqualTo(ir.operand(value, 1), -1);
  const truth = negated ? ir.operand(value, 0) : value;
  const op = ir.op(truth);
  let condition = Condition.NE;
  if ((op === Op.ICmp || op === Op.FCmp || isOverflowFlag(s, truth)) && isWorthRepeating(s, truth)) {
    condition = emitTest(s, truth);
  } else s.emit(Operation.Test, Width.W8, narrowSource(s, truth), NO_REGISTER, 1);
  return negated ? negateCondition(condition) : condition;
}

/** Like `emitCondition`, but never one of the conditions that only a branch can read. */
export function emitSimpleCondition(s: Selection, value: Value): Condition {
  const condition = emitCondition(s, value);
  if (condition < Condition.OrderedEqual) return condition;
  const [equal, ordered] = [setByte(s, Condition.E), setByte(s, Condition.NP)];
  s.emit(Operation.Test, Width.W8, equal, ordered);
  return condition === Condition.OrderedEqual ? Condition.NE : Condition.E;
}

function setByte(s: Selection, condition: Condition): Register {
  const byte = s.general();
  s.mir.setVariant(s.emit(Operation.Setcc, Width.W8, byte), condition);
  return byte;
}

/** A comparison or overflow flag that is wanted as 0 or 1. */
export function selectTruthValue(s: Selection, value: Value): void {
  const result = s.result(value);
  const condition = emitTest(s, value);
  if (condition < Condition.OrderedEqual) return setClean(s, result, condition);
  const equal = condition === Condition.OrderedEqual;
  const [first, second] = [
    setByte(s, equal ? Condition.E : Condition.NE),
    setByte(s, equal ? Condition.NP : Condition.P),
  ];
  const byte = s.general();
  s.emitTied(equal ? Operation.And : Operation.Or, Width.W32, byte, first, second);
  s.emit(Operation.Movzx8, Width.W32, result, byte);
}

/**
 * `setcc` into a register that was cleared ahead of the instruction just emitted, the one that set the flags.
 * That waits for nothing that the register held before.
 */
function setClean(s: Selection, result: Register, condition: Condition): void {
  const { mir } = s;
  let test = mir.previous(s.before);
  if (mir.opcode(test) === opcode(Operation.Fpop, Shape.None)) test = mir.previous(test);
  const zero = s.general();
  const clear = mir.create(opcode(Operation.Zero, Shape.R));
  mir.addOperand(clear, zero, Role.Def);
  mir.insertAhead(clear, test);
  mir.setVariant(s.emitTied(Operation.Setcc, Width.W8, result, zero), condition);
}

function emitTest(s: Selection, test: Value): Condition {
  const { ir } = s;
  if (ir.op(test) === Op.ExtractValue) return emitOverflow(s, ir.operand(test, 0));
  const left = ir.operand(test, 0);
  const right = ir.operand(test, 1);
  if (ir.op(test) === Op.FCmp) return compareFloats(s, ir.immediate(test), left, right);
  return compareIntegers(s, ir.immediate(test), left, right, s.survey.uses(test) === 1);
}

function emitOverflow(s: Selection, operation: Value): Condition {
  const { ir } = s;
  const op = ir.op(operation);
  const [left, right] = ir.operands(operation);
  const width = workingWidth(ir.type(left));
  if (op === Op.UMulOverflow) emitWideMultiply(s, Operation.MulWide, width, left, right);
  else if (op === Op.SMulOverflow) s.emitTied(Operation.Imul, width, s.general(), s.use(left), s.use(right));
  else if (op === Op.USubOverflow || op === Op.SSubOverflow) s.emit(Operation.Cmp, width, s.use(left), s.use(right));
  else emitBinary(s, Operation.Add, s.general(), left, right);
  return op === Op.UAddOverflow || op === Op.USubOverflow ? Condition.B : Condition.O;
}

/** Compares two integers. With `alone`, this is their only reader, and may take over the loads that make them. */
export function compareIntegers(
  s: Selection,
  predicate: IntegerPredicate,
  left: Value,
  right: Value,
  alone: boolean,
): Condition {
  const { ir } = s;
  const type = ir.type(left);
  const width = exactWidth(type);
  if (isImmediate(ir, left) && !isImmediate(ir, right))
    return compareIntegers(s, swapPredicate(predicate), right, left, alone);
  if (type.bits === 1) {
    const extended = isSignedPredicate(predicate) ? signExtended : zeroExtended;
    s.emit(Operation.Cmp, Width.W32, extended(s, left), extended(s, right));
  } else if (isImmediate(ir, right)) {
    const constant = ir.low(right);
    if (constant === 0 && predicate <= IntegerPredicate.Ne && alone && s.canAbsorb(left, Op.And)) {
      const ifSet = testBits(s, ir.operand(left, 0), ir.operand(left, 1));
      return predicate === IntegerPredicate.Ne ? ifSet : negateCondition(ifSet);
    }
    const first = alone ? narrowSource(s, left) : s.use(left);
    // These need only the sign, which the instruction that made the value has often left in the flags.
    if (typeof first === 'number' && predicate === IntegerPredicate.Slt && constant === 0)
      return testSign(s, width, first, Condition.S);
    if (typeof first === 'number' && predicate === IntegerPredicate.Sgt && constant === -1)
      return testSign(s, width, first, Condition.NS);
    s.emit(Operation.Cmp, width, first, NO_REGISTER, constant);
  } else if (alone && s.canFoldLoad(left)) s.emit(Operation.Cmp, width, narrowSource(s, left), s.use(right));
  else s.emit(Operation.Cmp, width, s.use(left), alone ? narrowSource(s, right) : s.use(right));
  return integerConditions[predicate];
}

function testSign(s: Selection, width: Width, register: Register, condition: Condition): Condition {
  s.emit(Operation.Cmp, width, register, NO_REGISTER, 0);
  return condition;
}

/** Sets the flags from `left & right`, and gives the condition that means "not zero". */
function testBits(s: Selection, left: Value, right: Value): Condition {
  const { ir } = s;
  const type = ir.type(left);
  const isVariableShift = (value: Value, op: Op): boolean =>
    type.bits >= 32 && s.canAbsorb(value, op) && ir.op(ir.operand(value, 1)) !== Op.Constant;
  const testBit = (bits: Value, shift: Value): Condition => {
    s.emit(Operation.Bt, workingWidth(type), s.use(bits), shiftCount(s, ir.operand(shift, 1), workingWidth(type)));
    return Condition.B;
  };
  if (ir.isConstantEqualTo(right, 1) && isVariableShift(left, Op.LShr)) return testBit(ir.operand(left, 0), left);
  if (isVariableShift(left, Op.Shl) && ir.isConstantEqualTo(ir.operand(left, 0), 1)) return testBit(right, left);
  if (isVariableShift(right, Op.Shl) && ir.isConstantEqualTo(ir.operand(right, 0), 1)) return testBit(left, right);

  if (isImmediate(ir, right)) {
    const mask = immediateOf(ir, right);
    const width = mask >>> 8 === 0 ? Width.W8 : mask >= 0 && type.bits === 64 ? Width.W32 : exactWidth(type);
    s.emit(Operation.Test, width, narrowSource(s, left), NO_REGISTER, width === Width.W8 ? (mask << 24) >> 24 : mask);
  } else if (s.canFoldLoad(right)) s.emit(Operation.Test, exactWidth(type), narrowSource(s, right), s.use(left));
  else s.emit(Operation.Test, exactWidth(type), narrowSource(s, left), s.use(right));
  return Condition.NE;
}

/** An unordered result sets the zero, parity and carry flags, so "less" is tested as "greater" the other way round. */
const floatConditions = new Map<FloatPredicate, readonly [condition: Condition, swapped: boolean]>([
  [FloatPredicate.Oeq, [Condition.OrderedEqual, false]],
  [FloatPredicate.Ogt, [Condition.A, false]],
  [FloatPredicate.Oge, [Condition.AE, false]],
  [FloatPredicate.Olt, [Condition.A, true]],
  [FloatPredicate.Ole, [Condition.AE, true]],
  [FloatPredicate.One, [Condition.NE, false]],
  [FloatPredicate.Ord, [Condition.NP, false]],
  [FloatPredicate.Uno, [Condition.P, false]],
  [FloatPredicate.Ueq, [Condition.E, false]],
  [FloatPredicate.Ugt, [Condition.B, true]],
  [FloatPredicate.Uge, [Condition.BE, true]],
  [FloatPredicate.Ult, [Condition.B, false]],
  [FloatPredicate.Ule, [Condition.BE, false]],
  [FloatPredicate.Une, [Condition.UnorderedOrUnequal, false]],
]);

function compareFloats(s: Selection, predicate: FloatPredicate, left: Value, right: Value): Condition {
  const entry = floatConditions.get(predicate);
  if (entry === undefined) throw new Error('a comparison that is always true or false was not legalised');
  const [condition, swapped] = entry;
  const [first, second] = swapped ? [right, left] : [left, right];
  const { bits } = s.ir.type(left);
  if (bits === 80) compareX87(s, first, second);
  else s.emit(bits === 32 ? Operation.Ucomiss : Operation.Ucomisd, Width.W32, s.use(first), floatSource(s, second));
  return condition;
}
