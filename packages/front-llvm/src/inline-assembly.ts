// Inline assembly with an empty template, which C programs use to stop the optimiser. It runs no instruction, so an
// output that is tied to an input is that input, and any other output is whatever happened to be there.

import { i64, NO_VALUE, Op, ptr, TypeKind, voidType, type Builder, type Type, type Value } from '@spillway/ir';
import { readArguments } from './arguments.js';
import { shorten } from './lexer.js';
import { assemble } from './operands.js';
import type { Reader } from './reader.js';
import { Token } from './tokens.js';
import { Word } from './words.js';

interface Output {
  /** Where an indirect output goes; `NO_VALUE` for one that is part of the call's result. */
  readonly address: Value;
  readonly namesRegister: boolean;
  tiedInput: Value;
}

/** Reads from `asm` to the end of the call. */
export function readInlineAssembly(reader: Reader, result: Type): Value {
  const { lexer, build, fn } = reader;
  const { start } = lexer;
  do lexer.next();
  while (lexer.at(Token.Word) && lexer.word !== Word.call);
  const template = lexer.takeString();
  if (template.replace(/#.*/g, '').trim() !== '')
    lexer.refuse(`inline assembly ("${shorten(template.trim())}")`, start);
  lexer.expect(Token.Comma);
  const constraints = lexer
    .takeString()
    .split(',')
    .filter((constraint) => constraint !== '' && !constraint.startsWith('~'));
  const { values } = readArguments(reader);
  const malformed = (): never => lexer.fail('the constraints of this inline assembly do not match its operands', start);

  const outputs: Output[] = [];
  const untied: Value[] = [];
  let used = 0;
  for (const constraint of constraints) {
    const isOutput = constraint.startsWith('=');
    const argument = isOutput && !constraint.includes('*') ? NO_VALUE : (values[used++] ?? malformed());
    if (constraint.includes('@cc')) lexer.refuse('a flag output of inline assembly', start);
    if (isOutput) outputs.push({ address: argument, namesRegister: constraint.includes('{'), tiedInput: NO_VALUE });
    const tie = isOutput ? undefined : /^%?(\d+)/.exec(constraint)?.[1];
    if (tie !== undefined) (outputs[Number(tie)] ?? malformed()).tiedInput = argument;
    else if (argument !== NO_VALUE) untied.push(argument);
  }
  const direct = outputs.filter((output) => output.address === NO_VALUE);
  const types = direct.length > 1 ? result.fields : result === voidType ? [] : [result];
  if (used !== values.length || direct.length !== types.length) malformed();

  // Tied inputs are stored first, because the barriers below are what may read the memory.
  const opaque = (input: Value): Value => build.emit(Op.Barrier, fn.type(input), input);
  for (const { address, tiedInput } of outputs) {
    if (address !== NO_VALUE && tiedInput !== NO_VALUE) build.store(address, opaque(tiedInput), 1);
  }
  for (const input of untied) build.emit(Op.Barrier, voidType, input);
  const results = direct.map(({ tiedInput, namesRegister }, index) => {
    if (tiedInput !== NO_VALUE) return opaque(reinterpret(build, tiedInput, types[index]));
    if (namesRegister) lexer.refuse('reading a named register with inline assembly', start);
    return opaque(fn.zero(types[index]));
  });
  if (results.length === 0) return untied.length === 0 ? build.emit(Op.Barrier, voidType) : NO_VALUE;
  return results.length === 1 ? results[0] : assemble(build, result, results);
}

/** An input as the output that shares its register sees it. */
function reinterpret(build: Builder, value: Value, type: Type): Value {
  const from = build.fn.type(value);
  if (from === type) return value;
  if (from === ptr) return reinterpret(build, build.cast(Op.PtrToInt, value, i64), type);
  if (type === ptr) return build.cast(Op.IntToPtr, value, ptr);
  const bothIntegers = from.kind === TypeKind.Integer && type.kind === TypeKind.Integer;
  return bothIntegers ? build.resize(value, type, Op.ZExt) : build.cast(Op.Bitcast, value, type);
}
