import type { GlobalSymbol, Module } from '@spillway/ir';
import type { Lexer } from './lexer.js';

/** The `@names` of a module, by key. A name may be used before the line that declares it. */
export class SymbolTable {
  private readonly byKey = new Map<number, GlobalSymbol>();
  /** Symbols that no line has declared so far, with the offset of their first use. */
  private readonly undeclared = new Map<GlobalSymbol, number>();
  private readonly taken = new Set<GlobalSymbol>();
  private readonly labelNumbers = new Map<GlobalSymbol, Map<number, number>>();
  /** The keys of each function's labels. */
  private readonly labels = new Map<GlobalSymbol, number[]>();
  private readonly addressedLabels: { owner: GlobalSymbol; label: number; offset: number }[] = [];

  constructor(
    private readonly lexer: Lexer,
    private readonly module: Module,
  ) {}

  use(key: number, offset: number): GlobalSymbol {
    return this.byKey.get(key) ?? this.add(key, offset);
  }

  /** Notes a declaration or definition. Declarations may be repeated, as when a prelude is pasted in. */
  declare(key: number, offset: number): GlobalSymbol {
    const symbol = this.use(key, offset);
    this.undeclared.delete(symbol);
    return symbol;
  }

  checkAllDeclared(): void {
    for (const [symbol, offset] of this.undeclared)
      this.lexer.fail(`@${symbol.name} is not declared or defined`, offset);
  }

  /** The list that the labels of a function are to be added to. */
  startLabels(owner: GlobalSymbol): number[] {
    const labels: number[] = [];
    this.labels.set(owner, labels);
    return labels;
  }

  /** The `labelNumber` for a `blockaddress`, whose function may come earlier or later. */
  addressOfLabel(owner: GlobalSymbol, label: number, offset: number): number {
    this.addressedLabels.push({ owner, label, offset });
    return this.labelNumber(owner, label);
  }

  checkAllLabelsExist(): void {
    const known = new Map([...this.labelNumbers.keys()].map((owner) => [owner, new Set(this.labels.get(owner))]));
    for (const { owner, label, offset } of this.addressedLabels) {
      if (known.get(owner)?.has(label)) continue;
      this.lexer.fail(`@${owner.name} defines no label %${this.lexer.keyText(label)}`, offset);
    }
  }

  /** What stands for the address of a label: a number from 1 up, which `indirectbr` switches on. */
  labelNumber(owner: GlobalSymbol, label: number): number {
    let numbers = this.labelNumbers.get(owner);
    if (numbers === undefined) this.labelNumbers.set(owner, (numbers = new Map()));
    if (!numbers.has(label)) numbers.set(label, numbers.size + 1);
    return numbers.get(label) ?? 0;
  }

  private add(key: number, offset: number): GlobalSymbol {
    const { lexer } = this;
    const text = lexer.keyText(key);
    // A leading \01 tells LLVM not to mangle the name, and on ELF it never does.
    const name = key & 1 ? text.slice(text.startsWith('\x01') ? 1 : 0) : `__unnamed_${text}`;
    if (name === '') lexer.fail('a name cannot be empty', offset);
    const symbol = this.module.symbol(name);
    if (!this.taken.has(symbol)) this.undeclared.set(symbol, offset);
    this.taken.add(symbol);
    this.byKey.set(key, symbol);
    return symbol;
  }
}
