import { CompileError } from '@spillway/ir';
import { decode, HASH_MULTIPLIER, NameTable } from './name-table.js';
import { Word } from './words.js';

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

// prettier-ignore
export enum Char {
  Newline = 10, Return = 13, Space = 32, Bang = 33, Quote = 34, Hash = 35, Dollar = 36, Percent = 37, Star = 42, Plus = 43,
  Minus = 45, Dot = 46, Zero = 48, Nine = 57, Colon = 58, Semicolon = 59, At = 64, Backslash = 92, LowerC = 99,
}

// prettier-ignore
enum Class { Other, Blank, Newline, Punctuation, Sigil, Quote, Comment, Digit, Letter }

const classes = new Uint8Array(256);
function classify(characters: string, as: Class): void {
  for (let index = 0; index < characters.length; index++) classes[characters.charCodeAt(index)] = as;
}
classify(' \t\r\v\f\x1a', Class.Blank);
classify('\n', Class.Newline);
classify('()*,<=>[]{|}', Class.Punctuation);
classify('%@!#', Class.Sigil);
classify('"', Class.Quote);
classify(';', Class.Comment);
classify('0123456789', Class.Digit);
classify('abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ$._-', Class.Letter);

/** Numbers below this index arrays. A larger one is treated as a name. */
const DENSE_NUMBERS = 1 << 22;
const PADDING = 4;

/**
 * Reads one token at a time into its own fields. What follows a sigil becomes a *key*, fit to index an array:
 * twice the number for `%7`, and twice the index in `names` plus one for `%seven`.
 */
export class Lexer {
  token: Token = Token.End;
  /** `Word.None` unless the token is a word. A word that is no keyword is above `Word.Count`. */
  word: Word = Word.None;
  value: number = 0;
  /** Where the token starts and ends. */
  start: number = 0;
  end: number = 0;
  line: number = 1;
  lineStart: number = 0;
  readonly names: NameTable = new NameTable();
  /** The source, then a newline and zeros, so that no loop needs to test for the end. */
  readonly bytes: Uint8Array;
  readonly length: number;

  constructor(
    source: Uint8Array,
    readonly fileName: string,
  ) {
    this.length = source.length;
    this.bytes = new Uint8Array(source.length + PADDING);
    this.bytes.set(source);
    this.bytes[source.length] = Char.Newline;
  }

  next(): void {
    const { bytes } = this;
    let at = this.end;
    let kind: Class = classes[bytes[at]];
    for (; ; kind = classes[bytes[at]]) {
      if (kind === Class.Blank) at++;
      else if (kind === Class.Newline) {
        this.line++;
        this.lineStart = ++at;
      } else if (kind === Class.Comment) at = bytes.indexOf(Char.Newline, at);
      else break;
    }
    this.start = at;
    this.word = Word.None;
    if (kind === Class.Punctuation) {
      this.token = bytes[at];
      this.end = at + 1;
    } else if (kind === Class.Letter) this.readWord(at);
    else if (kind === Class.Sigil) this.readSigil(at);
    else if (kind === Class.Digit) this.readNumber(at, at);
    else this.readRare(at);
  }

  private readName(start: number): number {
    const { bytes } = this;
    let at = start;
    let hash = 0;
    for (let byte = bytes[at]; classes[byte] >= Class.Digit; byte = bytes[++at]) {
      hash = (Math.imul(hash, HASH_MULTIPLIER) + byte) | 0;
    }
    this.end = at;
    return this.names.intern(bytes, start, at - start, hash);
  }

  private readWord(start: number): void {
    const { bytes } = this;
    const first: Char = bytes[start];
    if (first === Char.Minus && classes[bytes[start + 1]] === Class.Digit) return this.readNumber(start, start + 1);
    const name = this.readName(start);
    const following: Char = bytes[this.end];
    if (following === Char.Colon) return this.makeLabel(2 * name + 1);
    if (first <= Char.Dot || following === Char.Quote) return this.readRareWord(name);
    this.token = Token.Word;
    this.word = name;
  }

  private readRareWord(name: number): void {
    const text = this.text();
    if (text === '...') this.token = Token.Ellipsis;
    else if (text === 'c' || text.startsWith('$')) {
      this.token = text === 'c' ? Token.Bytes : Token.Comdat;
      if (this.bytes[this.end] === Char.Quote) this.skipString(this.end);
    } else {
      this.token = Token.Word;
      this.word = name;
    }
  }

  private makeLabel(key: number): void {
    this.token = Token.Label;
    this.value = key;
    this.end++;
  }

  /** Reads digits into `value`, and says whether they were few enough and nothing but digits. */
  private readDigits(start: number): boolean {
    const { bytes } = this;
    let at = start;
    let value = 0;
    for (let byte = bytes[at]; classes[byte] === Class.Digit; byte = bytes[++at]) {
      value = (Math.imul(value, 10) + byte - Char.Zero) | 0;
    }
    this.value = value;
    this.end = at;
    return at > start && at - start <= 9 && classes[bytes[at]] !== Class.Letter;
  }

  private readKey(start: number): number {
    if (this.readDigits(start) && this.value < DENSE_NUMBERS) return 2 * this.value;
    if (classes[this.bytes[start]] >= Class.Digit) return 2 * this.readName(start) + 1;
    if (this.bytes[start] !== Char.Quote) this.fail(`expected a name after '${this.text()}'`);
    this.skipString(start);
    return this.quotedKey();
  }

  private quotedKey(): number {
    const name = this.stringBytes();
    if (name.length === 0 || name.includes(0)) this.fail('a name cannot be empty or hold a zero byte');
    return 2 * this.names.internAll(name) + 1;
  }

  private readSigil(start: number): void {
    const sigil: Char = this.bytes[start];
    if (sigil === Char.Percent || sigil === Char.At) {
      this.token = sigil === Char.At ? Token.Global : Token.Local;
      this.value = this.readKey(start + 1);
    } else if (this.readDigits(start + 1)) {
      this.token = sigil === Char.Bang ? Token.MetadataNumber : Token.Group;
    } else if (classes[this.bytes[start + 1]] >= Class.Digit) {
      this.token = sigil === Char.Bang ? Token.MetadataName : Token.DebugRecord;
      this.value = this.readName(start + 1);
    } else if (sigil === Char.Bang) this.token = Token.Bang;
    else this.fail("expected a number after '#'");
  }

  private readNumber(start: number, digits: number): void {
    const { bytes } = this;
    this.token = Token.Integer;
    if (!this.readDigits(digits)) {
      this.token = Token.Number;
      while (classes[bytes[this.end]] >= Class.Digit || bytes[this.end] === Char.Plus) this.end++;
    }
    if (bytes[this.end] === Char.Colon) this.makeLabel(this.readKey(start));
    else if (digits > start) this.value = -this.value | 0;
  }

  private readRare(at: number): void {
    const byte: Char = this.bytes[at];
    if (at >= this.length) {
      this.token = Token.End;
      this.start = this.end = this.length;
    } else if (byte === Char.Quote) {
      this.token = Token.String;
      this.skipString(at);
      if (this.bytes[this.end] === Char.Colon) this.makeLabel(this.quotedKey());
    } else if (byte === Char.Plus && classes[this.bytes[at + 1]] === Class.Digit) this.readNumber(at + 1, at + 1);
    else if (byte > Char.Space && byte < 127) this.fail(`unexpected character '${String.fromCharCode(byte)}'`);
    else this.fail(`unexpected byte 0x${byte.toString(16)}: outside comments and strings LLVM IR is plain ASCII`);
  }

  private skipString(quote: number): void {
    const { bytes } = this;
    let at = quote + 1;
    for (; bytes[at] !== Char.Quote; at++) {
      if (bytes[at] !== Char.Newline) continue;
      if (at === this.length) this.fail('this string has no closing quote');
      this.line++;
      this.lineStart = at + 1;
    }
    this.end = at + 1;
  }

  /** What stands between the token's quotes, with its escapes undone. */
  stringBytes(): Uint8Array {
    const { bytes } = this;
    const from = bytes.indexOf(Char.Quote, this.start) + 1;
    const to = this.end - 1;
    const contents = new Uint8Array(to - from);
    let length = 0;
    for (let at = from; at < to; at++) {
      let byte = bytes[at];
      if (byte === Char.Return && bytes[at + 1] === Char.Newline) continue;
      if (byte === Char.Backslash) {
        const escaped = 16 * hexDigit(bytes[at + 1]) + hexDigit(bytes[at + 2]);
        if (bytes[at + 1] === Char.Backslash) at++;
        else if (escaped >= 0) {
          byte = escaped;
          at += 2;
        }
      }
      contents[length++] = byte;
    }
    return contents.subarray(0, length);
  }

  /** The token as it was written. */
  text(): string {
    return decode(this.bytes.subarray(this.start, this.end));
  }

  /** The name or number that a key stands for. */
  keyText(key: number): string {
    return key & 1 ? this.names.text(key >> 1) : String(key >> 1);
  }

  /** Whether the token is of this kind. A method, because the compiler would not know that `next` changes `token`. */
  at(token: Token): boolean {
    return this.token === token;
  }

  atWord(word: Word): boolean {
    return this.word === word;
  }

  accept(token: Token): boolean {
    if (this.token !== token) return false;
    this.next();
    return true;
  }

  acceptWord(word: Word): boolean {
    if (this.word !== word) return false;
    this.next();
    return true;
  }

  /** Passes a punctuation mark. */
  expect(token: Token): void {
    if (this.token !== token) this.expected(`'${String.fromCharCode(token)}'`);
    this.next();
  }

  expectWord(word: Word): void {
    if (this.word !== word) this.expected(`'${Word[word]}'`);
    this.next();
  }

  /** Passes a token of the given kind, and gives its `value`. */
  take(token: Token, description: string): number {
    if (this.token !== token) this.expected(description);
    const { value } = this;
    this.next();
    return value;
  }

  takeString(): string {
    if (this.token !== Token.String) this.expected('a string');
    const text = decode(this.stringBytes());
    this.next();
    return text;
  }

  /** A number that is not negative. It is exact below 2⁵³, and the caller sets a lower limit. */
  takeCount(): number {
    const count = this.token === Token.Number && /^\d+$/.test(this.text()) ? Number(this.text()) : this.value;
    if ((this.token !== Token.Integer && count === this.value) || count < 0) this.expected('a whole number');
    this.next();
    return count;
  }

  /** Passes one token or, from an opening bracket of any shape, all up to its partner. */
  skipBalanced(): void {
    const { start } = this;
    let depth = 0;
    do {
      if (this.token === Token.End)
        this.fail(depth > 0 ? 'this bracket is never closed' : 'unexpected end of file', start);
      depth += bracketDepth(this.token);
      this.next();
    } while (depth > 0);
  }

  /** Goes on from `offset`, which must lie on the current line. */
  skipTo(offset: number): void {
    this.end = offset;
    this.next();
  }

  /** Runs `read` on the text at `offset`, then comes back to the current token. */
  detour<Result>(offset: number, read: () => Result): Result {
    const { token, word, value, start, end, line, lineStart } = this;
    this.skipTo(offset);
    const result = read();
    Object.assign(this, { token, word, value, start, end, line, lineStart });
    return result;
  }

  expected(what: string): never {
    const found = this.token === Token.End ? 'the end of the file' : `'${shorten(this.text())}'`;
    return this.fail(`expected ${what}, found ${found}`);
  }

  /** Refuses something that is valid LLVM. */
  refuse(what: string, offset: number = this.start): never {
    return this.fail(`${what} is not supported`, offset);
  }

  fail(message: string, offset: number = this.start): never {
    let line = 1;
    let lineStart = 0;
    for (let at = 0; at < offset; at++) {
      if (this.bytes[at] !== Char.Newline) continue;
      line++;
      lineStart = at + 1;
    }
    const printable = message.replace(/\p{Cc}/gu, ' ');
    const column = offset - lineStart + 1;
    throw new CompileError([{ severity: 'error', message: printable, file: this.fileName, line, column }]);
  }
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
function hexDigit(byte: number): number {
  if (classes[byte] === Class.Digit) return byte - Char.Zero;
  const letter = (byte | 32) - 97;
  return letter >= 0 && letter < 6 ? letter + 10 : -256;
}

/** Text cut to a length that suits a message. */
export function shorten(text: string): string {
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}
