// Terminators and phis. The blocks that they name are label keys until `finishFunction`.

import {
  Attribute,
  ENTRY,
  i64,
  IntegerPredicate,
  NO_VALUE,
  Op,
  ptr,
  voidType,
  type Block,
  type Type,
  type Value,
} from '@spillway/ir';
import { readFlags } from './expressions.js';
import { unlabelled } from './finish-function.js';
import type { Lexer } from './lexer.js';
import { mismatch, readConstant, readOperand, readTyped } from './operands.js';
import type { Reader } from './reader.js';
import { Phrase, Token } from './tokens.js';
import { Word } from './words.js';

/** The weights that LLVM gives the two sides of `llvm.expect`. */
const LIKELY = 2000;
const UNLIKELY = 1;

const COMMA_LABEL = new Phrase(', label ');

function readTarget(lexer: Lexer): Block {
  lexer.expectWord(Word.label);
  return lexer.take(Token.Local, 'a label') as Block;
}

function readNextTarget(lexer: Lexer): Block {
  if (lexer.acceptPhrase(COMMA_LABEL)) return lexer.take(Token.Local, 'a label') as Block;
  lexer.expect(Token.Comma);
  return readTarget(lexer);
}

/** `br`, with or without a condition. */
export function readBranch(reader: Reader): Value {
  const { lexer, build } = reader;
  if (lexer.word === Word.label) return build.jump(readTarget(lexer));
  const condition = readTyped(reader);
  const branch = build.branch(condition, readNextTarget(lexer), readNextTarget(lexer));
  if (reader.expectations.size > 0) reader.fn.weights[build.block] = expectedWeights(reader, condition);
  return branch;
}

/** The weights of a branch on a value that went through `llvm.expect`, or on its comparison with a constant. */
function expectedWeights(reader: Reader, condition: Value): number[] | undefined {
  const { fn, expectations } = reader;
  const weights = (taken: boolean): number[] => (taken ? [LIKELY, UNLIKELY] : [UNLIKELY, LIKELY]);
  const direct = expectations.get(condition);
  if (direct !== undefined) return weights(!fn.isConstantEqualTo(direct, 0));
  if (fn.op(condition) !== Op.ICmp || fn.op(fn.operand(condition, 1)) !== Op.Constant) return undefined;
  const predicate: IntegerPredicate = fn.immediate(condition);
  const expected = expectations.get(fn.operand(condition, 0));
  if (expected === undefined || predicate > IntegerPredicate.Ne) return undefined;
  return weights((expected === fn.operand(condition, 1)) === (predicate === IntegerPredicate.Eq));
}

/** `switch`, with its default and its cases. */
export function readSwitch(reader: Reader): Value {
  const { lexer, build, fn } = reader;
  const key = readTyped(reader);
  const otherwise = readNextTarget(lexer);
  const cases: Value[] = [];
  const targets: Block[] = [];
  lexer.expect(Token.OpenBracket);
  while (!lexer.accept(Token.CloseBracket)) {
    cases.push(readConstant(reader, reader.types.readValueType()));
    targets.push(readNextTarget(lexer));
  }
  const terminator = build.switch(key, otherwise, cases, targets);
  const expected = reader.expectations.get(key);
  if (expected !== undefined) {
    const likely = cases.indexOf(expected) + 1;
    fn.weights[build.block] = fn.successors[build.block].map((_, index) => (index === likely ? LIKELY : UNLIKELY));
  }
  return terminator;
}

/** The address of a label is a small number, so `indirectbr` is a switch. Numbers are per function: it cannot be inlined. */
export function readIndirectBranch(reader: Reader): Value {
  const { lexer, build, fn } = reader;
  const { start } = lexer;
  const address = readTyped(reader);
  if (fn.type(address) !== ptr) mismatch(reader, ptr, fn.type(address), start);
  const labels = new Set<Block>();
  lexer.expect(Token.Comma);
  lexer.expect(Token.OpenBracket);
  if (!lexer.at(Token.CloseBracket)) {
    do labels.add(readTarget(lexer));
    while (lexer.accept(Token.Comma));
  }
  lexer.expect(Token.CloseBracket);
  fn.symbol.attributes |= Attribute.NoInline;

  const { block } = build;
  const nowhere = fn.addBlock();
  build.atEnd(nowhere).unreachable();
  build.atEnd(block);
  const cases = [...labels].map((label) => fn.integer(i64, reader.symbols.labelNumber(fn.symbol, label)));
  return build.switch(build.cast(Op.PtrToInt, address, i64), unlabelled(nowhere), cases, [...labels]);
}

/** `ret`, whose operand must be of the function's result type. */
export function readReturn(reader: Reader): Value {
  const { start } = reader.lexer;
  const { result } = reader.fn.signature;
  const type = reader.types.readResult();
  if (type !== result) {
    reader.lexer.fail(`this function returns ${result.toString()}, not ${type.toString()}`, start);
  }
  return reader.build.return(type === voidType ? NO_VALUE : readOperand(reader, type));
}

/** `phi`, whose operands may be defined further on. */
export function readPhi(reader: Reader): Value {
  const { lexer, scope } = reader;
  readFlags(lexer);
  const type = reader.types.readValueType();
  const blocks: Block[] = [];
  const values: Value[] = [];
  if (lexer.token === Token.OpenBracket) {
    do {
      lexer.expect(Token.OpenBracket);
      values.push(lexer.at(Token.Local) ? scope.use(type, true) : readIncomingConstant(reader, type));
      lexer.expect(Token.Comma);
      blocks.push(lexer.take(Token.Local, 'a label') as Block);
      lexer.expect(Token.CloseBracket);
    } while (lexer.accept(Token.Comma) && !lexer.at(Token.MetadataName));
  }
  const phi = reader.build.phi(type);
  reader.fn.setIncoming(phi, blocks, values);
  scope.phis.push(phi);
  return phi;
}

/** If the constant takes instructions, they go first in the entry block, where they dominate every edge. */
function readIncomingConstant(reader: Reader, type: Type): Value {
  const { build, fn } = reader;
  const { block } = build;
  const oldFirst = fn.first(ENTRY);
  build.block = ENTRY;
  build.before = oldFirst;
  const value = readConstant(reader, type);
  build.atEnd(block);
  for (let added = fn.first(ENTRY); added !== oldFirst; added = fn.next(added)) reader.scope.hoisted.add(added);
  return value;
}
