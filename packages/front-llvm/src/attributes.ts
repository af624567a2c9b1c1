import { arrayType, Attribute, Extension, i8, parameter, type Parameter, type Type } from '@spillway/ir';
import type { Lexer } from './lexer.js';
import { limits } from './limits.js';
import { Token } from './tokens.js';
import type { TypeReader } from './types.js';
import { Word } from './words.js';

/** What the attributes of a parameter or result say, as bits. The lowest two are an `Extension`. */
export enum Passing {
  Plain = 0,
  ExtensionMask = 3,
  NoAlias = 4,
  StructReturn = 8,
  /** The details are in the reader's `byValue` and `align`. */
  OnStack = 16,
}

/** In place of the number of an attribute group. */
export const NO_GROUP = -1;

const functionAttributes = new Map<Word, Attribute>([
  [Word.noinline, Attribute.NoInline],
  [Word.optnone, Attribute.NoInline],
  [Word.alwaysinline, Attribute.AlwaysInline],
  [Word.inlinehint, Attribute.InlineHint],
  [Word.noreturn, Attribute.NoReturn],
  [Word.cold, Attribute.Cold],
  [Word.returns_twice, Attribute.ReturnsTwice],
  [Word.readnone, Attribute.ReadNone],
  [Word.readonly, Attribute.ReadOnly],
  [Word.willreturn, Attribute.WillReturn],
  [Word.noredzone, Attribute.NoRedZone],
]);

/** String attributes that change what a function must do. */
// prettier-ignore
const refusedStrings = [
  'no_caller_saved_registers', 'no_callee_saved_registers', 'split-stack', 'stackrealign', 'fentry-call',
  'instrument-function-entry', 'instrument-function-entry-inlined', 'instrument-function-exit',
  'instrument-function-exit-inlined', 'patchable-function-entry', 'patchable-function-prefix',
];
/** AVX, and the features that bring it with them. */
const avxFeatures = ['+avx', '+fma', '+f16c', '+xop', '+vaes', '+vpclmulqdq'];
const baselineProcessors = ['', 'generic', 'x86-64', 'x86-64-v2'];
const refusedWords = /^(inreg|nest|byref|inalloca|preallocated|swift(self|async|error)|dllimport|dllexport)$/;
const callingConventions = /^(cc\d*|\w+cc|\w+_(kernel|device|func))$/;

/** Reads the number after `align`. */
export function readAlignment(lexer: Lexer): number {
  const { start } = lexer;
  const bytes = lexer.takeCount();
  if (bytes === 0 || bytes > limits.alignment || (bytes & (bytes - 1)) !== 0) {
    lexer.fail(`an alignment must be a power of two, up to ${limits.alignment}`, start);
  }
  return bytes;
}

/** Reads the attributes of parameters, functions and calls. Hints are passed over; what changes meaning is kept or refused. */
export class AttributeReader {
  /** The group that `readFunctionAttributes` last met. */
  group: number = NO_GROUP;
  /** Whether the strings that `readFunctionAttributes` last met, outside any group, enable AVX. */
  sawAvx: boolean = false;
  private byValue: Type | undefined = undefined;
  /** The alignment that `readPassing` last met, or 0. */
  align: number = 0;
  private readonly groups = new Map<number, Attribute>();
  /** Groups that enable AVX, under which wide vectors travel in registers that we do not use. */
  private readonly avxGroups = new Set<number>();
  /** Equal parameters are one object. For each type, by `Passing`. */
  private readonly parameters = new Map<Type, (Parameter | undefined)[]>();

  constructor(
    private readonly lexer: Lexer,
    private readonly types: TypeReader,
  ) {}

  /** Passes the calling convention, if there is one. */
  readConvention(): void {
    const { lexer } = this;
    if (lexer.word >= Word.ccc && lexer.word <= Word.tailcc) lexer.next();
    else if (lexer.word > Word.Count && callingConventions.test(lexer.text())) {
      lexer.refuse(`the calling convention ${lexer.text()}`);
    }
  }

  /** The attributes of one parameter, argument or result. */
  readPassing(): Passing {
    const { lexer } = this;
    let passing = Passing.Plain;
    this.byValue = undefined;
    this.align = 0;
    for (;;) {
      const { word } = lexer;
      if (word >= Word.noundef && word <= Word.nofree) this.skipAttribute();
      else if (word >= Word.zeroext && word <= Word.alignstack) passing |= this.readSignificant();
      else if (lexer.token === Token.String) this.readString();
      else if (word > Word.Count && refusedWords.test(lexer.text())) lexer.refuse(`the attribute ${lexer.text()}`);
      else return passing;
    }
  }

  /** The parameter that the last `readPassing` described. */
  parameterOf(type: Type, passing: Passing): Parameter {
    if (passing & Passing.OnStack) return this.makeParameter(type, passing);
    let known = this.parameters.get(type);
    if (known === undefined) this.parameters.set(type, (known = Array.from({ length: Passing.OnStack })));
    return (known[passing] ??= this.makeParameter(type, passing));
  }

  private makeParameter(type: Type, passing: Passing): Parameter {
    let { byValue } = this;
    const align = passing & Passing.OnStack ? this.align : 0;
    if (byValue !== undefined && align > 0 && align < byValue.align) byValue = arrayType(i8, byValue.size);
    return parameter(type, {
      extension: passing & Passing.ExtensionMask,
      byValue,
      stackAlign: align > (byValue ?? type).align ? align : 0,
      structReturn: (passing & Passing.StructReturn) !== 0,
      noAlias: (passing & Passing.NoAlias) !== 0,
    });
  }

  private readSignificant(): number {
    const { lexer } = this;
    const { word } = lexer;
    if (word === Word.sret) {
      this.skipAttribute();
      return Passing.StructReturn;
    }
    lexer.next();
    if (word === Word.zeroext) return Extension.Zero;
    if (word === Word.signext) return Extension.Sign;
    if (word === Word.noalias) return Passing.NoAlias;
    if (word === Word.align && !lexer.at(Token.OpenParen)) {
      this.align = readAlignment(lexer);
      return Passing.Plain;
    }
    lexer.expect(Token.OpenParen);
    if (word === Word.byval) this.byValue = this.types.read();
    else this.align = readAlignment(lexer);
    lexer.expect(Token.CloseParen);
    return word === Word.align ? Passing.Plain : Passing.OnStack;
  }

  private skipAttribute(): void {
    this.lexer.next();
    if (this.lexer.token === Token.OpenParen) this.lexer.skipBalanced();
  }

  /** The attributes that follow a parameter list. That of a `#group` among them is left in `group`. */
  readFunctionAttributes(): Attribute {
    const { lexer } = this;
    let attributes = Attribute.None;
    this.group = NO_GROUP;
    this.sawAvx = false;
    for (;;) {
      if (lexer.token === Token.Group) {
        if (this.group !== NO_GROUP) lexer.refuse('a second attribute group');
        this.group = lexer.take(Token.Group, 'an attribute group');
      } else if (lexer.token === Token.String) attributes |= this.readString();
      else if (lexer.word >= Word.readnone && lexer.word < Word.Count) attributes |= this.readWord();
      else return attributes;
    }
  }

  /** Reads `attributes #7 = { … }`. Every release adds hints here, so a word that we do not know is passed over. */
  readGroup(): void {
    const { lexer } = this;
    lexer.next();
    const group = lexer.take(Token.Group, 'an attribute group');
    lexer.expect(Token.Equals);
    lexer.expect(Token.OpenBrace);
    let attributes = this.ofGroup(group);
    this.sawAvx = false;
    while (!lexer.accept(Token.CloseBrace)) {
      if (lexer.token === Token.String) attributes |= this.readString();
      else if (lexer.token === Token.Word) attributes |= this.readWord();
      else lexer.expected("an attribute or '}'");
    }
    this.groups.set(group, attributes);
    if (this.sawAvx) this.avxGroups.add(group);
  }

  /** As in LLVM, a group that is never defined is empty: people cut them off when they paste. */
  ofGroup(group: number): Attribute {
    return this.groups.get(group) ?? Attribute.None;
  }

  enablesAvx(group: number): boolean {
    return this.avxGroups.has(group);
  }

  private readWord(): Attribute {
    const { lexer } = this;
    const { word } = lexer;
    if (word === Word.naked || word === Word.alignstack) lexer.refuse(`the attribute ${Word[word]}`);
    if (word === Word.memory) return this.readMemoryEffects();
    this.skipAttribute();
    if (lexer.accept(Token.Equals)) lexer.next();
    return functionAttributes.get(word) ?? Attribute.None;
  }

  private readMemoryEffects(): Attribute {
    const { lexer } = this;
    let reads = false;
    let writes = false;
    lexer.next();
    lexer.expect(Token.OpenParen);
    do {
      lexer.accept(Token.Label);
      const effect = lexer.text();
      lexer.take(Token.Word, 'a memory effect');
      if (effect === 'read') reads = true;
      else if (effect !== 'none') writes = true;
    } while (lexer.accept(Token.Comma));
    lexer.expect(Token.CloseParen);
    return writes ? Attribute.None : reads ? Attribute.ReadOnly : Attribute.ReadNone;
  }

  private readString(): Attribute {
    const { lexer } = this;
    const { start } = lexer;
    const key = lexer.takeString();
    const value = lexer.accept(Token.Equals) ? lexer.takeString() : '';
    if (refusedStrings.includes(key) || (key === 'use-soft-float' && value === 'true')) {
      lexer.refuse(`the attribute "${key}"`, start);
    }
    if (key === 'target-features') {
      const features = value.split(',');
      if (features.includes('-sse2')) lexer.refuse('code without SSE2', start);
      if (features.some((feature) => avxFeatures.some((stem) => feature.startsWith(stem)))) this.sawAvx = true;
    }
    if (key === 'target-cpu' && !baselineProcessors.includes(value)) this.sawAvx = true;
    if (key === 'disable-tail-calls' && value === 'true') return Attribute.NoTail;
    return key === 'frame-pointer' && (value === 'all' || value.startsWith('non-leaf'))
      ? Attribute.FramePointer
      : Attribute.None;
  }
}
