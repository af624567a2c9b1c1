import type { MachineFunction } from '../function.js';
import { MachineModule, type Contents, type Reference, type SourceLocations } from '../module.js';
import { parseDefinition } from './parse-function.js';
import { Scanner } from './scanner.js';
import { BINDING_NAMES, KIND_NAMES, type Syntax } from './syntax.js';

/** Reads what `printModule` writes, or throws a `ParseError`. */
export function parseModule(
  text: string,
  syntax: Syntax = {},
): { module: MachineModule; functions: MachineFunction[] } {
  const scanner = new Scanner(text);
  scanner.version();
  const module = new ModuleParser(scanner).module();
  const functions: MachineFunction[] = [];
  while (scanner.token !== '') functions.push(parseDefinition(scanner, syntax));
  return { module, functions };
}

class ModuleParser {
  private readonly symbolMentions: { readonly symbol: number; readonly offset: number }[] = [];

  constructor(private readonly scanner: Scanner) {}

  module(): MachineModule {
    const { scanner } = this;
    scanner.expect('module');
    const draft = new MachineModule(scanner.name());
    scanner.endLine();
    while (scanner.accept('symbol')) this.symbol(draft);
    while (scanner.token === 'constructor' || scanner.token === 'destructor') {
      const list = scanner.take() === 'constructor' ? draft.constructors : draft.destructors;
      list.push({ symbol: this.symbolId(), priority: this.field('priority') });
      scanner.endLine();
    }
    for (const { symbol, offset } of this.symbolMentions) {
      if (symbol >= draft.symbols.length) scanner.fail(`there is no symbol ${symbol}`, offset);
    }
    const module = new MachineModule(draft.name, this.locations());
    for (const symbol of draft.symbols) module.symbols.push(symbol);
    for (const entry of draft.constructors) module.constructors.push(entry);
    for (const entry of draft.destructors) module.destructors.push(entry);
    return module;
  }

  private field(word: string, min: number = 0, max?: number): number {
    this.scanner.expect(word);
    return this.scanner.integer(min, max);
  }

  private addend(): number {
    return this.field('offset', -(2 ** 63), 2 ** 63);
  }

  private symbolId(): number {
    const { offset } = this.scanner;
    const symbol = this.scanner.integer();
    this.symbolMentions.push({ symbol, offset });
    return symbol;
  }

  private symbol(module: MachineModule): void {
    const { scanner } = this;
    scanner.expect(`${module.symbols.length}`);
    const symbol = module.addSymbol(scanner.name(), scanner.oneOf(KIND_NAMES));
    symbol.binding = scanner.oneOf(BINDING_NAMES);
    if (scanner.accept('hidden')) symbol.visibility = 'hidden';
    else if (scanner.accept('protected')) symbol.visibility = 'protected';
    symbol.preemptible = scanner.accept('preemptible');
    if (scanner.accept('section')) symbol.section = scanner.name();
    if (scanner.accept('align')) symbol.align = scanner.integer();
    if (scanner.accept('at')) symbol.location = scanner.integer();
    if (scanner.accept('alias')) symbol.alias = { target: this.symbolId(), offset: this.addend() };
    const size = scanner.accept('size') ? scanner.integer() : undefined;
    scanner.endLine();
    if (size !== undefined) symbol.contents = this.contents(size);
  }

  private contents(size: number): Contents {
    const { scanner } = this;
    const bytes: number[] = [];
    const references: Reference[] = [];
    while (scanner.token === 'text' || scanner.token === 'bytes') {
      const { offset } = scanner;
      if (scanner.take() === 'text') for (const byte of new TextEncoder().encode(scanner.name())) bytes.push(byte);
      else this.hexadecimal(bytes);
      if (bytes.length > size) scanner.fail(`these bytes run past the symbol's size of ${size}`, offset);
      scanner.endLine();
    }
    while (scanner.token === 'reference') {
      references.push(this.reference(size));
      scanner.endLine();
    }
    return { size, bytes: Uint8Array.from(bytes), references };
  }

  private hexadecimal(bytes: number[]): void {
    const digits = this.scanner.token;
    if (!/^[\da-f]+$/i.test(digits) || digits.length % 2 !== 0) this.scanner.expected('pairs of hexadecimal digits');
    for (let index = 0; index < digits.length; index += 2) bytes.push(parseInt(digits.slice(index, index + 2), 16));
    this.scanner.take();
  }

  private reference(limit: number): Reference {
    const { scanner } = this;
    const start = scanner.offset;
    const offset = this.field('reference');
    scanner.expect('size');
    const size = scanner.oneOf(['4', '8']) === 0 ? 4 : 8;
    if (offset + size > limit) scanner.fail(`this reference runs past the symbol's size of ${limit}`, start);
    scanner.expect('to');
    return { offset, size, target: this.symbolId(), addend: this.addend(), relative: scanner.accept('relative') };
  }

  private locations(): SourceLocations | undefined {
    const { scanner } = this;
    const files: string[] = [];
    const places = new Map<number, { file: number; line: number; column: number }>();
    while (scanner.accept('file')) {
      scanner.expect(`${files.length}`);
      files.push(scanner.name());
      scanner.endLine();
    }
    while (scanner.accept('location')) {
      const location = scanner.integer();
      const file = this.field('file', 0, files.length - 1);
      places.set(location, { file, line: this.field('line'), column: this.field('column') });
      scanner.endLine();
    }
    if (files.length === 0) return undefined;
    return {
      files,
      file: (location) => places.get(location)?.file ?? 0,
      line: (location) => places.get(location)?.line ?? 0,
      column: (location) => places.get(location)?.column ?? 0,
    };
  }
}
