/** `select`, and the operations that are one in disguise. */
import { FloatPredicate, IntegerPredicate, Op, TypeKind, type Value } from '@spillway/ir';
import { Generic, Role } from '@spillway/mir';
import { Condition, Operation, Width } from '@spillway/x64';
import { compareIntegers, emitCondition, emitSimpleCondition } from './compare.js';
import { isGeneral, workingWidth } from './emitter.js';
import { signExtended } from './extension.js';
import { floatSource } from './float.js';
import { emitBinary } from './integer.js';
import type { Selection } from './selection.js';

/** A `select`. */
export function selectChoice(s: Selection, value: Value): void {
  const { ir } = s;
  const condition = ir.operand(value, 0);
  const ifTrue = ir.operand(value, 1);
  const ifFalse = ir.operand(value, 2);
  const type = ir.type(value);
  if (!isGeneral(type)) {
    if (type.kind !== TypeKind.Float || type.bits > 64 || !selectByFloatCompare(s, value)) selectByBranch(s, value);
  } else if (type.bits === 1 && ir.isConstantEqualTo(ifFalse, 0)) {
    // `isClean` takes the result to be as clean as the two choices, which an `and` with one of them is.
    emitBinary(s, Operation.And, s.result(value), condition, ifTrue);
  } else {
    const chosen = s.use(ifTrue);
    const otherwise = s.use(ifFalse);
    s.conditionalMove(emitSimpleCondition(s, condition), workingWidth(type), s.result(value), chosen, otherwise);
  }
}

/** The immediate of `cmpsd` for a predicate, and whether the operands are swapped for it. */
const maskPredicates = new Map<FloatPredicate, readonly [immediate: number, swapped: boolean]>([
  [FloatPredicate.Oeq, [0, false]],
  [FloatPredicate.Olt, [1, false]],
  [FloatPredicate.Ole, [2, false]],
  [FloatPredicate.Uno, [3, false]],
  [FloatPredicate.Une, [4, false]],
  [FloatPredicate.Uge, [5, false]],
  [FloatPredicate.Ugt, [6, false]],
  [FloatPredicate.Ord, [7, false]],
  [FloatPredicate.Ogt, [1, true]],
  [FloatPredicate.Oge, [2, true]],
  [FloatPredicate.Ule, [5, true]],
  [FloatPredicate.Ult, [6, true]],
]);

/** A choice between floats on a comparison of such floats: `minsd`, `maxsd`, or a blend under a mask. */
function selectByFloatCompare(s: Selection, value: Value): boolean {
  const { ir } = s;
  const [test, ifTrue, ifFalse] = ir.operands(value);
  const type = ir.type(value);
  if (ir.op(test) !== Op.FCmp || ir.type(ir.operand(test, 0)) !== type) return false;
  const entry = maskPredicates.get(ir.immediate(test));
  if (entry === undefined) return false;
  const [immediate, swapped] = entry;
  const [left, right] = swapped ? ir.operands(test).toReversed() : ir.operands(test);
  const single = type.bits === 32;
  const result = s.result(value);

  // `minsd a, b` is exactly `a < b ? a : b`, and `maxsd a, b` is `b < a ? a : b`.
  const [ifLess, otherwise] = immediate === 5 ? [ifFalse, ifTrue] : [ifTrue, ifFalse];
  const isMinimum = ifLess === left && otherwise === right;
  if ((immediate === 1 || immediate === 5) && (isMinimum || (ifLess === right && otherwise === left))) {
    const [minimum, maximum] = single ? [Operation.Minss, Operation.Maxss] : [Operation.Minsd, Operation.Maxsd];
    s.emitTied(isMinimum ? minimum : maximum, Width.W32, result, s.use(ifLess), floatSource(s, otherwise));
    return true;
  }
  const mask = s.temporary(type);
  s.emitTied(
    single ? Operation.Cmpss : Operation.Cmpsd,
    Width.W32,
    mask,
    s.use(left),
    floatSource(s, right),
    immediate,
  );
  if (ir.isConstantEqualTo(ifFalse, 0)) s.emitTied(Operation.Andps, Width.W32, result, mask, s.use(ifTrue));
  else if (ir.isConstantEqualTo(ifTrue, 0)) s.emitTied(Operation.Andnps, Width.W32, result, mask, s.use(ifFalse));
  else {
    const [kept, rest] = [s.temporary(type), s.temporary(type)];
    s.emitTied(Operation.Andps, Width.W32, kept, s.use(ifTrue), mask);
    s.emitTied(Operation.Andnps, Width.W32, rest, mask, s.use(ifFalse));
    s.emitTied(Operation.Orps, Width.W32, result, kept, rest);
  }
  return true;
}

/** Vector registers have no conditional move. */
function selectByBranch(s: Selection, value: Value): void {
  const { ir, mir } = s;
  const ifTrue = s.use(ir.operand(value, 1));
  const ifFalse = s.use(ir.operand(value, 2));
  const join = s.splitBlock();
  const otherwise = s.addBlock(mir.frequencies[join] / 2);
  s.branch(emitCondition(s, ir.operand(value, 0)), join, otherwise, 0.5);
  s.atEnd(otherwise);
  s.jump(join);
  s.ahead(mir.first(join));
  const phi = s.begin(Generic.Phi);
  mir.addOperand(phi, s.result(value), Role.Def);
  mir.addOperand(phi, ifTrue, Role.Use);
  mir.addOperand(phi, ifFalse, Role.Use);
}

const keepsLeft = new Map<Op, IntegerPredicate>([
  [Op.SMin, IntegerPredicate.Slt],
  [Op.SMax, IntegerPredicate.Sgt],
  [Op.UMin, IntegerPredicate.Ult],
  [Op.UMax, IntegerPredicate.Uge],
]);

/** The lesser or the greater of two integers. */
export function selectExtremum(s: Selection, value: Value): void {
  const { ir } = s;
  const [left, right] = ir.operands(value);
  const [chosen, otherwise] = [s.use(left), s.use(right)];
  const condition = compareIntegers(s, keepsLeft.get(ir.op(value)) ?? IntegerPredicate.Slt, left, right, false);
  s.conditionalMove(condition, workingWidth(ir.type(value)), s.result(value), chosen, otherwise);
}

export function selectAbs(s: Selection, value: Value): void {
  const width = workingWidth(s.ir.type(value));
  const operand = signExtended(s, s.ir.operand(value, 0));
  const negated = s.general();
  s.emitTied(Operation.Neg, width, negated, operand);
  s.conditionalMove(Condition.S, width, s.result(value), operand, negated);
}
