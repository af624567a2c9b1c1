// Instructions that reach memory.

import { Flag, i1, i64, i8, Op, structType, TypeKind, voidType, NO_VALUE, type Value } from '@spillway/ir';
import { readAlignment } from './attributes.js';
import type { Lexer } from './lexer.js';
import { readNextTyped, readOperand, readTyped } from './operands.js';
import type { Reader } from './reader.js';
import { Phrase, Token } from './tokens.js';
import { Word } from './words.js';

/** In the order of `AtomicOperation`. */
// prettier-ignore
const atomicOperations = [
  Word.xchg, Word.add, Word.sub, Word.and, Word.nand, Word.or, Word.xor, Word.max, Word.min, Word.umax, Word.umin,
  Word.fadd, Word.fsub, Word.fmax, Word.fmin,
];

/** Storing an aggregate of zeros above this size clears memory instead, so that no limit on values applies. */
const LARGEST_STORED_ZERO = 64;

const COMMA_ALIGN = new Phrase(', align ');

/** The optional `, align 8`. It may pass the comma ahead of a metadata attachment. */
function readAlign(lexer: Lexer, otherwise: number): number {
  if (lexer.acceptPhrase(COMMA_ALIGN)) return readAlignment(lexer);
  if (!lexer.accept(Token.Comma)) return otherwise;
  if (lexer.acceptWord(Word.align)) return readAlignment(lexer);
  if (lexer.token !== Token.MetadataName) lexer.expected("'align' or metadata");
  return otherwise;
}

function readAccessFlags(lexer: Lexer): Flag {
  if (lexer.word !== Word.atomic && lexer.word !== Word.volatile) return Flag.None;
  const atomic = lexer.acceptWord(Word.atomic) ? Flag.Atomic : Flag.None;
  return lexer.acceptWord(Word.volatile) ? atomic | Flag.Volatile : atomic;
}

function readOrdering(lexer: Lexer): Flag {
  let acrossThreads = true;
  if (lexer.acceptWord(Word.syncscope)) {
    lexer.expect(Token.OpenParen);
    acrossThreads = lexer.takeString() !== 'singlethread';
    lexer.expect(Token.CloseParen);
  }
  const { word } = lexer;
  if (word < Word.unordered || word > Word.seq_cst) lexer.expected('a memory ordering');
  lexer.next();
  return word === Word.seq_cst && acrossThreads ? Flag.Atomic | Flag.Sequential : Flag.Atomic;
}

export function readLoad(reader: Reader): Value {
  const { lexer } = reader;
  let flags = readAccessFlags(lexer);
  const type = reader.types.readValueType();
  const address = readNextTyped(reader);
  if (flags & Flag.Atomic) flags |= readOrdering(lexer);
  return reader.build.load(type, address, readAlign(lexer, type.align), flags);
}

export function readStore(reader: Reader): Value {
  const { lexer, fn, build } = reader;
  let flags = readAccessFlags(lexer);
  const { start } = lexer;
  const type = reader.types.read();
  const clears = lexer.word === Word.zeroinitializer && type.isAggregate && type.size > LARGEST_STORED_ZERO;
  if (type.kind >= TypeKind.Array && !clears) reader.types.checkValueSize(type, start);
  const value = readOperand(reader, type);
  const address = readNextTyped(reader);
  if (flags & Flag.Atomic) flags |= readOrdering(lexer);
  const align = readAlign(lexer, type.align);
  if (!clears) return build.store(address, value, align, flags);
  const clear = build.emit(Op.MemSet, voidType, address, fn.zero(i8), fn.integer(i64, type.size));
  return setAccess(reader, clear, align, flags & Flag.Volatile);
}

export function readAlloca(reader: Reader): Value {
  const { lexer, fn, build } = reader;
  if (lexer.word > Word.Count && /^(inalloca|swifterror)$/.test(lexer.text())) lexer.refuse(lexer.text());
  const type = reader.types.read();
  let bytes = NO_VALUE;
  let align = lexer.acceptPhrase(COMMA_ALIGN) ? readAlignment(lexer) : type.align;
  while (lexer.accept(Token.Comma) && lexer.token !== Token.MetadataName) {
    if (lexer.acceptWord(Word.align)) align = readAlignment(lexer);
    else if (lexer.word === Word.addrspace) reader.types.readAddressSpace();
    else bytes = readAllocaBytes(reader, type.size);
  }
  return build.alloca(bytes === NO_VALUE ? fn.integer(i64, type.size) : bytes, align);
}

function readAllocaBytes(reader: Reader, size: number): Value {
  const { lexer, fn, build } = reader;
  const { start } = lexer;
  const written = readTyped(reader);
  if (fn.type(written).kind !== TypeKind.Integer) lexer.fail('the count of an alloca must be an integer', start);
  const count = build.resize(written, i64, Op.ZExt);
  if (fn.op(count) !== Op.Constant) return size === 1 ? count : build.mul(count, fn.integer(i64, size));
  const bytes = BigInt.asUintN(64, fn.bitsOf(count)) * BigInt(size);
  // A size that no stack can hold must not wrap round to one that fits. The code may be dead, so it is no error here.
  return fn.integer(i64, bytes < 1n << 62n ? bytes : 1n << 62n);
}

export function readAtomicRmw(reader: Reader): Value {
  const { lexer, fn } = reader;
  const flags = readAccessFlags(lexer);
  const operation = atomicOperations.indexOf(lexer.word);
  if (operation < 0 && lexer.word > Word.Count) lexer.refuse(`atomicrmw ${lexer.text()}`);
  if (operation < 0) lexer.expected('an atomic operation');
  lexer.next();
  const address = readTyped(reader);
  const operand = readNextTyped(reader);
  const ordering = readOrdering(lexer);
  const type = fn.type(operand);
  const value = reader.build.emit(Op.AtomicRmw, type, address, operand, NO_VALUE, operation);
  return setAccess(reader, value, readAlign(lexer, type.align), flags | ordering);
}

export function readCompareExchange(reader: Reader): Value {
  const { lexer, fn } = reader;
  lexer.acceptWord(Word.weak);
  const flags = readAccessFlags(lexer);
  const address = readTyped(reader);
  const expected = readNextTyped(reader);
  const replacement = readNextTyped(reader);
  const ordering = readOrdering(lexer) | readOrdering(lexer);
  const type = fn.type(expected);
  const value = reader.build.emit(Op.CompareExchange, structType([type, i1]), address, expected, replacement);
  return setAccess(reader, value, readAlign(lexer, type.align), flags | ordering);
}

export function readFence(reader: Reader): Value {
  return setAccess(reader, reader.build.emit(Op.Fence, voidType), 1, readOrdering(reader.lexer));
}

export function readVaArg(reader: Reader): Value {
  const list = readTyped(reader);
  reader.lexer.expect(Token.Comma);
  return reader.build.emit(Op.VaArg, reader.types.readValueType(), list);
}

function setAccess(reader: Reader, value: Value, align: number, flags: Flag): Value {
  reader.fn.setAlignment(value, align);
  reader.fn.setFlags(value, flags);
  return value;
}
