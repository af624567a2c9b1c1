/** The kinds of token. A punctuation mark is its own character code. */
// prettier-ignore
export enum Token {
  End,
  /** `%name`, `@name` and `name:`; `value` is a key. */
  Local, Global, Label,
  Word,
  /** `$name`. */
  Comdat,
  /** Up to nine digits; `value` is the number. */
  Integer,
  /** Any other number, to be read from its text. */
  Number,
  String,
  /** `c"…"`. */
  Bytes,
  /** `!name`, with the name in `value`; `!7` and `#7`, with the number in `value`. */
  MetadataName, MetadataNumber, Group,
  /** `#dbg_value` and its kin. */
  DebugRecord,
  Ellipsis,
  Bang = 33, OpenParen = 40, CloseParen = 41, Star = 42, Comma = 44, Less = 60, Equals = 61, Greater = 62,
  OpenBracket = 91, CloseBracket = 93, OpenBrace = 123, Bar = 124, CloseBrace = 125,
}

/** The bytes that the lexer asks for by name. */
// prettier-ignore
export enum Char {
  Newline = 10, Return = 13, Space = 32, Bang = 33, Quote = 34, Hash = 35, Percent = 37, CloseParen = 41, Star = 42,
  Plus = 43, Minus = 45, Slash = 47, Zero = 48, Nine = 57, Colon = 58, Semicolon = 59, Backslash = 92,
}

/**
 * What a byte can start. A `Joiner` makes a label or a string of the word that it follows. Names are made of the last
 * three, and seldom start with a `Mark`.
 */
// prettier-ignore
export enum Class { Blank, Newline, Comment, Other, Punctuation, Sigil, Joiner, Digit, Letter, Mark }

/** The `Class` of each byte. */
export const classes = new Uint8Array(256).fill(Class.Other);
/** By its first byte, the token that is a number or a name, with or without a sigil. */
export const numberTokens = new Uint8Array(256).fill(Token.Integer);
export const nameTokens = new Uint8Array(256).fill(Token.Word);

function enter(table: Uint8Array, characters: string, entry: Class | Token): void {
  for (let index = 0; index < characters.length; index++) table[characters.charCodeAt(index)] = entry;
}
enter(classes, ' \t\r\v\f\x1a', Class.Blank);
enter(classes, '\n', Class.Newline);
enter(classes, '()*,<=>[]{|}', Class.Punctuation);
enter(classes, ';/', Class.Comment);
enter(classes, ':"', Class.Joiner);
enter(classes, '0123456789', Class.Digit);
enter(classes, 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_', Class.Letter);
enter(classes, '$.-', Class.Mark);

function enterSigil(sigil: string, beforeNumber: Token, beforeName: Token): void {
  enter(classes, sigil, Class.Sigil);
  enter(numberTokens, sigil, beforeNumber);
  enter(nameTokens, sigil, beforeName);
}
enterSigil('%', Token.Local, Token.Local);
enterSigil('@', Token.Global, Token.Global);
enterSigil('!', Token.MetadataNumber, Token.MetadataName);
enterSigil('#', Token.Group, Token.DebugRecord);

/** Text that LLVM prints again and again, of four bytes or more. It is compared four bytes at a time. */
export class Phrase {
  readonly length: number;
  /** The first four bytes, the last four, and the rest in fours. Any of them may overlap the last. */
  private readonly head: number;
  private readonly tail: number;
  private readonly middle: number[] = [];
  private readonly tailStart: number;

  constructor(text: string) {
    this.length = text.length;
    this.tailStart = text.length - 4;
    this.head = packed(text.slice(0, 4));
    this.tail = packed(text.slice(-4));
    for (let at = 4; at < this.tailStart; at += 4) this.middle.push(packed(text.slice(at, at + 4)));
  }

  /** The source must be long enough to hold it there. */
  standsAt(source: DataView, start: number): boolean {
    return (
      source.getInt32(start) === this.head &&
      source.getInt32(start + this.tailStart) === this.tail &&
      (this.tailStart <= 4 || this.middleStandsAt(source, start + 4))
    );
  }

  private middleStandsAt(source: DataView, start: number): boolean {
    const { middle } = this;
    for (let index = 0; index < middle.length; index++) {
      if (source.getInt32(start + 4 * index) !== middle[index]) return false;
    }
    return true;
  }
}

/** Up to four characters as one big-endian number. */
export function packed(text: string): number {
  let word = 0;
  for (let at = 0; at < text.length; at++) word = (word << 8) | text.charCodeAt(at);
  return word;
}

/** 1 for an opening bracket, -1 for a closing one, otherwise 0. */
export function bracketDepth(token: Token): number {
  switch (token) {
    case Token.OpenParen:
    case Token.OpenBracket:
    case Token.OpenBrace:
    case Token.Less:
      return 1;
    case Token.CloseParen:
    case Token.CloseBracket:
    case Token.CloseBrace:
    case Token.Greater:
      return -1;
    default:
      return 0;
  }
}

/** Negative enough, for any other byte, that a pair which holds it is negative. */
export function hexDigit(byte: number): number {
  if (classes[byte] === Class.Digit) return byte - Char.Zero;
  const letter = (byte | 32) - 97;
  return letter >= 0 && letter < 6 ? letter + 10 : -256;
}
