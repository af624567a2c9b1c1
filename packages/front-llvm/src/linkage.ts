// What variables, aliases and functions share: the words before their type, and the clauses after it.

import { Linkage, Visibility, type GlobalSymbol } from '@spillway/ir';
import { readAlignment } from './attributes.js';
import type { Reader } from './reader.js';
import { Token } from './tokens.js';
import { Word } from './words.js';

/** The properties that a line gives its symbol. */
export type Properties = Pick<
  GlobalSymbol,
  'linkage' | 'visibility' | 'linkedLocally' | 'threadLocal' | 'unnamedAddress' | 'section' | 'align'
>;

const linkages = new Map<Word, Linkage>([
  [Word.private, Linkage.Private],
  [Word.internal, Linkage.Internal],
  [Word.extern_weak, Linkage.Weak],
  [Word.weak, Linkage.Weak],
  [Word.weak_odr, Linkage.Weak],
  // Unlike `linkonce_odr`, another definition may differ from this one.
  [Word.linkonce, Linkage.Weak],
  [Word.linkonce_odr, Linkage.LinkOnce],
  [Word.common, Linkage.Common],
  [Word.available_externally, Linkage.AvailableExternally],
]);

export function readProperties(reader: Reader): Properties {
  const { lexer } = reader;
  const properties: Properties = {
    linkage: Linkage.External,
    visibility: Visibility.Default,
    linkedLocally: false,
    threadLocal: false,
    unnamedAddress: false,
    section: undefined,
    align: 1,
  };
  for (let { word } = lexer; ; word = lexer.word) {
    if (word === Word.addrspace) reader.types.readAddressSpace();
    else if (word < Word.private || word > Word.local_unnamed_addr) return properties;
    else lexer.next();
    properties.linkage = linkages.get(word) ?? properties.linkage;
    if (word === Word.hidden) properties.visibility = Visibility.Hidden;
    else if (word === Word.protected) properties.visibility = Visibility.Protected;
    else if (word === Word.dso_local) properties.linkedLocally = true;
    else if (word === Word.unnamed_addr) properties.unnamedAddress = true;
    else if (word === Word.thread_local) {
      properties.threadLocal = true;
      if (lexer.at(Token.OpenParen)) lexer.skipBalanced();
    }
  }
}

/** Reads one clause such as `section "name"`, and says whether there was one. */
export function readClause(reader: Reader, properties: Properties): boolean {
  const { lexer } = reader;
  if (lexer.acceptWord(Word.align)) properties.align = readAlignment(lexer);
  else if (lexer.acceptWord(Word.section)) properties.section = lexer.takeString() || undefined;
  else if (lexer.acceptWord(Word.partition) || lexer.acceptWord(Word.code_model)) lexer.takeString();
  else if (lexer.acceptWord(Word.prefalign)) lexer.skipBalanced();
  else if (lexer.acceptWord(Word.comdat)) {
    if (lexer.at(Token.OpenParen)) lexer.skipBalanced();
    if (properties.linkage === Linkage.External) properties.linkage = Linkage.Weak;
  } else if (lexer.word >= Word.no_sanitize_address && lexer.word <= Word.sanitize_address_dyninit) lexer.next();
  else return false;
  return true;
}

/** Fails unless the symbol may take this definition or declaration, and says whether the line adds anything. */
export function mayDeclare(reader: Reader, symbol: GlobalSymbol, defines: boolean, offset: number): boolean {
  if (symbol.isDefined && defines) reader.lexer.fail(`@${symbol.name} is defined twice`, offset);
  return !symbol.isDefined;
}
