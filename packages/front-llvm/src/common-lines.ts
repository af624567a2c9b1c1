// Most instructions in unoptimised IR have one of a few forms, which LLVM always prints the same way. These are read
// straight from the bytes, with no tokens. A line is taken only if it has such a form to the letter and the general
// reader would find no fault in it. Any other is left, with nothing built, to that reader, which gives every error.

import { i1, i64, NO_VALUE, Op, ptr, TypeKind, voidType, type Type, type Value } from '@spillway/ir';
import { ABSENT, type LineCursor } from './line-cursor.js';
import type { Reader } from './reader.js';
import { Char, packed, Phrase } from './tokens.js';

const INDENT = 2;

// The first bytes of a line, of what follows a result, and of the end of a line.
const STORE_HEAD = packed('stor');
const CALL_HEAD = packed('call');
const JUMP_HEAD = packed('br l');
const BRANCH_HEAD = packed('br i');
const RETURN_HEAD = packed('ret ');
const LOAD_HEAD = packed(' = l');
const ALLOCA_HEAD = packed(' = a');
const ADDRESS_HEAD = packed(' = g');
const SEXT_HEAD = packed(' = s');
const ZEXT_HEAD = packed(' = z');
const RESULT_FOLLOWS = packed('\n  %');
const INDENT_FOLLOWS = packed('\n  ');
const EMPTY_LINE_FOLLOWS = packed('\n\n');

const LOAD = new Phrase(' = load ');
const ALLOCA = new Phrase(' = alloca ');
const ADDRESS = new Phrase(' = getelementptr inbounds ');
const SEXT = new Phrase(' = sext ');
const ZEXT = new Phrase(' = zext ');
const STORE = new Phrase('store ');
const JUMP = new Phrase('br label %');
const BRANCH = new Phrase('br i1 %');
const LIFETIME = new Phrase('call void @llvm.lifetime.');
const LIFETIME_START = new Phrase('start.p0(i64 ');
const LIFETIME_END = new Phrase('end.p0(i64 ');
const NUW = new Phrase('nuw ');
const TO = new Phrase(' to ');
const POINTER = new Phrase(', ptr %');
const FIELD = new Phrase(', i32 0, i32 ');
const INDEX = new Phrase(', i64 %');
const LABEL = new Phrase(', label %');
const ALIGN = new Phrase(', align ');
const TBAA = new Phrase(', !tbaa ');

/** Reads as many lines as it can from the current token on, and says whether the last one ends its block. */
export function readCommonLines(reader: Reader): boolean {
  const { lexer, cursor } = reader;
  let { start } = lexer;
  if (start - lexer.lineStart !== INDENT) return false;
  let newline = ABSENT;
  let endsBlock = false;
  for (cursor.line = lexer.line; start < cursor.limit && !endsBlock; cursor.line++) {
    cursor.at = start;
    const head = cursor.wordAt(start);
    let isRead: boolean;
    if (head >> 24 === Char.Percent) isRead = readResult(reader, cursor);
    else if (head === STORE_HEAD) isRead = readStore(reader, cursor);
    else if (head === CALL_HEAD) isRead = readLifetime(reader, cursor);
    else isRead = endsBlock = head === JUMP_HEAD ? readJump(reader, cursor) : readBranch(reader, cursor);
    if (!isRead) break;
    newline = cursor.at;
    start = newline + 1 + INDENT;
  }
  if (newline === ABSENT) return false;
  lexer.line = cursor.line - 1;
  lexer.skipTo(newline);
  return endsBlock;
}

/** `%7 = …` */
function readResult(reader: Reader, cursor: LineCursor): boolean {
  const { scope } = reader;
  const start = cursor.at++;
  const key = 2 * cursor.number();
  if (key < 0 || scope.hasValue(key)) return false;
  const head = cursor.wordAt(cursor.at);
  let value = NO_VALUE;
  if (head === LOAD_HEAD) value = readLoad(reader, cursor);
  else if (head === ADDRESS_HEAD) value = readAddress(reader, cursor);
  else if (head === ALLOCA_HEAD) value = readAlloca(reader, cursor);
  else if (head === SEXT_HEAD) value = readExtension(reader, cursor, SEXT, Op.SExt);
  else if (head === ZEXT_HEAD) value = readExtension(reader, cursor, ZEXT, Op.ZExt);
  if (value === NO_VALUE) return false;
  scope.define(key, value, start);
  return true;
}

/** ` = load i32, ptr %5, align 4, !tbaa !9` */
function readLoad(reader: Reader, cursor: LineCursor): Value {
  const type = cursor.accept(LOAD) ? cursor.type() : voidType;
  const address = type !== voidType && cursor.accept(POINTER) ? cursor.local(ptr) : NO_VALUE;
  const align = address === NO_VALUE ? ABSENT : finishAccess(reader, cursor);
  return align === ABSENT ? NO_VALUE : reader.build.load(type, address, align);
}

/** ` = alloca i32, align 4` */
function readAlloca(reader: Reader, cursor: LineCursor): Value {
  const type = cursor.accept(ALLOCA) ? cursor.type() : voidType;
  const align = type === voidType ? ABSENT : finishAccess(reader, cursor);
  return align === ABSENT ? NO_VALUE : reader.build.alloca(reader.fn.constantOfHalves(i64, type.size, 0), align);
}

/** ` = getelementptr inbounds %struct.S, ptr %5, i32 0, i32 1`, or ` = getelementptr inbounds i32, ptr %5, i64 %6` */
function readAddress(reader: Reader, cursor: LineCursor): Value {
  if (!cursor.accept(ADDRESS)) return NO_VALUE;
  cursor.accept(NUW);
  const type = cursor.skip(Char.Percent) ? reader.types.alreadyRead(cursor.name()) : cursor.type();
  if (type === undefined || type === voidType || !cursor.accept(POINTER)) return NO_VALUE;
  const base = cursor.local(ptr);
  // The general reader folds an offset into a constant.
  if (base === NO_VALUE || reader.fn.op(base) < Op.Parameter) return NO_VALUE;
  if (type.kind === TypeKind.Struct) return readField(reader, cursor, type, base);
  const index = type.kind < TypeKind.Vector && cursor.accept(INDEX) ? cursor.local(i64) : NO_VALUE;
  if (index === NO_VALUE || reader.fn.op(index) < Op.Parameter || !finishLine(reader, cursor)) return NO_VALUE;
  return reader.build.ptrAdd(base, index, type.size);
}

function readField(reader: Reader, cursor: LineCursor, struct: Type, base: Value): Value {
  const field = cursor.accept(FIELD) ? cursor.number() : ABSENT;
  if (field === ABSENT || field >= struct.count || !finishLine(reader, cursor)) return NO_VALUE;
  return reader.build.field(struct, base, field);
}

/** ` = sext i32 %5 to i64` */
function readExtension(reader: Reader, cursor: LineCursor, opcode: Phrase, op: Op): Value {
  const from = cursor.accept(opcode) ? cursor.type() : voidType;
  const operand = cursor.skip(Char.Space) && cursor.skip(Char.Percent) ? cursor.local(from) : NO_VALUE;
  const to = operand !== NO_VALUE && cursor.accept(TO) ? cursor.type() : voidType;
  return to !== voidType && finishLine(reader, cursor) ? reader.build.emit(op, to, operand) : NO_VALUE;
}

/** `store i32 %6, ptr %5, align 4, !tbaa !9`, or the same with a number to store. */
function readStore(reader: Reader, cursor: LineCursor): boolean {
  const type = cursor.accept(STORE) ? cursor.type() : voidType;
  if (!cursor.skip(Char.Space)) return false;
  let value = NO_VALUE;
  let literal = ABSENT;
  if (cursor.skip(Char.Percent)) value = cursor.local(type);
  else if (type.kind === TypeKind.Integer) literal = cursor.number();
  if (value === NO_VALUE && literal === ABSENT) return false;
  const address = cursor.accept(POINTER) ? cursor.local(ptr) : NO_VALUE;
  const align = address === NO_VALUE ? ABSENT : finishAccess(reader, cursor);
  if (align === ABSENT) return false;
  reader.build.store(address, value === NO_VALUE ? reader.fn.constantOfHalves(type, literal, 0) : value, align);
  return true;
}

/** `call void @llvm.lifetime.start.p0(i64 4, ptr %5) #14`, a hint that leaves nothing behind. */
function readLifetime(reader: Reader, cursor: LineCursor): boolean {
  if (!cursor.accept(LIFETIME) || !(cursor.accept(LIFETIME_END) || cursor.accept(LIFETIME_START))) return false;
  if (cursor.number() === ABSENT || !cursor.accept(POINTER) || cursor.number() === ABSENT) return false;
  const hasGroup = cursor.skip(Char.CloseParen) && cursor.skip(Char.Space) && cursor.skip(Char.Hash);
  return hasGroup && cursor.number() !== ABSENT && finishLine(reader, cursor);
}

/** `br label %8` */
function readJump(reader: Reader, cursor: LineCursor): boolean {
  const target = cursor.label(JUMP);
  if (target < 0 || !finishBlock(reader, cursor)) return false;
  reader.build.jump(target);
  return true;
}

/** `br i1 %7, label %8, label %9`, unless an `llvm.expect` may give it weights. */
function readBranch(reader: Reader, cursor: LineCursor): boolean {
  const condition = cursor.accept(BRANCH) ? cursor.local(i1) : NO_VALUE;
  if (condition === NO_VALUE || reader.expectations.size > 0) return false;
  const ifTrue = cursor.label(LABEL);
  const ifFalse = cursor.label(LABEL);
  if (ifTrue < 0 || ifFalse < 0 || !finishBlock(reader, cursor)) return false;
  reader.build.branch(condition, ifTrue, ifFalse);
  return true;
}

/** Reads `, align 4` and perhaps `, !tbaa !9`, and finishes the line. Gives the alignment, or `ABSENT`. */
function finishAccess(reader: Reader, cursor: LineCursor): number {
  const align = cursor.accept(ALIGN) ? cursor.number() : ABSENT;
  if (align <= 0 || (align & (align - 1)) !== 0) return ABSENT;
  if (cursor.accept(TBAA) && !(cursor.skip(Char.Bang) && cursor.number() !== ABSENT)) return ABSENT;
  return finishLine(reader, cursor) ? align : ABSENT;
}

/** A newline does not end an instruction, so the next line must plainly start another. If it does, this one is taken. */
function finishLine(reader: Reader, cursor: LineCursor): boolean {
  const next = cursor.wordAt(cursor.at);
  if (next !== RESULT_FOLLOWS) {
    const head = cursor.wordAt(cursor.at + 1 + INDENT);
    const isOpcode =
      head === STORE_HEAD || head === CALL_HEAD || head === JUMP_HEAD || head === BRANCH_HEAD || head === RETURN_HEAD;
    if (!isOpcode || next >> 8 !== INDENT_FOLLOWS) return false;
  }
  locate(reader, cursor);
  return true;
}

/** The same for a terminator, which an empty line and a numbered label must follow. */
function finishBlock(reader: Reader, cursor: LineCursor): boolean {
  const next = cursor.wordAt(cursor.at);
  const first: Char = (next >> 8) & 0xff;
  if (next >> 16 !== EMPTY_LINE_FOLLOWS || first < Char.Zero || first > Char.Nine) return false;
  locate(reader, cursor);
  return true;
}

function locate(reader: Reader, cursor: LineCursor): void {
  reader.build.location = reader.module.locations.add(0, cursor.line, INDENT + 1);
}
