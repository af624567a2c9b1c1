/** The kinds of token. A punctuation mark is its own character code. */
// prettier-ignore
export enum Token {
  End, Word,
  /** `%name`, `@name`, `$name` and `name:`; `value` is a key. */
  Local, Global, Comdat, Label,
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
  Newline = 10, Return = 13, Space = 32, Bang = 33, Quote = 34, Hash = 35, Percent = 37, Star = 42, Plus = 43,
  Minus = 45, Dot = 46, Zero = 48, Colon = 58, At = 64, Backslash = 92,
}

/** What a byte can start. */
// prettier-ignore
export enum Class { Blank, Newline, Comment, Other, Punctuation, Sigil, Digit, Letter }

/** The `Class` of each byte. */
export const classes = new Uint8Array(256).fill(Class.Other);
function classify(characters: string, as: Class): void {
  for (let index = 0; index < characters.length; index++) classes[characters.charCodeAt(index)] = as;
}
classify(' \t\r\v\f\x1a', Class.Blank);
classify('\n', Class.Newline);
classify('()*,<=>[]{|}', Class.Punctuation);
classify('%@!#', Class.Sigil);
classify(';', Class.Comment);
classify('0123456789', Class.Digit);
classify('abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ$._-', Class.Letter);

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
