/**
 * Vectors. An instruction becomes other vector instructions, which are visited in turn; or it becomes its final form on
 * 128-bit registers, where each instruction, or pair of them, is one that SSE2 has; or it is done lane by lane.
 */
import { i1, integerType, isCast, isConstantOp, NO_VALUE, Op, TypeKind, type Type, type Value } from '@spillway/ir';
import { isPacked, times } from './parts.js';
import type { Rewriter } from './rewriter.js';
import {
  compareRegisters,
  computeRegisters,
  convertRegisters,
  hasRegisterConversion,
  hasRegisterForm,
  isShortExtremum,
  isUniformShift,
  selectRegisters,
} from './vector-arithmetic.js';
import { expandVector, reduce } from './vector-expansions.js';
import { matchIdiom } from './vector-idioms.js';
import { lanesOf, vectorOfLanes } from './vector-registers.js';
import {
  accessVariableLane,
  bitcastRegisters,
  extractElement,
  insertElement,
  isPlain,
  loadRegisters,
  shuffleVectors,
  storeRegisters,
} from './vector-structure.js';

type Rule = (r: Rewriter, value: Value) => Value;

/** Rewrites an instruction that takes or gives a vector. */
export function lowerVector(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op = fn.op(value);
  const type = fn.type(value);
  const operands = fn.operands(value);
  const from = fn.type(operands[0]);
  const finish = (rule: Rule): Value => r.finishing(() => rule(r, value));
  switch (op) {
    case Op.Reduce:
      return reduce(r, value);
    case Op.Shuffle:
      return finish(shuffleVectors);
    case Op.Load:
      return isPlain(type) ? finish(loadRegisters) : r.bitcast(r.loadPiece(value, integerType(type.bits), 0), type);
    case Op.Store:
      return isPlain(fn.type(operands[1])) ? finish(storeRegisters) : r.storePiece(value, r.toInteger(operands[1]), 0);
    case Op.Bitcast: {
      const bothVectors = type.kind === from.kind;
      const needsInteger = bothVectors
        ? !isPlain(type) || !isPlain(from)
        : from.kind === TypeKind.Float && from.bits > 64;
      if (needsInteger) return r.cast(op, r.cast(op, operands[0], integerType(type.bits)), type);
      return r.finishing(() => bitcastRegisters(r, operands[0], type));
    }
    case Op.ExtractElement:
    case Op.InsertElement:
      if (!isConstantOp(fn.op(operands[operands.length - 1]))) return accessVariableLane(r, value);
      return finish(op === Op.ExtractElement ? extractElement : insertElement);
    default: {
      if (![type, ...operands.map((operand) => fn.type(operand))].every(isPackedVector)) return finish(scalarize);
      const idiom = matchIdiom(r, value);
      if (idiom !== undefined) return idiom;
      const rule = registerRule(r, value, from.element, type.element);
      return rule === undefined ? (expandVector(r, value) ?? finish(scalarize)) : finish(rule);
    }
  }
}

function isPackedVector(type: Type): boolean {
  return type.kind === TypeKind.Vector && isPacked(type);
}

function registerRule(r: Rewriter, value: Value, from: Type, to: Type): Rule | undefined {
  const op = r.fn.op(value);
  if (op === Op.Select) return selectRegisters;
  if (op === Op.ICmp || op === Op.FCmp) return from === i1 ? undefined : compareRegisters;
  if (isCast(op)) return hasRegisterConversion(op, from, to) ? convertRegisters : undefined;
  const isShift = op >= Op.Shl && op <= Op.AShr;
  return (isShift ? isUniformShift(r, value) : hasRegisterForm(op, to) || isShortExtremum(r, value))
    ? computeRegisters
    : undefined;
}

function scalarize(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op = fn.op(value);
  const type = fn.type(value);
  const count = fn.type(fn.operand(value, 0)).count;
  const operands = fn
    .operands(value)
    .map((operand) => (fn.type(operand).kind === TypeKind.Vector ? lanesOf(r, operand) : times(count, () => operand)));
  const lanes = times(count, (lane) => {
    const [a, b = NO_VALUE, c = NO_VALUE] = operands.map((each) => each[lane]);
    if (type.isAggregate) return r.binary(op, a, b);
    const scalar = r.emit(op, type.element, a, b, c, fn.immediate(value));
    fn.setFlags(scalar, fn.flags(value));
    return scalar;
  });
  if (!type.isAggregate) return vectorOfLanes(r, type, lanes);
  return r.join(
    type,
    type.fields.map((field, index) =>
      vectorOfLanes(
        r,
        field,
        lanes.map((pair) => r.extractValue(pair, index)),
      ),
    ),
  );
}
