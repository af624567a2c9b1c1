// Operations without effects. Each has one reader for both its forms: `add i32 %a, 1` as an instruction, and
// `add (i32 …, i32 1)` as a constant expression. The verifier checks their types once the function is whole.

import { Flag, FloatPredicate, NO_VALUE, Op, TypeKind, type Value } from '@spillway/ir';
import { readAddress } from './addresses.js';
import type { Lexer } from './lexer.js';
import { readNextTyped, readOperand, readTyped } from './operands.js';
import type { Reader } from './reader.js';
import { Token } from './tokens.js';
import { Word } from './words.js';

/** By `Word`, from `Word.nsw` up. The flags after these mean nothing to us. */
const flagBits = [Flag.NoSignedWrap, Flag.NoUnsignedWrap, Flag.Exact, Flag.Disjoint, Flag.NonNegative];

/** In the order of `FloatPredicate`. */
// prettier-ignore
const floatPredicates = [
  Word.false, Word.oeq, Word.ogt, Word.oge, Word.olt, Word.ole, Word.one, Word.ord,
  Word.uno, Word.ueq, Word.ugt, Word.uge, Word.ult, Word.ule, Word.une, Word.true,
];

/** Reads the wrapping, exactness and fast-math words that may follow an opcode. */
export function readFlags(lexer: Lexer): Flag {
  let flags = Flag.None;
  for (let { word } = lexer; word >= Word.nsw && word <= Word.reassoc; word = lexer.word) {
    if (word <= Word.nneg) flags |= flagBits[word - Word.nsw];
    lexer.next();
    if (word === Word.inrange) lexer.skipBalanced();
  }
  return flags;
}

/** Reads any operation from `add` to `shufflevector`. */
export function readExpression(reader: Reader, constant: boolean): Value {
  const { lexer } = reader;
  const { word } = lexer;
  lexer.next();
  const flags = readFlags(lexer);
  const predicate = word === Word.icmp || word === Word.fcmp ? readPredicate(lexer, word) : 0;
  if (constant) lexer.expect(Token.OpenParen);
  let value: Value;
  if (word === Word.getelementptr) value = readAddress(reader);
  else if (word <= Word.frem || word === Word.icmp || word === Word.fcmp)
    value = readBinary(reader, word, flags, predicate);
  else if (word <= Word.ptrtoaddr) value = readCast(reader, word, flags);
  else value = readOther(reader, word);
  if (constant) lexer.expect(Token.CloseParen);
  return value;
}

function readPredicate(lexer: Lexer, comparison: Word): number {
  const { word } = lexer;
  const predicate = comparison === Word.icmp ? word - Word.eq : floatPredicates.indexOf(word);
  const last: number = comparison === Word.icmp ? Word.ule - Word.eq : FloatPredicate.True;
  if (predicate < 0 || predicate > last) lexer.expected(`a predicate of ${Word[comparison]}`);
  lexer.next();
  return predicate;
}

function readBinary(reader: Reader, word: Word, flags: Flag, predicate: number): Value {
  const { build } = reader;
  const type = reader.types.readValueType();
  const left = readOperand(reader, type);
  reader.lexer.expect(Token.Comma);
  const right = reader.constantDepth > 0 ? readTyped(reader) : readOperand(reader, type);
  if (word === Word.icmp) return build.icmp(predicate, left, right);
  if (word === Word.fcmp) return build.fcmp(predicate, left, right);
  return build.binary(word <= Word.ashr ? Op.Add + word - Word.add : Op.FAdd + word - Word.fadd, left, right, flags);
}

function readCast(reader: Reader, word: Word, flags: Flag): Value {
  const { fn } = reader;
  const op: Op = word === Word.ptrtoaddr ? Op.PtrToInt : Op.Trunc + word - Word.trunc;
  const operand = readTyped(reader);
  reader.lexer.expectWord(Word.to);
  const from = fn.type(operand);
  const to = reader.types.readValueType();
  if (op === Op.Bitcast && from === to) return operand;
  if (fn.op(operand) === Op.Constant) {
    const toInteger = op === Op.PtrToInt && from.kind === TypeKind.Pointer && to.kind === TypeKind.Integer;
    const toPointer = op === Op.IntToPtr && from.kind === TypeKind.Integer && to.kind === TypeKind.Pointer;
    if (toInteger || toPointer) return fn.constantOfBits(to, BigInt.asUintN(from.bits, fn.bitsOf(operand)));
  }
  const cast = reader.build.emit(op, to, operand);
  if (flags !== Flag.None) fn.setFlags(cast, flags);
  return cast;
}

function readOther(reader: Reader, word: Word): Value {
  const { lexer, build, fn } = reader;
  const { start } = lexer;
  const first = readTyped(reader);
  switch (word) {
    case Word.select:
      return build.select(first, readNextTyped(reader), readNextTyped(reader));
    case Word.fneg:
      return build.unary(Op.FNeg, first);
    case Word.freeze:
      return build.unary(Op.Freeze, first);
    case Word.extractvalue:
      return readPath(reader, first).reduce((whole: Value, index) => build.extractValue(whole, index), first);
    case Word.insertvalue:
      return insertAtPath(reader, first, readNextTyped(reader), readPath(reader, first));
  }
  if (fn.type(first).kind !== TypeKind.Vector) lexer.fail(`${Word[word]} needs a vector`, start);
  const second = readNextTyped(reader);
  if (word === Word.extractelement) return build.extractElement(first, second);
  if (word === Word.insertelement) return build.insertElement(first, second, readNextTyped(reader));
  return build.shuffle(first, second, readMask(reader));
}

/** The indexes of `extractvalue` or `insertvalue`. */
function readPath(reader: Reader, aggregate: Value): number[] {
  const { lexer } = reader;
  const path: number[] = [];
  let type = reader.fn.type(aggregate);
  lexer.expect(Token.Comma);
  do {
    const { start } = lexer;
    const index = lexer.takeCount();
    if (!type.isAggregate || index >= type.count) lexer.fail(`${type.toString()} has no member ${index}`, start);
    type = type.member(index);
    path.push(index);
  } while (lexer.accept(Token.Comma) && !lexer.at(Token.MetadataName));
  return path;
}

function insertAtPath(reader: Reader, aggregate: Value, member: Value, path: readonly number[]): Value {
  const { build } = reader;
  const levels = [aggregate];
  for (let level = 0; level < path.length - 1; level++) levels.push(build.extractValue(levels[level], path[level]));
  return levels.reduceRight((inner, whole, level) => build.insertValue(whole, inner, path[level]), member);
}

function readMask(reader: Reader): number[] {
  const { lexer, fn } = reader;
  lexer.expect(Token.Comma);
  const { start } = lexer;
  const mask = readTyped(reader);
  const type = fn.type(mask);
  const isConstant =
    type.kind === TypeKind.Vector && type.element.kind === TypeKind.Integer && fn.op(mask) <= Op.Aggregate;
  return Array.from({ length: type.count }, (_, index) => {
    const lane = isConstant ? fn.constantMember(mask, index) : NO_VALUE;
    if (lane !== NO_VALUE && fn.op(lane) === Op.Undef) return -1;
    if (lane !== NO_VALUE && fn.isSmallConstant(lane) && fn.low(lane) >= 0) return fn.low(lane);
    return lexer.fail('the mask of a shufflevector must be a constant vector of lane numbers', start);
  });
}
