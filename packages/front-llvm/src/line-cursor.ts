import { f32, f64, i16, i32, i64, i8, NO_VALUE, ptr, voidType } from '@spillway/ir';
import type { Block, Type, Value } from '@spillway/ir';
import { DENSE_DIGITS, type Lexer } from './lexer.js';
import type { Scope } from './scope.js';
import { Char, Class, classes, packed, Phrase } from './tokens.js';

/** In place of a number. */
export const ABSENT = -1;

/** More than any common line takes after its start or after a name, with the start of the next line. */
const LONGEST_LINE = 128;

const PTR = packed('ptr');
const I64 = packed('i64');
const I32 = packed('i32');
const I16 = packed('i16');
const I8 = packed('i8');
const FLOAT = new Phrase('float');
const DOUBLE = new Phrase('double');

/**
 * A place in a line, which moves over the bytes without disturbing the lexer and never fails. A number or a type that it
 * passes may be only the start of a longer token: the caller rules that out by what it asks for next.
 */
export class LineCursor {
  at: number = 0;
  line: number = 0;
  /** A line must start ahead of this, so that no read needs to test for the end of the file. */
  readonly limit: number;
  private readonly bytes: Uint8Array;
  private readonly view: DataView;

  constructor(
    private readonly lexer: Lexer,
    private readonly scope: Scope,
  ) {
    this.bytes = lexer.bytes;
    this.view = lexer.view;
    this.limit = lexer.bytes.length - LONGEST_LINE;
  }

  /** The four bytes at an offset in the source, as `packed` gives them. */
  wordAt(offset: number): number {
    return this.view.getInt32(offset);
  }

  accept(phrase: Phrase): boolean {
    const { at } = this;
    if (!phrase.standsAt(this.view, at)) return false;
    this.at = at + phrase.length;
    return true;
  }

  skip(char: Char): boolean {
    if (this.bytes[this.at] !== char) return false;
    this.at++;
    return true;
  }

  /** A number of a few digits, or `ABSENT`. */
  number(): number {
    const { bytes, at: start } = this;
    let at = start;
    let value = 0;
    for (let byte: Char = bytes[at]; byte >= Char.Zero && byte <= Char.Nine; byte = bytes[++at]) {
      value = 10 * value + byte - Char.Zero;
    }
    if (at === start || at - start > DENSE_DIGITS) return ABSENT;
    this.at = at;
    return value;
  }

  /** One of the commonest scalar types. Otherwise `void`, which no value has. */
  type(): Type {
    const { at } = this;
    const head = this.wordAt(at) >> 8;
    this.at = at + 3;
    if (head === PTR) return ptr;
    if (head === I32) return i32;
    if (head === I64) return i64;
    if (head === I16) return i16;
    this.at = at + 2;
    if (head >> 8 === I8) return i8;
    this.at = at;
    return this.accept(FLOAT) ? f32 : this.accept(DOUBLE) ? f64 : voidType;
  }

  /** The key of a name that starts with a letter, or `ABSENT`. */
  name(): number {
    const { lexer, at } = this;
    if (classes[this.bytes[at]] !== Class.Letter) return ABSENT;
    const { end } = lexer;
    const key = 2 * lexer.readName(at) + 1;
    this.at = lexer.end;
    lexer.end = end;
    return this.at < this.limit ? key : ABSENT;
  }

  /** The value whose number stands here, if it is defined and has this type. Otherwise `NO_VALUE`. */
  local(type: Type): Value {
    const number = this.number();
    return number === ABSENT ? NO_VALUE : this.scope.find(2 * number, type);
  }

  /** The key of the numbered label that follows `lead`. Negative if there is none. */
  label(lead: Phrase): Block {
    return (this.accept(lead) ? 2 * this.number() : ABSENT) as Block;
  }
}
