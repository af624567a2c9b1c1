// Global variables and aliases.

import { GlobalSymbol, Linkage, ptr, type Data, type Initializer, type Type } from '@spillway/ir';
import { InitializerReader, linkTimeValue, readCheckedConstant } from './initializers.js';
import { mayDeclare, readClause, readProperties } from './linkage.js';
import type { Reader } from './reader.js';
import { Token } from './tokens.js';
import { Word } from './words.js';

/** Reads a line that starts with `@name =`. */
export function readGlobal(reader: Reader): void {
  const { lexer } = reader;
  const { start } = lexer;
  const location = reader.here();
  const key = lexer.take(Token.Global, 'a name');
  const name = lexer.keyText(key);
  lexer.expect(Token.Equals);
  const isDeclaration = lexer.word === Word.external || lexer.word === Word.extern_weak;
  const isList = name.startsWith('llvm.');
  if (lexer.word === Word.appending && !isList) lexer.refuse('appending linkage');
  const properties = readProperties(reader);
  const isSetFromOutside = lexer.acceptWord(Word.externally_initialized);
  const { word } = lexer;
  if (word === Word.ifunc) lexer.refuse('ifunc');
  if (word < Word.global || word > Word.alias) lexer.expected("'global', 'constant' or 'alias'");
  lexer.next();

  // LLVM's own lists, such as `llvm.used`, are no symbols of the module.
  const symbol = isList ? new GlobalSymbol(-1, name) : reader.symbols.declare(key, start);
  const isNew = mayDeclare(reader, symbol, !isDeclaration || word === Word.alias, start);
  if (symbol.signature !== undefined) lexer.fail(`@${name} is already a function`, start);
  if (word === Word.alias) readAliasee(reader, symbol, start);
  else {
    const type = isDeclaration ? reader.types.readExternal() : reader.types.read();
    properties.align = type.align;
    if (!isDeclaration) symbol.data = new InitializerReader(reader, symbol, type).read();
    if (isList && symbol.data !== undefined) applyList(reader, name, type, symbol.data, start);
  }
  while (lexer.accept(Token.Comma)) {
    if (lexer.at(Token.MetadataName)) reader.metadata.readAttachment();
    else if (!readClause(reader, properties)) lexer.expected("'align', 'section', 'comdat' or metadata");
  }
  reader.attributes.readFunctionAttributes();
  if (
    properties.linkage === Linkage.Common &&
    (symbol.data?.references.length !== 0 || symbol.data.bytes.some(Boolean))
  ) {
    lexer.fail('a common variable must start as zeros', start);
  }
  if (isNew) Object.assign(symbol, properties, { location, constant: word === Word.constant && !isSetFromOutside });
}

function readAliasee(reader: Reader, symbol: GlobalSymbol, start: number): void {
  const { lexer } = reader;
  reader.types.skip();
  lexer.expect(Token.Comma);
  const isExpression = lexer.word >= Word.add && lexer.word <= Word.getelementptr;
  reader.constantDepth++;
  const value = readCheckedConstant(reader, isExpression ? ptr : reader.types.readValueType());
  reader.constantDepth--;
  const { target, base, addend } = linkTimeValue(reader, value, start);
  if (target === undefined || base !== undefined)
    return lexer.fail('an alias must stand for a place in a symbol', start);
  symbol.alias = { target, offset: Number(addend) };
  reader.aliases.push({ symbol, offset: start });
}

/** Makes every alias name a function or variable directly. */
export function resolveAliases(reader: Reader): void {
  for (const { symbol, offset: place } of reader.aliases) {
    const chain = new Set<GlobalSymbol>();
    let target = symbol;
    for (; target.alias !== undefined; target = target.alias.target) {
      if (chain.has(target)) reader.lexer.fail(`the alias @${symbol.name} leads round in a circle`, place);
      chain.add(target);
    }
    if (!target.isDefined) reader.lexer.fail(`an alias needs @${target.name} to be defined in this file`, place);
    let offset = 0;
    for (const link of [...chain].reverse()) {
      offset += link.alias?.offset ?? 0;
      link.alias = { target, offset };
    }
    symbol.signature = target.signature;
  }
}

function applyList(reader: Reader, name: string, type: Type, data: Data, start: number): void {
  const { module } = reader;
  if (name === 'llvm.used' || name === 'llvm.compiler.used')
    for (const { target } of data.references) target.used = true;
  else if (name === 'llvm.global_ctors') addInitializers(module.constructors, type.element, data);
  else if (name === 'llvm.global_dtors') addInitializers(module.destructors, type.element, data);
  else if (name !== 'llvm.global.annotations') reader.lexer.refuse(`the variable @${name}`, start);
}

/** Each entry is `{ i32 priority, ptr function, ptr data }`. */
function addInitializers(list: Initializer[], entry: Type, { bytes, references }: Data): void {
  for (const { offset, target } of references) {
    if (offset % entry.size !== entry.offsets[1]) continue;
    const priority = bytes
      .subarray(offset - entry.offsets[1])
      .subarray(0, 4)
      .reduceRight((sum, byte) => 256 * sum + byte, 0);
    list.push({ priority, target });
  }
}
