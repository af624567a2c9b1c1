import { CompileError, declareLibraryFunction, sourceBytes, type Module } from '@spillway/ir';
import { skipUseListOrder } from './function-body.js';
import { applyGroups, readFunction } from './functions.js';
import { Lexer } from './lexer.js';
import { limits } from './limits.js';
import { Reader } from './reader.js';
import { Char, Token } from './tokens.js';
import { readGlobal, resolveAliases } from './variables.js';
import { Word } from './words.js';

/** How to read a module. */
export interface ParseOptions {
  /** The name that diagnostics and locations give the text. */
  readonly fileName?: string | undefined;
  /** Keeps the names of values and blocks, for people to read. */
  readonly keepNames?: boolean | undefined;
  /** Locates code by its `!dbg` metadata, where it has any, rather than by its line in the text. */
  readonly debugLocations?: boolean | undefined;
}

/** Reads textual LLVM IR into a verified module. Throws a `CompileError` at the first thing that is wrong or unsupported. */
export function parseLlvm(text: string | Uint8Array, options: ParseOptions = {}): Module {
  const fileName = options.fileName ?? '<input>';
  const lexer = new Lexer(checkedSource(text, fileName), fileName);
  const reader = new Reader(lexer, options.keepNames ?? false, options.debugLocations ?? false);
  lexer.next();
  while (lexer.token !== Token.End) readTopLevel(reader);

  reader.symbols.checkAllDeclared();
  reader.symbols.checkAllLabelsExist();
  resolveAliases(reader);
  applyGroups(reader);
  resolveLibraryCalls(reader);
  reader.callSites.finish(reader.attributes);
  reader.tailCalls.mark();
  applyBranchWeights(reader);
  reader.debugLocations?.apply(reader.module.locations);
  return reader.module;
}

function resolveLibraryCalls({ module, libraryCalls }: Reader): void {
  for (const { fn, call, name } of libraryCalls)
    fn.setOperand(call, 0, fn.global(declareLibraryFunction(module, name, fn.callSite(call).signature)));
}

/** Bare bitcode, and bitcode in its wrapper. */
const bitcodeMagics = ['66,67,192,222', '222,192,23,11'];

function checkedSource(text: string | Uint8Array, file: string): Uint8Array {
  const reject = (message: string): never => {
    throw new CompileError([{ severity: 'error', message, file, line: 0, column: 0 }]);
  };
  if (text.length > limits.fileBytes) reject(`a file can have at most ${limits.fileBytes} bytes; split the module`);
  const bytes = sourceBytes(text);
  if (bitcodeMagics.includes(bytes.subarray(0, 4).join())) {
    reject(
      'this is LLVM bitcode, and Spillway reads IR as text: convert it with llvm-dis, or give clang -S with -emit-llvm',
    );
  }
  return bytes.includes(Char.Newline) ? bytes : bytes.map((byte) => (byte === Char.Return ? Char.Newline : byte));
}

function readTopLevel(reader: Reader): void {
  const { lexer } = reader;
  const { token, word } = lexer;
  if (token === Token.MetadataNumber || token === Token.MetadataName) reader.metadata.readDefinition();
  else if (token === Token.Global) readGlobal(reader);
  else if (token === Token.Local) reader.types.readDefinition();
  else if (word === Word.define || word === Word.declare) readFunction(reader);
  else if (word === Word.attributes) reader.attributes.readGroup();
  else if (word === Word.target) readTarget(reader);
  else if (word === Word.uselistorder || word === Word.uselistorder_bb) skipUseListOrder(reader);
  else if (lexer.acceptWord(Word.source_filename)) {
    lexer.expect(Token.Equals);
    lexer.takeString();
  } else if (lexer.accept(Token.Comdat)) {
    lexer.expect(Token.Equals);
    lexer.expectWord(Word.comdat);
    lexer.take(Token.Word, 'the kind of a comdat');
  } else if (lexer.acceptWord(Word.module)) {
    const { start } = lexer;
    lexer.expectWord(Word.asm);
    if (lexer.takeString().trim() !== '') lexer.refuse('assembly at the top level (module asm)', start);
  } else lexer.expected('a function, a global, a type or metadata');
}

const OUR_TRIPLE = /^$|^(x86_64|amd64)(-(pc|unknown|none|elf))*$|^(x86_64|amd64)-(.*-)?linux(?!.*x32$)/;

function readTarget({ lexer, types }: Reader): void {
  lexer.next();
  const isTriple = lexer.acceptWord(Word.triple);
  if (!isTriple) lexer.expectWord(Word.datalayout);
  lexer.expect(Token.Equals);
  const { start } = lexer;
  const text = lexer.takeString();
  const advice = 'Spillway compiles for x86-64 Linux: give clang --target=x86_64-linux-gnu';
  if (isTriple && !OUR_TRIPLE.test(text)) {
    lexer.fail(
      `this file is for ${text}, but ${advice}, or remove the target lines if the code suits any target`,
      start,
    );
  }
  if (!isTriple) types.alignsWideIntegersTo8 = text !== '' && !text.includes('i128:128');
  // The triple comes second, and makes the better message.
  if (!isTriple && !lexer.atWord(Word.target) && /(^|-)(E|p0?:(16|32))/.test(text)) {
    lexer.fail(`this data layout is big-endian or has short pointers, but ${advice}`, start);
  }
}

function applyBranchWeights({ profiledBranches, metadata }: Reader): void {
  const known = new Map<number, number[]>();
  for (const { fn, block, node } of profiledBranches) {
    const weights = known.get(node) ?? metadata.branchWeights(node);
    known.set(node, weights);
    if (weights.length > 1 && weights.length === fn.successors[block].length) fn.weights[block] = [...weights];
  }
}
