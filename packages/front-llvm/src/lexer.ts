import { CompileError } from '@spillway/ir';
import { decode, NameTable } from './name-table.js';
import {
  bracketDepth,
  Char,
  Class,
  classes,
  hexDigit,
  nameTokens,
  numberTokens,
  Token,
  type Phrase,
} from './tokens.js';
import { Word } from './words.js';

/** Numbers below this index arrays. A larger one is treated as a name. */
const DENSE_NUMBERS = 1 << 22;
/** No number of this many digits is that large. */
export const DENSE_DIGITS = 6;

/** A view of an array up to this long would move it out of V8's heap, which costs more than a copy. */
const LONGEST_IN_HEAP = 64;

const FOUR_SPACES = 0x20202020;

/** A label may start like one of these. */
const NAMED_FLOAT = /^[-+](?:(?:inf|qnan)(?![-\w$.:])|s?nan\(\w*\))/;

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
  /** Ends in a newline, so that only a loop that passes one needs to test for the end. */
  readonly bytes: Uint8Array;
  readonly view: DataView;
  private readonly size: number;
  private readonly names: NameTable;

  constructor(
    source: Uint8Array,
    readonly fileName: string,
  ) {
    if (source.at(-1) === Char.Newline) this.bytes = new Uint8Array(source.buffer, source.byteOffset, source.length);
    else {
      this.bytes = new Uint8Array(source.length + 1).fill(Char.Newline);
      this.bytes.set(source);
    }
    this.size = this.bytes.length;
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.size);
    this.names = new NameTable(this.bytes, this.view);
  }

  /**
   * Reads the next token. V8 optimises this early, and starts over whenever a line of it first runs after that. So it
   * holds only the paths that the first lines of any file take, and leaves by one door for all the rest.
   */
  next(): void {
    const { bytes } = this;
    let at = this.end;
    let byte: Char = bytes[at];
    for (; byte <= Char.Space; byte = bytes[++at]) {
      if (byte === Char.Space) continue;
      if (byte !== Char.Newline || at + 1 === this.size) break;
      this.line++;
      this.lineStart = at + 1;
    }
    this.start = at;
    let kind: Class = classes[byte];
    if (kind === Class.Punctuation) {
      this.token = bytes[at];
      this.word = Word.None;
      this.end = at + 1;
      return;
    }
    const first = byte;
    if (kind === Class.Sigil) kind = classes[(byte = bytes[++at])];
    const from = at;
    let value = 0;
    if (kind === Class.Letter) {
      do value = (value << 7) ^ (value >>> 25) ^ byte;
      while ((kind = classes[(byte = bytes[++at])]) >= Class.Digit);
      if (kind !== Class.Joiner) {
        const name = this.names.at(from, at - from, value);
        const token = (this.token = nameTokens[first]);
        this.word = token === Token.Word ? name : Word.None;
        this.value = token <= Token.Label ? 2 * name + 1 : name;
        this.end = at;
        return;
      }
    } else if (kind === Class.Digit) {
      do value = (10 * value + byte - Char.Zero) & (DENSE_NUMBERS - 1);
      while ((kind = classes[(byte = bytes[++at])]) === Class.Digit);
      if (kind < Class.Joiner && at - from <= DENSE_DIGITS) {
        const token = (this.token = numberTokens[first]);
        this.word = Word.None;
        this.value = (token <= Token.Label ? 2 : 1) * value;
        this.end = at;
        return;
      }
    }
    this.readRare(this.start);
  }

  /** Passes comments and blanks of every kind. */
  private skipSpace(start: number): void {
    const { bytes } = this;
    let at = start;
    for (let kind: Class = classes[bytes[at]]; kind <= Class.Comment; kind = classes[bytes[at]]) {
      if (kind === Class.Blank) at++;
      else if (kind === Class.Comment) at = this.endOfComment(at);
      else if (at + 1 < this.size) {
        this.line++;
        this.lineStart = ++at;
      } else {
        this.token = Token.End;
        this.start = this.end = at;
        return;
      }
    }
    this.skipTo(at);
  }

  /** A comment runs from `;` to the end of the line, or is closed as in C. */
  private endOfComment(start: number): number {
    const { bytes } = this;
    if (bytes[start] !== Char.Slash) return bytes.indexOf(Char.Newline, start);
    if (bytes[start + 1] !== Char.Star) this.fail("unexpected character '/'", start);
    let at = start + 2;
    for (; bytes[at] !== Char.Star || bytes[at + 1] !== Char.Slash; at++) {
      // Types and metadata are searched for by the starts of lines.
      if (bytes[at] === Char.Newline) this.refuse('a /* comment that is not closed on its line', start);
    }
    return at + 2;
  }

  /** Gives the number of the name at `start`, and sets `end`. Each byte has seven bits, and turns the hash by as many. */
  readName(start: number): number {
    const { bytes } = this;
    let at = start;
    let hash = 0;
    while (classes[bytes[at]] >= Class.Digit) hash = (hash << 7) ^ (hash >>> 25) ^ bytes[at++];
    this.end = at;
    return this.names.at(start, at - start, hash);
  }

  private readWord(start: number): void {
    const name = this.readName(start);
    const after: Char = this.bytes[this.end];
    if (after === Char.Colon) return this.makeLabel(2 * name + 1);
    const text = this.names.text(name);
    if (text.startsWith('-')) this.fail("unexpected character '-'");
    if (text === '...') this.token = Token.Ellipsis;
    else if (text === 'c' || text.startsWith('$')) {
      this.token = text === 'c' ? Token.Bytes : Token.Comdat;
      if (after === Char.Quote) this.skipString(this.end);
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
    return at > start && at - start <= 9 && classes[bytes[at]] < Class.Digit;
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
    return 2 * this.names.quoted(name) + 1;
  }

  private readSigil(start: number): void {
    const sigil: Char = this.bytes[start];
    this.token = numberTokens[sigil];
    if (this.token <= Token.Label) this.value = this.readKey(start + 1);
    else if (this.readDigits(start + 1)) return;
    else if (classes[this.bytes[start + 1]] >= Class.Digit) {
      this.token = nameTokens[sigil];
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
    const isDense = this.token === Token.Integer && digits === start && this.value < DENSE_NUMBERS;
    if (bytes[this.end] === Char.Colon) this.makeLabel(isDense ? 2 * this.value : this.readKey(start));
    else if (digits > start) this.value = -this.value | 0;
  }

  /** Passes a signed infinity or NaN, if one starts here. */
  private readNamedFloat(start: number): boolean {
    const found = NAMED_FLOAT.exec(decode(this.bytes.subarray(start, start + 64)));
    if (found !== null) this.end = start + found[0].length;
    return found !== null;
  }

  private readRare(at: number): void {
    const byte: Char = this.bytes[at];
    const kind: Class = classes[byte];
    this.word = Word.None;
    if (kind <= Class.Comment) return this.skipSpace(at);
    const digitFollows = classes[this.bytes[at + 1]] === Class.Digit;
    if (kind === Class.Sigil) this.readSigil(at);
    else if (kind === Class.Digit) this.readNumber(at, at);
    else if (byte === Char.Minus && digitFollows) this.readNumber(at, at + 1);
    else if ((byte === Char.Plus || byte === Char.Minus) && this.readNamedFloat(at)) this.token = Token.Number;
    else if (kind >= Class.Letter) this.readWord(at);
    else if (byte === Char.Quote) {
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
    if (length === to - from) return contents;
    return to - from <= LONGEST_IN_HEAP ? contents.slice(0, length) : contents.subarray(0, length);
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

  /** Passes several tokens at once if they are written just so, up to a space. The caller must also take them singly. */
  acceptPhrase(phrase: Phrase): boolean {
    const { start, view } = this;
    const end = start + phrase.length;
    if (end > this.size || !phrase.standsAt(view, start)) return false;
    this.end = end;
    this.next();
    return true;
  }

  /** Passes a punctuation mark. */
  expect(token: Token): void {
    if (this.token !== token) this.expected(`'${String.fromCharCode(token)}'`);
    this.next();
  }

  /** Passes the current token, and the punctuation mark that must follow it. */
  nextThen(mark: Token): void {
    const { bytes, end } = this;
    const isAdjacent = bytes[end] === Char.Space && bytes[end + 1] === mark;
    if (isAdjacent) this.end = end + 2;
    this.next();
    if (!isAdjacent) this.expect(mark);
  }

  /** Passes a label, with the padding and the comment that LLVM prints after one, and gives its key. */
  takeLabel(): number {
    const { bytes, view, value } = this;
    let at = this.end;
    for (const last = this.size - 4; at < last && view.getInt32(at) === FOUR_SPACES;) at += 4;
    while (bytes[at] === Char.Space) at++;
    this.skipTo(bytes[at] === Char.Semicolon ? bytes.indexOf(Char.Newline, at) : at);
    return value;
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
    let count = this.value;
    if (this.token !== Token.Integer || count < 0) {
      if (this.token !== Token.Number || !/^\d+$/.test(this.text())) this.expected('a whole number');
      count = Number(this.text());
    }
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
