import { Builder, ENTRY, NO_VALUE, Op, voidType, Attribute, type IrFunction, type Value } from '@spillway/ir';
import { readCall } from './calls.js';
import { readCommonLines } from './common-lines.js';
import { readBranch, readIndirectBranch, readPhi, readReturn, readSwitch } from './control-flow.js';
import { readExpression } from './expressions.js';
import { finishFunction } from './finish-function.js';
import { readAlloca, readAtomicRmw, readCompareExchange, readFence, readLoad, readStore, readVaArg } from './memory.js';
import { NO_NODE } from './metadata.js';
import type { Reader } from './reader.js';
import { UNNAMED } from './scope.js';
import { Token } from './tokens.js';
import { Word } from './words.js';

/** Reads the blocks of a function, from after its `{` to after its `}`. Its parameters are already in scope. */
export function readBody(reader: Reader, fn: IrFunction, hasDebugInfo: boolean): void {
  const { lexer, scope } = reader;
  const build = new Builder(fn);
  const labels = reader.symbols.startLabels(fn.symbol);
  reader.buildWith(build);
  if (reader.expectations.size > 0) reader.expectations.clear();
  for (let block = ENTRY; ; block = fn.addBlock()) {
    const { start } = lexer;
    labels.push(scope.defineBlock(lexer.token === Token.Label ? lexer.takeLabel() : UNNAMED, block, start));
    build.atEnd(block);
    readStatements(reader, hasDebugInfo);
    while (lexer.word === Word.uselistorder) skipUseListOrder(reader);
    if (lexer.accept(Token.CloseBrace)) break;
  }
  finishFunction(reader);
  reader.buildWith(reader.scratch);
}

/** Passes over a `uselistorder` directive, which cannot change meaning. */
export function skipUseListOrder({ lexer }: Reader): void {
  while (!lexer.at(Token.Comma)) lexer.skipBalanced();
  while (!lexer.at(Token.OpenBrace)) lexer.skipBalanced();
  lexer.skipBalanced();
}

/** Reads up to the end of a block. */
function readStatements(reader: Reader, hasDebugInfo: boolean): void {
  for (;;) {
    if (!hasDebugInfo && readCommonLines(reader)) return;
    if (readStatement(reader, hasDebugInfo)) return;
  }
}

/** One instruction, with its name and its metadata. Says whether it ends its block. */
function readStatement(reader: Reader, hasDebugInfo: boolean): boolean {
  const { lexer, build, fn, metadata, scope } = reader;
  while (lexer.token === Token.DebugRecord) metadata.skipDebugRecord();
  const { start } = lexer;
  const location = (build.location = reader.here());
  let name = UNNAMED;
  if (lexer.token === Token.Local) {
    name = lexer.value;
    lexer.nextThen(Token.Equals);
  }
  const { word } = lexer;
  let value = readInstruction(reader);
  metadata.readAttachments();
  if (hasDebugInfo) reader.debugLocations?.note(location, metadata.debugNode);

  if (value !== NO_VALUE && fn.type(value) !== voidType) {
    // An instruction that folded to an operand which is not yet defined must still be something of its own.
    if (scope.isAwaited(value)) value = build.unary(Op.Freeze, value);
    scope.define(name, value, start);
  } else if (name !== UNNAMED) lexer.fail('this instruction has no result to name', start);
  else if (metadata.profileNode !== NO_NODE && fn.successors[build.block].length > 1) {
    reader.profiledBranches.push({ fn, block: build.block, node: metadata.profileNode });
  }
  return word >= Word.br && word <= Word.unreachable;
}

/** Gives `NO_VALUE` for an intrinsic that leaves nothing behind. */
function readInstruction(reader: Reader): Value {
  const { lexer } = reader;
  const { word } = lexer;
  if (word >= Word.add && word <= Word.shufflevector) return readExpression(reader, false);
  if (word < Word.phi || word > Word.unreachable) rejectInstruction(reader);
  lexer.next();
  switch (word) {
    case Word.load:
      return readLoad(reader);
    case Word.store:
      return readStore(reader);
    case Word.br:
      return readBranch(reader);
    case Word.phi:
      return readPhi(reader);
    case Word.call:
      return readCall(reader, Attribute.None);
    case Word.tail:
    case Word.musttail:
    case Word.notail:
      lexer.expectWord(Word.call);
      if (word === Word.notail) return readCall(reader, Attribute.NoTail);
      return readCall(reader, word === Word.tail ? Attribute.Tail : Attribute.Tail | Attribute.MustTail);
    case Word.alloca:
      return readAlloca(reader);
    case Word.ret:
      return readReturn(reader);
    case Word.switch:
      return readSwitch(reader);
    case Word.indirectbr:
      return readIndirectBranch(reader);
    case Word.atomicrmw:
      return readAtomicRmw(reader);
    case Word.cmpxchg:
      return readCompareExchange(reader);
    case Word.fence:
      return readFence(reader);
    case Word.va_arg:
      return readVaArg(reader);
    default:
      return reader.build.unreachable();
  }
}

function rejectInstruction({ lexer }: Reader): never {
  const { word, token } = lexer;
  if (word === Word.callbr) lexer.refuse('callbr (asm goto)');
  if (word === Word.addrspacecast) lexer.refuse('addrspacecast');
  if (word >= Word.invoke && word <= Word.cleanupret) lexer.refuse(`${Word[word]} (exception handling)`);
  if (token === Token.Label || token === Token.CloseBrace) {
    lexer.fail('the block before this has no terminator: end it with br, switch, ret or unreachable');
  }
  return lexer.expected('an instruction');
}
