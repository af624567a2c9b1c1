import { FORMAT_VERSION } from './syntax.js';

/** Machine IR text that cannot be read. Lines and columns count from 1. */
export class ParseError extends Error {
  constructor(
    readonly reason: string,
    readonly line: number,
    readonly column: number,
  ) {
    super(`${line}:${column}: ${reason}`);
    this.name = 'ParseError';
  }
}

const BLANKS = /(?:[ \t\r\uFEFF]+|;[^\n]*)*/y;
const TOKEN = /->|[-+]?\d+(?:\.\d+)?e[-+]\d+|[-+]\d+|[\w.$]+|[^]/y;
const WORD = /^[\w.$]+$/;
const INTEGER = /^[-+]?\d+$/;
const NUMBER = /^\d+(?:\.\d+)?(?:e[-+]?\d+)?$/;
const MAX_SHOWN = 40;

/** Reads text a token at a time. The end of a line is the token `\n`, and the end of the text is the empty one. */
export class Scanner {
  token: string = '';
  /** Where the token starts. */
  offset: number = 0;

  constructor(private readonly text: string) {
    this.seek(0);
  }

  seek(offset: number): void {
    const { text } = this;
    BLANKS.lastIndex = offset;
    BLANKS.test(text);
    this.offset = TOKEN.lastIndex = BLANKS.lastIndex;
    this.token = text[this.offset] === '"' ? this.quoted() : (TOKEN.exec(text)?.[0] ?? '');
  }

  private quoted(): string {
    const { text } = this;
    let end = this.offset + 1;
    for (; text[end] !== '"'; end += text[end] === '\\' ? 2 : 1) {
      if (end >= text.length || text[end] === '\n') this.fail('this string is never closed');
    }
    return text.slice(this.offset, end + 1);
  }

  take(): string {
    const { token } = this;
    this.seek(this.offset + token.length);
    return token;
  }

  accept(token: string): boolean {
    if (this.token !== token) return false;
    this.take();
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.expected(`'${token}'`);
  }

  fail(reason: string, offset: number = this.offset): never {
    const lines = this.text.slice(0, offset).split('\n');
    throw new ParseError(reason, lines.length, lines[lines.length - 1].length + 1);
  }

  expected(what: string): never {
    const ending = this.token === '' ? 'the end of the text' : 'the end of the line';
    this.fail(`expected ${what}, found ${this.atLineEnd() ? ending : `'${this.token.slice(0, MAX_SHOWN)}'`}`);
  }

  atLineEnd(): boolean {
    return this.token === '\n' || this.token === '';
  }

  atInteger(): boolean {
    return INTEGER.test(this.token);
  }

  atNumber(): boolean {
    return NUMBER.test(this.token);
  }

  skipBlankLines(): void {
    while (this.accept('\n'));
  }

  endLine(): void {
    if (!this.atLineEnd()) this.expected('the end of the line');
    this.skipBlankLines();
  }

  /** Whether a token comes before the end of the line. */
  lineHas(token: string): boolean {
    const start = this.offset;
    while (!this.atLineEnd() && this.token !== token) this.take();
    const found = this.token === token;
    this.seek(start);
    return found;
  }

  integer(min: number = 0, max: number = Number.MAX_SAFE_INTEGER): number {
    if (!this.atInteger()) this.expected('a whole number');
    if (Number(this.token) < min || Number(this.token) > max) this.expected(`a number from ${min} to ${max}`);
    return Number(this.take());
  }

  signed32(): number {
    return this.integer(-(2 ** 31), 2 ** 31 - 1);
  }

  powerOfTwo(max: number = 2 ** 32): number {
    if (!Number.isInteger(Math.log2(Number(this.token)))) this.expected('a power of two');
    return this.integer(1, max);
  }

  /** A number that is not negative. */
  number(): number {
    if (!this.atNumber() || !Number.isFinite(Number(this.token))) this.expected('a number');
    return Number(this.take());
  }

  /** The position of the next token among some words. */
  oneOf(words: readonly string[]): number {
    if (!words.includes(this.token)) this.expected(`one of ${words.join(', ')}`);
    return words.indexOf(this.take());
  }

  /** A word, or any text in quotes. */
  name(): string {
    if (WORD.test(this.token)) return this.take();
    if (!this.token.startsWith('"')) this.expected('a name');
    let name: string;
    try {
      name = String(JSON.parse(this.token));
    } catch {
      this.fail('this string has a bad escape or a raw control character');
    }
    this.take();
    return name;
  }

  /** Reads the opening line `mir 1`. Text without one is taken to be of version 1. */
  version(): void {
    this.skipBlankLines();
    if (!this.accept('mir')) return;
    const { offset } = this;
    const version = this.integer(1);
    if (version > FORMAT_VERSION) {
      this.fail(`this is machine IR of version ${version}, and this release reads up to ${FORMAT_VERSION}`, offset);
    }
    this.endLine();
  }
}
