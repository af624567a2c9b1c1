// `getelementptr` becomes one `PtrAdd` for each variable index, then one for all the constant indexes together.

import {
  i64,
  NO_VALUE,
  Op,
  ptr,
  TypeKind,
  withShapeOf,
  type Builder,
  type IrFunction,
  type Type,
  type Value,
} from '@spillway/ir';
import { shorten } from './lexer.js';
import { readOperand, readTyped, splat } from './operands.js';
import type { Reader } from './reader.js';
import { Token } from './tokens.js';
import { Word } from './words.js';

const LARGEST_INT32 = 0x7fffffff;
/** Sums of offsets below this stay exact. */
const EXACT_OFFSET = 2 ** 52;

/** Reads what follows the flags of a `getelementptr`. */
export function readAddress(reader: Reader): Value {
  const { lexer, fn, operandStack, scaleStack } = reader;
  let type = reader.types.read();
  let base = readBase(reader);
  /** The type of the result. */
  let shape = fn.type(base);

  const bottom = scaleStack.length;
  let offset = 0;
  for (let first = true; lexer.at(Token.Comma); first = false) {
    let start = lexer.start + ', '.length;
    let indexType = reader.types.acceptNextInteger();
    if (indexType === undefined) {
      lexer.next();
      if (lexer.at(Token.MetadataName)) break;
      if (lexer.word === Word.inrange) lexer.next();
      start = lexer.start;
      indexType = reader.types.read();
    }
    if (indexType.kind !== TypeKind.Integer) shape = widenShape(reader, shape, indexType, start);
    // A literal index, which most are, never becomes a value of the function.
    const isLiteral = lexer.token === Token.Integer && indexType.kind === TypeKind.Integer && indexType.bits >= 32;
    const index = isLiteral ? NO_VALUE : uniformLane(fn, readOperand(reader, indexType));
    const isKnown = isLiteral || fn.isSmallConstant(index);
    const known = isLiteral ? lexer.take(Token.Integer, 'an index') : fn.low(index);

    if (!first && type.kind === TypeKind.Struct) {
      if (!isKnown) lexer.fail('the index of a field must be a constant', start);
      if (known < 0 || known >= type.count) lexer.fail(`${shorten(type.toString())} has no field ${known}`, start);
      offset += type.offsets[known];
      type = type.fields[known];
      continue;
    }
    if (!first && type.kind < TypeKind.Vector) lexer.fail(`${type.toString()} has no parts to index`, start);
    if (!first) type = type.element;
    if (isKnown && Math.abs(offset + known * type.size) < EXACT_OFFSET) offset += known * type.size;
    else if (type.size > 0) {
      operandStack.push(isLiteral ? fn.integer(i64, known) : index);
      scaleStack.push(type.size);
    }
  }

  if (offset !== 0 && fn.op(base) === Op.Global && Math.abs(fn.offsetOf(base) + offset) <= LARGEST_INT32) {
    base = fn.global(fn.symbolOf(base), (fn.offsetOf(base) + offset) | 0);
    offset = 0;
  } else if (fn.isSmallConstant(base)) {
    base = fn.integer(ptr, fn.low(base) + offset);
    offset = 0;
  }
  if (fn.type(base) !== shape) base = splat(reader.build, base, shape.count);
  const count = scaleStack.length - bottom;
  for (let each = 0; each < count; each++) {
    base = addScaled(reader.build, base, operandStack[operandStack.length - count + each], scaleStack[bottom + each]);
  }
  for (let each = 0; each < count; each++) {
    operandStack.pop();
    scaleStack.pop();
  }
  return offset === 0 ? base : addScaled(reader.build, base, fn.integer(i64, offset), 1);
}

/** A comma, then a pointer or a vector of them. */
function readBase(reader: Reader): Value {
  const { lexer, types } = reader;
  if (types.acceptNextPointer()) return readOperand(reader, ptr);
  lexer.expect(Token.Comma);
  const { start } = lexer;
  const base = readTyped(reader);
  const type = reader.fn.type(base);
  if (type.element !== ptr || type.isAggregate) lexer.fail('getelementptr needs a pointer here', start);
  return base;
}

function widenShape(reader: Reader, shape: Type, indexType: Type, offset: number): Type {
  if (indexType.kind !== TypeKind.Vector || indexType.element.kind !== TypeKind.Integer) {
    reader.lexer.fail('an index must be an integer', offset);
  }
  if (shape !== ptr && shape.count !== indexType.count) reader.lexer.fail('these vectors differ in length', offset);
  return withShapeOf(indexType, ptr);
}

/** The scalar in every lane of a constant vector, if there is one; otherwise the value itself. */
function uniformLane(fn: IrFunction, value: Value): Value {
  const op = fn.op(value);
  if (op !== Op.Zero && op !== Op.Aggregate) return value;
  const lane = fn.constantMember(value, 0);
  for (let index = fn.operandCount(value) - 1; index > 0; index--) if (fn.operand(value, index) !== lane) return value;
  return lane;
}

function addScaled(build: Builder, base: Value, index: Value, scale: number): Value {
  const { fn } = build;
  const shape = fn.type(base);
  const indexType = fn.type(index);
  let wide = index;
  if (indexType.kind === TypeKind.Vector) {
    wide = build.cast(indexType.element.bits > 64 ? Op.Trunc : Op.SExt, index, withShapeOf(shape, i64));
  } else {
    if (indexType !== i64) wide = build.resize(index, i64, Op.SExt);
    if (shape !== ptr) wide = splat(build, wide, shape.count);
  }
  if (scale <= LARGEST_INT32) return build.ptrAdd(base, wide, scale | 0);
  const factor = fn.integer(i64, scale);
  return build.ptrAdd(base, build.mul(wide, shape === ptr ? factor : splat(build, factor, shape.count)));
}
