// Operands: names, constants and constant expressions.

import { i1, i64, isConstantOp, ptr, TypeKind, vectorType, type Builder, type Type, type Value } from '@spillway/ir';
import { readExpression } from './expressions.js';
import { shorten, type Lexer } from './lexer.js';
import { limits } from './limits.js';
import { numberConstant } from './numbers.js';
import type { Reader } from './reader.js';
import { Token } from './tokens.js';
import { Word } from './words.js';

/** A type, then a value of it. */
export function readTyped(reader: Reader): Value {
  return readOperand(reader, reader.types.readValueType());
}

/** A comma, a type and a value. */
export function readNextTyped(reader: Reader): Value {
  return readOperand(reader, reader.types.readNextValueType());
}

/** A value whose type is already known: a local name or a constant. */
export function readOperand(reader: Reader, type: Type): Value {
  const { lexer } = reader;
  if (lexer.token === Token.Local && reader.constantDepth === 0) return reader.scope.use(type, false);
  return readConstant(reader, type);
}

/** A constant. What is not known until the program is linked and cannot be relocated becomes instructions. */
export function readConstant(reader: Reader, type: Type): Value {
  const { lexer, fn } = reader;
  let value: Value;
  if (lexer.token === Token.Integer && type.kind === TypeKind.Integer) {
    value = type.bits > 64 ? fn.integer(type, lexer.value) : fn.constantOfHalves(type, lexer.value, lexer.value >> 31);
  } else if (lexer.token === Token.Global && type === ptr)
    value = fn.global(reader.symbols.use(lexer.value, lexer.start));
  else if (lexer.word === Word.null && type === ptr) value = fn.constantOfHalves(ptr, 0, 0);
  else if (lexer.word === Word.true && type === i1) value = fn.constantOfHalves(i1, 1, 0);
  else if (lexer.word === Word.false && type === i1) value = fn.constantOfHalves(i1, 0, 0);
  else if (lexer.word === Word.undef || lexer.word === Word.poison) value = fn.undef(type);
  else if (lexer.word === Word.zeroinitializer) value = fn.zero(type);
  else if (isNumber(lexer)) value = numberConstant(lexer, fn, type);
  else return readCompound(reader, type);
  lexer.next();
  return value;
}

/** The bits of a float, as in `f0x3F800000`, look like a word. */
function isNumber(lexer: Lexer): boolean {
  return (
    lexer.at(Token.Integer) || lexer.at(Token.Number) || (lexer.word > Word.Count && lexer.text().startsWith('f0x'))
  );
}

/** Counts one more level of constants within constants. The caller counts it off again. */
export function descend(reader: Reader): void {
  if (++reader.constantDepth > limits.nesting) reader.lexer.fail(`constants can nest at most ${limits.nesting} deep`);
}

function readCompound(reader: Reader, type: Type): Value {
  const { lexer, fn } = reader;
  const { start } = lexer;
  descend(reader);
  const value = lexer.token === Token.Word ? readWordConstant(reader, type) : readAggregate(reader, type);
  reader.constantDepth--;
  if (fn.type(value) !== type) mismatch(reader, type, fn.type(value), start);
  return value;
}

/** Fails with both types named. */
export function mismatch(reader: Reader, wanted: Type, found: Type, offset: number): never {
  return reader.lexer.fail(`expected ${shorten(wanted.toString())}, found ${shorten(found.toString())}`, offset);
}

function expectedValue(reader: Reader, type: Type): never {
  const noun = reader.constantDepth > 1 || reader.build === reader.scratch ? 'constant' : 'value';
  return reader.lexer.expected(`a ${noun} of type ${shorten(type.toString())}`);
}

function readWordConstant(reader: Reader, type: Type): Value {
  const { lexer, fn, symbols } = reader;
  const { word } = lexer;
  if (word === Word.addrspacecast) lexer.refuse('addrspacecast');
  if (word >= Word.add && word <= Word.shufflevector) return readExpression(reader, true);
  if (lexer.acceptWord(Word.dso_local_equivalent) || lexer.acceptWord(Word.no_cfi)) return readConstant(reader, ptr);
  if (word !== Word.blockaddress && !(word === Word.splat && type.kind === TypeKind.Vector))
    expectedValue(reader, type);
  lexer.next();
  lexer.expect(Token.OpenParen);
  let value: Value;
  if (word === Word.splat) value = splat(reader.build, readTyped(reader), type.count);
  else {
    const { start } = lexer;
    const owner = symbols.use(lexer.take(Token.Global, 'a function'), start);
    lexer.expect(Token.Comma);
    value = fn.integer(ptr, symbols.addressOfLabel(owner, lexer.take(Token.Local, 'a label'), start));
  }
  lexer.expect(Token.CloseParen);
  return value;
}

function readAggregate(reader: Reader, type: Type): Value {
  const { fn } = reader;
  if (reader.lexer.token === Token.Bytes) {
    return fn.aggregate(
      type,
      Array.from(readBytes(reader, type), (byte) => fn.integer(type.element, byte)),
    );
  }
  const members: Value[] = [];
  forEachMember(reader, type, (member) => members.push(readConstant(reader, member)));
  return assemble(reader.build, type, members);
}

/** The contents of `c"…"`. */
export function readBytes(reader: Reader, type: Type): Uint8Array {
  const { lexer } = reader;
  const bytes = lexer.stringBytes();
  const { element } = type;
  if (type.kind !== TypeKind.Array || element.kind !== TypeKind.Integer || element.bits !== 8)
    expectedValue(reader, type);
  if (bytes.length !== type.count) lexer.fail(`this string has ${bytes.length} bytes, but its type says ${type.count}`);
  lexer.next();
  return bytes;
}

/** Reads the brackets, commas and types of a vector, array or struct constant, and has `read` read each member. */
export function forEachMember(reader: Reader, type: Type, read: (member: Type, index: number) => void): void {
  const { lexer } = reader;
  const { start } = lexer;
  const angled = type.kind === TypeKind.Vector || type.packed;
  const isArray = type.kind === TypeKind.Array;
  if (
    type.kind < TypeKind.Vector ||
    !lexer.accept(angled ? Token.Less : isArray ? Token.OpenBracket : Token.OpenBrace)
  ) {
    expectedValue(reader, type);
  }
  if (type.packed) lexer.expect(Token.OpenBrace);
  const closer = type.kind === TypeKind.Struct ? Token.CloseBrace : isArray ? Token.CloseBracket : Token.Greater;
  let index = 0;
  if (!lexer.at(closer)) {
    do {
      if (index === type.count) lexer.fail(`this constant has more than the ${type.count} members of its type`);
      const memberStart = lexer.start;
      const member = reader.types.read();
      if (member !== type.member(index)) mismatch(reader, type.member(index), member, memberStart);
      read(member, index++);
    } while (lexer.accept(Token.Comma));
  }
  lexer.expect(closer);
  if (type.packed) lexer.expect(Token.Greater);
  if (index < type.count) lexer.fail(`this constant has ${index} members, but its type has ${type.count}`, start);
}

/** A vector, array or struct of the given members: a constant if they all are. */
export function assemble(build: Builder, type: Type, members: readonly Value[]): Value {
  const { fn } = build;
  const isFixed = (member: Value): boolean => isConstantOp(fn.op(member));
  let whole = fn.aggregate(
    type,
    members.map((member) => (isFixed(member) ? member : fn.undef(fn.type(member)))),
  );
  members.forEach((member, index) => {
    if (isFixed(member)) return;
    if (type.isAggregate) whole = build.insertValue(whole, member, index);
    else whole = build.insertElement(whole, member, fn.integer(i64, index));
  });
  return whole;
}

/** A vector with `scalar` in every lane. */
export function splat(build: Builder, scalar: Value, count: number): Value {
  const { fn } = build;
  const type = vectorType(fn.type(scalar), count);
  if (isConstantOp(fn.op(scalar)))
    return fn.aggregate(
      type,
      Array.from({ length: count }, () => scalar),
    );
  const first = build.insertElement(fn.undef(type), scalar, fn.integer(i64, 0));
  return build.shuffle(
    first,
    fn.undef(type),
    Array.from({ length: count }, () => 0),
  );
}
