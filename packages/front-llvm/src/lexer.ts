import { CompileError } from '@spillway/ir';
import { decode, HASH_MULTIPLIER, NameTable } from './name-table.js';
import { bracketDepth, Char, Class, classes, hexDigit, Token } from './tokens.js';
import { Word } from './words.js';

/** Numbers below this index arrays. A larger one is treated as a name. */
const DENSE_NUMBERS = 1 << 22;
/** No number of this many digits is that large. */
const DENSE_DIGITS = 6;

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
  /** Ends in a newline, so that only a loop that passes one needs to test for the end. */
  readonly bytes: Uint8Array;

  constructor(
    source: Uint8Array,
    readonly fileName: string,
  ) {
    if (source.at(-1) === Char.Newline) this.bytes = new Uint8Array(source.buffer, source.byteOffset, source.length);
    else {
      this.bytes = new Uint8Array(source.length + 1).fill(Char.Newline);
      this.bytes.set(source);
    }
  }

  /**
   * Reads the next token. The common ones are all read here, in one function that is too large for the JIT to inline:
   * compiling it into each of its callers would take longer than reading a large file.
   */
  next(): void {
    const { bytes } = this;
    let at = this.end;
    let byte: Char = bytes[at];
    let kind: Class = classes[byte];
    this.word = Word.None;
    while (kind <= Class.Comment) {
      if (kind === Class.Blank) at++;
      else if (kind === Class.Comment) while (bytes[++at] !== Char.Newline);
      else if (at + 1 === bytes.length) return this.readEnd(at);
      else {
        this.line++;
        this.lineStart = ++at;
      }
      kind = classes[(byte = bytes[at])];
    }
    const start = (this.start = at);
    const first = byte;
    if (kind === Class.Punctuation) {
      this.token = bytes[at];
      this.end = at + 1;
      return;
    }
    if (kind === Class.Sigil) kind = classes[(byte = bytes[++at])];
    const from = at;
    let value = 0;
    if (kind === Class.Digit) {
      do value = (Math.imul(value, 10) + byte - Char.Zero) | 0;
      while ((kind = classes[(byte = bytes[++at])]) === Class.Digit);
      if (at - from > DENSE_DIGITS || kind === Class.Letter || first === Char.Hash) return this.readRare(start);
      this.end = at;
      if (first === Char.Percent || first === Char.At) {
        this.token = first === Char.At ? Token.Global : Token.Local;
        this.value = 2 * value;
      } else if (byte === Char.Colon) this.makeLabel(2 * value);
      else {
        this.token = first === Char.Bang ? Token.MetadataNumber : Token.Integer;
        this.value = value;
      }
      return;
    }
    if (kind !== Class.Letter || first === Char.Minus || first === Char.Hash) return this.readRare(start);
    do value = (Math.imul(value, HASH_MULTIPLIER) + byte) | 0;
    while (classes[(byte = bytes[++at])] >= Class.Digit);
    const name = this.names.intern(bytes, from, at - from, value);
    this.end = at;
    if (from > start) {
      this.token = first === Char.Percent ? Token.Local : first === Char.At ? Token.Global : Token.MetadataName;
      this.value = first === Char.Bang ? name : 2 * name + 1;
    } else if (byte === Char.Colon) this.makeLabel(2 * name + 1);
    else if (first <= Char.Dot || byte === Char.Quote) this.readRareWord(name);
    else {
      this.token = Token.Word;
      this.word = name;
    }
  }

  private readEnd(at: number): void {
    this.token = Token.End;
    this.start = this.end = at;
  }

  private readName(start: number): number {
    for (this.end = start; classes[this.bytes[this.end]] >= Class.Digit;) this.end++;
    return this.names.internAll(this.bytes.subarray(start, this.end));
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
    const digitFollows = classes[this.bytes[at + 1]] === Class.Digit;
    if (classes[byte] === Class.Sigil) this.readSigil(at);
    else if (classes[byte] === Class.Digit) this.readNumber(at, at);
    else if (byte === Char.Minus && digitFollows) this.readNumber(at, at + 1);
    else if (byte === Char.Minus) {
      const name = this.readName(at);
      if (this.bytes[this.end] !== Char.Colon) this.fail("unexpected character '-'");
      this.makeLabel(2 * name + 1);
    } else if (byte === Char.Quote) {
      this.token = Token.String;
      this.skipString(at);
      if (this.bytes[this.end] === Char.Colon) this.makeLabel(this.quotedKey());
    } else if (byte === Char.Plus && digitFollows) this.readNumber(at + 1, at + 1);
    else if (byte > Char.Space && byte < 127) this.fail(`unexpected character '${String.fromCharCode(byte)}'`);
    else this.fail(`unexpected byte 0x${byte.toString(16)}: outside comments and strings LLVM IR is plain ASCII`);
  }

  private skipString(quote: number): void {
    const { bytes } = this;
    let at = quote + 1;
    for (; bytes[at] !== Char.Quote; at++) {
      if (bytes[at] !== Char.Newline) continue;
      if (at + 1 === bytes.length) this.fail('this string has no closing quote');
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
    const isLong = this.token === Token.Number && /^\d+$/.test(this.text());
    if (!isLong && (this.token !== Token.Integer || this.value < 0)) this.expected('a whole number');
    const count = isLong ? Number(this.text()) : this.value;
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

/** Text cut to a length that suits a message. */
export function shorten(text: string): string {
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}
