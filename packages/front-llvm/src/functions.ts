// The first line of a function: `declare` or `define`, up to the body.

import { Attribute, IrFunction, Linkage } from '@spillway/ir';
import { NO_GROUP, Passing } from './attributes.js';
import { AvxConvention } from './avx-convention.js';
import type { ParameterList } from './call-sites.js';
import { readBody } from './function-body.js';
import { mayDeclare, readClause, readProperties, type Properties } from './linkage.js';
import { NO_NODE } from './metadata.js';
import type { Reader } from './reader.js';
import { UNNAMED } from './scope.js';
import { Char, Token } from './tokens.js';
import { Word } from './words.js';

/** Course compilers declare these without the attribute. */
const returningTwice = new Set(['setjmp', '_setjmp', 'sigsetjmp', '__sigsetjmp', 'vfork', 'getcontext', 'savectx']);

/** Clang's output takes a little more text than this for each value. */
const BYTES_PER_VALUE = 44;
const SMALLEST_CAPACITY = 16;
const LARGEST_CAPACITY = 1 << 16;

/** A `define` or a `declare`. */
export function readFunction(reader: Reader): void {
  const { lexer, attributes, metadata } = reader;
  const defines = lexer.word === Word.define;
  const location = reader.here();
  lexer.next();
  while (lexer.at(Token.MetadataName)) metadata.readAttachment();
  if (!defines && skipIntrinsicDeclaration(reader)) return;
  const properties = readProperties(reader);
  reader.tailCalls.areInForce = lexer.word === Word.tailcc;
  attributes.readConvention();
  const resultPassing = attributes.readPassing();
  const resultStart = lexer.start;
  const result = reader.types.readResult();
  reader.types.checkValueSize(result, resultStart);
  const { start } = lexer;
  const symbol = reader.symbols.declare(lexer.take(Token.Global, 'the name of a function'), start);
  if (symbol.name.startsWith('llvm.')) lexer.fail('names that start with llvm. are kept for intrinsics', start);
  if (properties.linkage === Linkage.Common || properties.threadLocal) {
    lexer.fail('only a variable can be common or thread_local', start);
  }
  if (symbol.isDefined && symbol.body === undefined)
    lexer.fail(`@${symbol.name} is already a variable or alias`, start);

  const names: ParameterName[] = [];
  const { parameters, variadic } = readParameters(reader, names);
  const signature = parameters.signature(result, resultPassing & Passing.ExtensionMask, variadic);
  metadata.debugNode = NO_NODE;
  const { own, group, sawAvx } = readTrailer(reader, properties, defines);
  if (!mayDeclare(reader, symbol, defines, start)) return;
  if (!defines && properties.linkage !== Linkage.Weak) properties.linkage = Linkage.External;
  Object.assign(symbol, properties);
  symbol.location = location;
  symbol.signature = signature;
  symbol.attributes = own;
  if (resultPassing & Passing.NoAlias) symbol.attributes |= Attribute.Allocates;
  if (returningTwice.has(symbol.name)) symbol.attributes |= Attribute.ReturnsTwice;
  if (group !== NO_GROUP || sawAvx) reader.groupedFunctions.push({ symbol, group, sawAvx, offset: start });
  if (!defines) return;

  lexer.expect(Token.OpenBrace);
  const fn = (symbol.body = new IrFunction(reader.module, symbol, signature, guessCapacity(reader)));
  reader.scope.enter(fn);
  names.forEach(({ key, offset }, index) => reader.scope.define(key, fn.parameters[index], offset));
  const hasDebugInfo = metadata.debugNode !== NO_NODE;
  if (hasDebugInfo) reader.debugLocations?.note(location, metadata.debugNode);
  readBody(reader, fn, hasDebugInfo);
}

interface ParameterName {
  readonly key: number;
  readonly offset: number;
}

function readParameters(reader: Reader, names: ParameterName[]): { parameters: ParameterList; variadic: boolean } {
  const { lexer, attributes } = reader;
  let parameters = reader.callSites.noParameters;
  let variadic = false;
  lexer.expect(Token.OpenParen);
  if (!lexer.at(Token.CloseParen)) {
    do {
      variadic = lexer.accept(Token.Ellipsis);
      if (variadic) break;
      const type = reader.types.readValueType();
      parameters = parameters.with(attributes.parameterOf(type, attributes.readPassing()));
      const offset = lexer.start;
      names.push({ key: lexer.at(Token.Local) ? lexer.take(Token.Local, 'a name') : UNNAMED, offset });
    } while (lexer.accept(Token.Comma));
  }
  lexer.expect(Token.CloseParen);
  return { parameters, variadic };
}

/** What follows the parameters. */
function readTrailer(
  reader: Reader,
  properties: Properties,
  defines: boolean,
): { own: Attribute; group: number; sawAvx: boolean } {
  const { lexer, attributes } = reader;
  properties.unnamedAddress = lexer.acceptWord(Word.unnamed_addr);
  lexer.acceptWord(Word.local_unnamed_addr);
  if (lexer.word === Word.addrspace) reader.types.readAddressSpace();
  const own = attributes.readFunctionAttributes();
  const { group, sawAvx } = attributes;
  while (readClause(reader, properties));
  if (lexer.word > Word.Count) {
    const clause = lexer.text();
    if (clause === 'gc' || clause === 'prefix' || clause === 'prologue')
      lexer.refuse(`the ${clause} clause of a function`);
    if (clause === 'personality') lexer.refuse('personality (exception handling)');
  }
  if (defines) while (lexer.at(Token.MetadataName)) reader.metadata.readAttachment();
  return { own, group, sawAvx };
}

/** Intrinsics are known by name, and their declarations use types that nothing else may. */
function skipIntrinsicDeclaration(reader: Reader): boolean {
  const { lexer } = reader;
  const isIntrinsic = lexer.detour(lexer.start, () => {
    while (!lexer.at(Token.Global) && !lexer.at(Token.End)) lexer.next();
    return lexer.at(Token.Global) && lexer.keyText(lexer.value).startsWith('llvm.');
  });
  if (!isIntrinsic) return false;
  while (!lexer.accept(Token.Global)) lexer.next();
  if (!lexer.at(Token.OpenParen)) lexer.expected("'('");
  lexer.skipBalanced();
  readTrailer(reader, readProperties(reader), false);
  return true;
}

/** Goes by the distance to the next `}` that starts a line. No byte is searched twice. */
function guessCapacity(reader: Reader): number {
  const { bytes, start } = reader.lexer;
  if (reader.guessedEnd > start) return SMALLEST_CAPACITY;
  let end = bytes.indexOf(Token.CloseBrace, start);
  while (end >= 0 && bytes[end - 1] !== Char.Newline) end = bytes.indexOf(Token.CloseBrace, end + 1);
  reader.guessedEnd = end < 0 ? bytes.length : end;
  return Math.min(SMALLEST_CAPACITY + (((reader.guessedEnd - start) / BYTES_PER_VALUE) | 0), LARGEST_CAPACITY);
}

/** Gives functions the attributes of their groups, which come last in the file. */
export function applyGroups({ groupedFunctions, attributes, lexer, module }: Reader): void {
  const avx = new AvxConvention(module);
  for (const { symbol, group, sawAvx, offset } of groupedFunctions) {
    symbol.attributes |= attributes.ofGroup(group);
    if ((sawAvx || attributes.enablesAvx(group)) && avx.mattersTo(symbol))
      lexer.refuse('passing a vector in an AVX register', offset);
  }
}
