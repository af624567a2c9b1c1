import {
  arrayType,
  f32,
  f64,
  f80,
  i1,
  i16,
  i32,
  i64,
  i8,
  integerType,
  ptr,
  structType,
  TypeKind,
  vectorType,
  voidType,
  type Type,
} from '@spillway/ir';
import type { Lexer } from './lexer.js';
import { limits } from './limits.js';
import { movesUnderOldLayout } from './old-layout.js';
import { bracketDepth, Char, Phrase, Token } from './tokens.js';
import { Word } from './words.js';

/** By `Word`, from `Word.None` up. */
const simpleTypes = [voidType, voidType, ptr, i1, i8, i16, i32, i64, f32, f64, f80];

const COMMA_PTR = new Phrase(', ptr ');
const COMMA_I32 = new Phrase(', i32 ');
const COMMA_I64 = new Phrase(', i64 ');

/** How large a type is once the names in it are expanded. */
interface Measure {
  readonly depth: number;
  readonly parts: number;
  readonly scalars: number;
}

/**
 * Reads types. Every `T*` is `ptr`. A named type is read from its definition when it is first needed, so it may be
 * defined anywhere in the file, and one that is only pointed to is never read at all.
 */
export class TypeReader {
  /** Set by `readCallType`: how many parameters the function type has, or -1 if there was none. */
  fixedCount: number = -1;
  variadic: boolean = false;
  /** The data layout is that of LLVM before 18. */
  alignsWideIntegersTo8: boolean = false;
  /** Where the body of each named type starts. */
  private readonly definitions = new Map<number, number>();
  private readonly named = new Map<number, Type>();
  private readonly inProgress = new Set<number>();
  private readonly measures = new Map<Type, Measure>();
  /** How far the search for definitions that lie ahead has come. */
  private searched = 0;
  private depth = 0;
  private opaqueAllowed = false;

  constructor(private readonly lexer: Lexer) {}

  /** Any type that has a size. */
  read(): Type {
    const { start } = this.lexer;
    const type = this.finish(this.readBase());
    if (type === voidType) this.rejectVoid(start);
    return type;
  }

  /** The type of something that is held whole, as a value. */
  readValueType(): Type {
    const { start } = this.lexer;
    const type = this.finish(this.readBase());
    if (type === voidType) this.rejectVoid(start);
    if (type.kind >= TypeKind.Array) this.checkValueSize(type, start);
    return type;
  }

  private rejectVoid(offset: number): never {
    return this.lexer.fail('only the result of a function can be void', offset);
  }

  checkValueSize(type: Type, offset: number): void {
    if (!type.isAggregate || this.measure(type).scalars <= limits.valueScalars) return;
    this.lexer.fail(`a value can hold at most ${limits.valueScalars} scalars; copy it with llvm.memcpy`, offset);
  }

  /** Any type, or `void`. */
  readResult(): Type {
    return this.finish(this.readBase());
  }

  /** A comma, then the type of a value. */
  readNextValueType(): Type {
    if (this.acceptNextPointer()) return ptr;
    this.lexer.expect(Token.Comma);
    return this.readValueType();
  }

  /** Passes `, ptr` if it stands here as LLVM prints it. Whatever follows, the type is a pointer. */
  acceptNextPointer(): boolean {
    if (!this.lexer.acceptPhrase(COMMA_PTR)) return false;
    this.finish(ptr);
    return true;
  }

  /** Reads `, i32` or `, i64` as the start of a type, if either stands here as LLVM prints it. */
  acceptNextInteger(): Type | undefined {
    const { lexer } = this;
    if (lexer.acceptPhrase(COMMA_I32)) return this.finish(i32);
    return lexer.acceptPhrase(COMMA_I64) ? this.finish(i64) : undefined;
  }

  /** Reads what may follow the start of a type, and make a pointer of it. */
  private finish(base: Type): Type {
    const { lexer } = this;
    const { token } = lexer;
    if (token !== Token.Star && token !== Token.OpenParen && lexer.word !== Word.addrspace) return base;
    const result = this.readSuffixes(base);
    if (this.fixedCount >= 0) lexer.expected("'*' after a function type");
    return result;
  }

  /** The result type of a call, which may be given as a whole function type. */
  readCallType(): Type {
    return this.readSuffixes(this.readBase());
  }

  /** The type of a variable that is defined elsewhere, which may be opaque. */
  readExternal(): Type {
    this.opaqueAllowed = true;
    const type = this.read();
    this.opaqueAllowed = false;
    return type;
  }

  /** Passes `%name = type …`. */
  readDefinition(): void {
    const { lexer } = this;
    const { start } = lexer;
    const key = lexer.take(Token.Local, 'a name');
    lexer.expect(Token.Equals);
    if (!lexer.atWord(Word.type)) lexer.fail('an instruction cannot stand outside a function', start);
    lexer.next();
    if ((this.definitions.get(key) ?? lexer.start) !== lexer.start) {
      lexer.fail(`the type %${lexer.keyText(key)} is defined twice`, start);
    }
    this.definitions.set(key, lexer.start);
    this.skip();
  }

  /** Passes a type without looking into it, and says whether it is a pointer. */
  skip(): boolean {
    const { lexer } = this;
    if (lexer.token !== Token.Word && lexer.token !== Token.Local && bracketDepth(lexer.token) <= 0)
      lexer.expected('a type');
    lexer.skipBalanced();
    for (let pointer = false; ; lexer.skipBalanced()) {
      if (lexer.atWord(Word.addrspace)) this.readAddressSpace();
      if (!lexer.at(Token.Star) && !lexer.at(Token.OpenParen)) return pointer;
      pointer = lexer.at(Token.Star);
    }
  }

  readAddressSpace(): void {
    const { lexer } = this;
    const { start } = lexer;
    lexer.next();
    lexer.expect(Token.OpenParen);
    const space = lexer.takeCount();
    if (space !== 0) lexer.refuse(`addrspace(${space})`, start);
    lexer.expect(Token.CloseParen);
  }

  private readSuffixes(base: Type): Type {
    const { lexer } = this;
    let type = base;
    this.fixedCount = -1;
    this.variadic = false;
    for (;;) {
      if (lexer.accept(Token.Star)) {
        type = ptr;
        this.fixedCount = -1;
        this.variadic = false;
      } else if (lexer.token === Token.OpenParen) this.skipParameterTypes();
      else if (lexer.word === Word.addrspace) this.readAddressSpace();
      else return type;
    }
  }

  private skipParameterTypes(): void {
    const { lexer } = this;
    lexer.next();
    this.fixedCount = 0;
    this.variadic = false;
    if (lexer.accept(Token.CloseParen)) return;
    do {
      this.variadic = lexer.accept(Token.Ellipsis);
      if (this.variadic) break;
      this.skip();
      this.fixedCount++;
    } while (lexer.accept(Token.Comma));
    lexer.expect(Token.CloseParen);
  }

  private readBase(): Type {
    const { lexer } = this;
    const { word } = lexer;
    if (word === Word.None || word > Word.x86_fp80) return this.readUncommon();
    lexer.next();
    return simpleTypes[word];
  }

  private readUncommon(): Type {
    const { lexer } = this;
    const { token, word, start } = lexer;
    if ((token === Token.Local || token === Token.Word) && lexer.bytes[lexer.end] === Char.Star) {
      if (token === Token.Word && word > Word.token) this.readOddInteger();
      else lexer.next();
      return ptr;
    }
    if (token === Token.Local) return this.readNamed();
    if (word >= Word.half && word <= Word.token) lexer.refuse(`the type ${Word[word]}`);
    if (token === Token.Word) return this.readOddInteger();
    if (token !== Token.OpenBracket && token !== Token.OpenBrace && token !== Token.Less) lexer.expected('a type');

    this.descend();
    const type = this.readCompound();
    this.depth--;
    const { depth, parts } = this.measure(type);
    if (depth > limits.nesting) lexer.fail(`types can nest at most ${limits.nesting} deep`, start);
    if (parts > limits.typeParts) lexer.fail(`a type can have at most ${limits.typeParts} parts`, start);
    if (type.size > limits.typeBytes) lexer.fail(`a type can take at most ${limits.typeBytes} bytes`, start);
    if (this.alignsWideIntegersTo8 && movesUnderOldLayout(type, this.inProgress.size > 0)) {
      lexer.refuse('a struct that counts on a data layout without i128:128', start);
    }
    return type;
  }

  /** A level of nesting may take two steps: a name, and the struct that it stands for. */
  private descend(): void {
    if (++this.depth > 2 * limits.nesting) this.lexer.fail(`types can nest at most ${limits.nesting} deep`);
  }

  private readOddInteger(): Type {
    const { lexer } = this;
    const bits = Number(/^i([1-9]\d*)$/.exec(lexer.text())?.[1] ?? lexer.expected('a type'));
    if (bits > limits.integerBits) lexer.fail(`an integer can have at most ${limits.integerBits} bits`);
    lexer.next();
    return integerType(bits);
  }

  private readCompound(): Type {
    const { lexer } = this;
    const { token, start } = lexer;
    if (token === Token.OpenBrace) return this.readStruct(false);
    lexer.next();
    if (token === Token.Less && lexer.at(Token.OpenBrace)) {
      const type = this.readStruct(true);
      lexer.expect(Token.Greater);
      return type;
    }
    if (lexer.word === Word.vscale) lexer.refuse('a scalable vector');
    const count = lexer.takeCount();
    lexer.expectWord(Word.x);
    const element = this.readMember();
    if (token === Token.OpenBracket) {
      lexer.expect(Token.CloseBracket);
      if (count > limits.typeBytes) lexer.fail(`an array can have at most ${limits.typeBytes} elements`, start);
      return arrayType(element, count);
    }
    lexer.expect(Token.Greater);
    if (element.kind >= TypeKind.Vector)
      lexer.fail('the lanes of a vector must be integers, floats or pointers', start);
    if (count === 0 || count > limits.vectorLanes) lexer.fail(`a vector has 1 to ${limits.vectorLanes} lanes`, start);
    return vectorType(element, count);
  }

  private readStruct(packed: boolean): Type {
    const { lexer } = this;
    const fields: Type[] = [];
    lexer.next();
    if (!lexer.at(Token.CloseBrace)) {
      do fields.push(this.readMember());
      while (lexer.accept(Token.Comma));
    }
    lexer.expect(Token.CloseBrace);
    return structType(fields, packed);
  }

  /** Within a definition, what a pointer points to is not read: it may lead back to the type being defined. */
  private readMember(): Type {
    const { lexer } = this;
    if (this.inProgress.size === 0 || lexer.token === Token.Word) return this.read();
    if (!this.isPointerAhead()) return this.read();
    this.skip();
    return ptr;
  }

  private isPointerAhead(): boolean {
    return this.lexer.detour(this.lexer.start, () => this.skip());
  }

  private readNamed(): Type {
    const { lexer } = this;
    const { start, value: key } = lexer;
    lexer.next();
    return lexer.at(Token.Star) ? ptr : (this.named.get(key) ?? this.resolve(key, start));
  }

  /** The type that a name stands for, if some earlier use has read its definition. */
  alreadyRead(key: number): Type | undefined {
    return this.named.get(key);
  }

  private resolve(key: number, use: number): Type {
    const { lexer } = this;
    const name = `%${lexer.keyText(key)}`;
    const body = this.findDefinition(key) ?? lexer.fail(`the type ${name} is not defined`, use);
    if (this.inProgress.has(key)) lexer.fail(`the type ${name} contains itself`, use);
    return lexer.detour(body, () => {
      if (lexer.word === Word.opaque) {
        const allowed = this.opaqueAllowed && this.inProgress.size === 0;
        return allowed ? structType([]) : lexer.fail(`the type ${name} is opaque, so it has no size`, use);
      }
      this.inProgress.add(key);
      this.descend();
      const type = this.readMember();
      this.depth--;
      this.inProgress.delete(key);
      this.named.set(key, type);
      return type;
    });
  }

  /** Looks ahead, line by line, no further than it must. */
  private findDefinition(key: number): number | undefined {
    const { lexer, definitions } = this;
    const { bytes } = lexer;
    while (!definitions.has(key) && this.searched < bytes.length) {
      let at = this.searched;
      this.searched = bytes.indexOf(Char.Newline, at) + 1;
      while (at < this.searched && bytes[at] <= Char.Space) at++;
      if (at === this.searched || bytes[at] !== Char.Percent) continue;
      lexer.detour(at, () => {
        const found = lexer.take(Token.Local, 'a name');
        const defines = lexer.accept(Token.Equals) && lexer.acceptWord(Word.type);
        if (defines && !definitions.has(found)) definitions.set(found, lexer.start);
      });
    }
    return definitions.get(key);
  }

  private measure(type: Type): Measure {
    if (!type.isAggregate) return { depth: 0, parts: 1, scalars: type.count };
    const known = this.measures.get(type);
    if (known !== undefined) return known;
    const isArray = type.kind === TypeKind.Array;
    const measure = { depth: 1, parts: 1, scalars: 0 };
    for (const member of isArray ? [type.element] : type.fields) {
      const { depth, parts, scalars } = this.measure(member);
      measure.depth = Math.max(measure.depth, depth + 1);
      measure.parts += parts;
      measure.scalars += Math.max(scalars, 1) * (isArray ? type.count : 1);
    }
    this.measures.set(type, measure);
    return measure;
  }
}
