import { limits } from '../limits.js';
import { Scopes } from '../scopes.js';
import { Lexer, Token } from './lexer.js';
import type { Name } from './syntax.js';

/** Unwinds to the nearest statement, once a syntax error has been reported. */
class Abandoned extends Error {}

const typeKeywords: readonly string[] = ['int', 'char', 'double', 'void', 'struct'];
const manySpellings: readonly string[] = Object.values(Token);

/** What every rule of the grammar needs: the tokens, the names that are types, and a way to go on after an error. */
export class Parser extends Lexer {
  /** `a * b;` is a declaration if `a` is a type. */
  readonly names: Scopes<'type' | 'value'> = new Scopes();
  private depth = 0;

  is(token: string): boolean {
    return this.token === token;
  }

  accept(token: string): boolean {
    if (!this.is(token)) return false;
    this.next();
    return true;
  }

  expect(token: string): void {
    if (this.accept(token)) return;
    // What is missing at the end of a line is shown there, not at the start of the next.
    const endsLine = this.source.line(this.previousEnd) < this.source.line(this.at);
    if (!endsLine) this.expected(`'${token}'`);
    if (token !== ';') this.expected(`'${token}'`, this.previousEnd);
    this.source.report(this.previousEnd, "expected ';' at the end of this line");
  }

  expectName(): Name {
    const name = { at: this.at, text: this.name };
    if (!this.accept(Token.Name)) this.expected('a name');
    return name;
  }

  expected(what: string, at: number = this.at): never {
    const spelling = this.is(Token.Name) ? this.name : this.token;
    const found = manySpellings.includes(spelling) ? spelling : `'${spelling}'`;
    return this.fail(at, `expected ${what}, but found ${found}`);
  }

  fail(at: number, message: string): never {
    this.source.report(at, message);
    throw new Abandoned();
  }

  startsType(): boolean {
    return this.is(Token.Name) ? this.names.find(this.name) === 'type' : typeKeywords.includes(this.token);
  }

  /** Items between commas, up to and including `close`. */
  list<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    if (!this.is(close)) {
      do items.push(item());
      while (this.accept(',') && !(close === '}' && this.is(close)));
    }
    this.expect(close);
    return items;
  }

  /** Every rule that can reach itself goes through here. */
  nested<Result>(rule: () => Result): Result {
    this.limitNesting(++this.depth);
    const result = rule();
    this.depth--;
    return result;
  }

  limitNesting(depth: number): void {
    if (depth > limits.nesting) this.source.abort(this.at, `this is nested more than ${limits.nesting} deep`);
  }

  /** Items up to a `}` or the end of the file. One with a syntax error is passed over. */
  sequence<Item>(item: () => Item): Item[] {
    const { depth } = this;
    const items: Item[] = [];
    while (!this.is('}') && !this.is(Token.End)) {
      const isLoop = this.is('for');
      try {
        items.push(item());
      } catch (error) {
        if (!(error instanceof Abandoned)) throw error;
        this.depth = depth;
        this.skipStatement(isLoop);
      }
    }
    return items;
  }

  /** The semicolons on the first line of a `for` do not end it. */
  private skipStatement(isLoop: boolean): void {
    const line = this.source.line(this.at);
    let braces = 0;
    while (!this.is(Token.End) && !(braces === 0 && this.is('}'))) {
      const { token } = this;
      this.next();
      braces += token === '{' ? 1 : token === '}' ? -1 : 0;
      if (braces > 0 || this.is('else') || this.is(';')) continue;
      if (token === '}' || (token === ';' && !(isLoop && this.source.line(this.at) === line))) return;
    }
    // Every block that is still open would complain of the same thing.
    if (this.is(Token.End)) this.source.stopIfWrong();
  }
}
