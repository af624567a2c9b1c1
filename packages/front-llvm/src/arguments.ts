import type { Value } from '@spillway/ir';
import { readOperand } from './operands.js';
import type { Reader } from './reader.js';
import { Token } from './tokens.js';

/** The arguments of an intrinsic or of inline assembly, with the `align` of each (or 1). */
export interface Arguments {
  readonly values: Value[];
  readonly alignments: number[];
}

/** Reads a list of arguments, and passes the attributes after it. */
export function readArguments(reader: Reader): Arguments {
  const { lexer, attributes } = reader;
  const values: Value[] = [];
  const alignments: number[] = [];
  lexer.expect(Token.OpenParen);
  if (!lexer.at(Token.CloseParen)) {
    do {
      const type = reader.types.readValueType();
      attributes.readPassing();
      alignments.push(Math.max(attributes.align, 1));
      values.push(readOperand(reader, type));
    } while (lexer.accept(Token.Comma));
  }
  lexer.expect(Token.CloseParen);
  attributes.readFunctionAttributes();
  return { values, alignments };
}
