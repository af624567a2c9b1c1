import type { SourceFile } from '../source-file.js';

/** The tokens that have many spellings. A keyword or a punctuator is its own text. */
export const Token = {
  Name: 'a name',
  Integer: 'an integer',
  Real: 'a number',
  String: 'a string',
  End: 'the end of the file',
} as const;

// prettier-ignore
const keywords: ReadonlySet<string> = new Set([
  'break', 'case', 'cast', 'char', 'continue', 'default', 'do', 'double', 'else', 'for', 'if', 'int', 'return', 'sizeof',
  'struct', 'switch', 'typedef', 'void', 'while',
]);

const punctuators: ReadonlySet<string> = new Set(
  '... <<= >>= -> ++ -- << >> <= >= == != && || += -= *= /= %= &= |= ^= ( ) [ ] { } . , ; : ? + - * / % & | ^ ~ ! < > ='.split(
    ' ',
  ),
);

// prettier-ignore
const escapes: Readonly<Record<string, number | undefined>> = {
  a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27, '"': 34, "'": 39, '?': 63, '\\': 92,
};

const isDigit = (c: string): boolean => c >= '0' && c <= '9';
const isLetter = (c: string): boolean => (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c === '_';
const isSpace = (c: string): boolean => c === ' ' || (c >= '\t' && c <= '\r');

/** A cursor over the tokens of a file. It reports what it cannot read, and passes over it. */
export class Lexer {
  token: string = Token.End;
  /** Where the token starts, and where the one before it ended. */
  at: number = 0;
  previousEnd: number = 0;
  /** The value of the token, for the kinds that have one. */
  name: string = '';
  integer: bigint = 0n;
  real: number = 0;
  string: number[] = [];
  private position = 0;

  constructor(readonly source: SourceFile) {
    this.next();
  }

  next(): void {
    this.previousEnd = this.position;
    let token: string | undefined;
    while (token === undefined) {
      this.skipSpace();
      this.at = this.position;
      token = this.read();
    }
    this.token = token;
  }

  /** The byte that many places on, or '' past the end. */
  private peek(ahead: number = 0): string {
    const { bytes } = this.source;
    return this.position + ahead < bytes.length ? String.fromCharCode(bytes[this.position + ahead]) : '';
  }

  private take(): string {
    const c = this.peek();
    this.position += c.length;
    return c;
  }

  private skipSpace(): void {
    for (;;) {
      if (isSpace(this.peek())) this.position++;
      else if (this.peek() === '/' && this.peek(1) === '/') this.skipLine();
      else if (this.peek() === '/' && this.peek(1) === '*') this.skipComment();
      else return;
    }
  }

  private skipLine(): void {
    while (this.peek() !== '\n' && this.peek() !== '') this.position++;
  }

  private skipComment(): void {
    const start = this.position;
    for (this.position += 2; this.peek() !== '*' || this.peek(1) !== '/'; this.position++) {
      if (this.peek() === '') this.source.abort(start, 'this comment has no */');
    }
    this.position += 2;
  }

  private read(): string | undefined {
    const c = this.peek();
    if (c === '') return Token.End;
    if (isLetter(c)) return this.readWord();
    if (isDigit(c) || (c === '.' && isDigit(this.peek(1)))) return this.readNumber();
    if (c === "'") return this.readCharacter();
    if (c === '"') {
      this.string = this.readQuoted();
      return Token.String;
    }
    const ahead = c + this.peek(1) + this.peek(2);
    for (let length = ahead.length; length > 0; length--) {
      if (!punctuators.has(ahead.slice(0, length))) continue;
      this.position += length;
      return ahead.slice(0, length);
    }
    this.skipStray();
    return undefined;
  }

  private skipStray(): void {
    const c = this.take();
    if (c === '#') {
      this.source.report(this.at, 'TinyC has no preprocessor; declare what you use, as in int puts(char *);');
      return this.skipLine();
    }
    while (c > '~' && this.peek() > '~') this.position++;
    const what = c > '~' ? 'a character beyond ASCII' : c < ' ' ? `the control character ${c.charCodeAt(0)}` : `'${c}'`;
    this.source.report(this.at, `${what} can stand only in a string or a comment`);
  }

  private readWord(): string {
    this.name = '';
    while (isLetter(this.peek()) || isDigit(this.peek())) this.name += this.take();
    return keywords.has(this.name) ? this.name : Token.Name;
  }

  private readNumber(): string {
    const isHex = this.peek(1).toLowerCase() === 'x';
    let text = '';
    for (let last = '', c = this.peek(); ; last = c, c = this.peek()) {
      const signsExponent = (c === '+' || c === '-') && !isHex && last.toLowerCase() === 'e';
      if (!(isLetter(c) || isDigit(c) || c === '.' || signsExponent)) break;
      text += this.take();
    }
    if (/^(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) && /[.e]/i.test(text)) {
      this.real = Number(text);
      if (this.real === Infinity) this.source.report(this.at, 'this number is too large for a double');
      return Token.Real;
    }
    this.integer = 0n;
    if (/^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i.test(text)) {
      const value = text.length > 100 ? 1n << 64n : BigInt(text.replace(/^0(?=\d)/, '0o'));
      if (value >> 64n !== 0n) this.source.report(this.at, 'this integer does not fit in 64 bits');
      this.integer = BigInt.asIntN(64, value);
    } else {
      const hint = /^0\d+$/.test(text) ? ': a leading 0 makes it octal' : '';
      this.source.report(this.at, `'${text.slice(0, 40)}' is not a number${hint}`);
    }
    return Token.Integer;
  }

  private readCharacter(): string {
    const bytes = this.readQuoted();
    if (bytes.length !== 1) this.source.report(this.at, 'a character constant holds one byte; use "…" for a string');
    this.integer = BigInt((bytes[0] << 24) >> 24);
    return Token.Integer;
  }

  private readQuoted(): number[] {
    const quote = this.take();
    const bytes: number[] = [];
    for (let c = this.take(); c !== quote; c = this.take()) {
      if (c === '' || c === '\n') {
        this.source.abort(this.at, `this ${quote === '"' ? 'string' : 'character'} has no closing ${quote}`);
      }
      if (c === '\\') bytes.push(...this.readEscape());
      else bytes.push(c.charCodeAt(0));
    }
    return bytes;
  }

  /** The bytes that an escape stands for, after its backslash. */
  private readEscape(): Iterable<number> {
    const at = this.position - 1;
    const refuse = (message: string): number[] => {
      this.source.report(at, message);
      return [0];
    };
    const byte = (value: number): number[] => (value <= 255 ? [value] : refuse('this escape does not give one byte'));
    if (this.peek() >= '0' && this.peek() <= '7') return byte(this.readDigits(8, 1, 3));
    if (this.peek() === '\r' && this.peek(1) === '\n') this.position++;
    const c = this.take();
    if (c === '\n' || c === '') return [];
    if (c === 'x') return byte(this.readDigits(16, 1, Infinity));
    if (c === 'u' || c === 'U') {
      const digits = c === 'u' ? 4 : 8;
      const point = this.readDigits(16, digits, digits);
      if (point <= 0x10ffff && point >> 11 !== 0x1b) return new TextEncoder().encode(String.fromCodePoint(point));
      return refuse(`\\${c} needs ${digits} hexadecimal digits that name a character`);
    }
    const known = escapes[c];
    return known === undefined ? refuse('this is no escape; a backslash itself is written \\\\') : [known];
  }

  /** Gives NaN if there are too few digits. */
  private readDigits(base: number, fewest: number, most: number): number {
    let value = 0;
    let count = 0;
    for (; count < most && parseInt(this.peek(), base) >= 0; count++)
      value = value * base + parseInt(this.take(), base);
    return count < fewest ? NaN : value;
  }
}
