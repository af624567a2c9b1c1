/**
 * How symbols are declared and referred to.
 *
 * NASM remembers a label only as a place in a section. When a relocation must name a symbol, because another
 * definition may replace it, NASM looks for a global symbol at that place, and it cannot look in the section that it is
 * writing. So each such symbol gets a section of its own; and what that does not cover goes through a cell or a stub.
 */
import { Binding, SymbolKind, type MachineModule, type MachineSymbol, type Reference } from '@spillway/mir';
import { isCommon, mayBeReplaced, resolveAlias, SectionChooser, type Section } from '@spillway/x64';
import { Labels } from './labels.js';
import { NasmError } from './nasm-error.js';

/** A number as it is written after a label or a register. */
export function plus(offset: number): string {
  return offset === 0 ? '' : offset > 0 ? `+${offset}` : `${offset}`;
}

function quoted(symbol: MachineSymbol): string {
  return JSON.stringify(symbol.name);
}

/** Spells the references to a module's symbols, and remembers what they will need declared. */
export class Linkage {
  readonly labels: Labels;
  readonly chooser: SectionChooser;
  readonly used: Set<MachineSymbol> = new Set();
  /** Labels of cells that hold a symbol's address, and of stubs that jump to a function. */
  readonly cells: Map<MachineSymbol, string> = new Map();
  readonly stubs: Map<MachineSymbol, string> = new Map();
  /** The aliases of each symbol that has any. */
  private readonly aliases: Map<MachineSymbol, MachineSymbol[]> = new Map();

  constructor(readonly module: MachineModule) {
    this.labels = new Labels(module);
    this.chooser = new SectionChooser(module);
    for (const symbol of module.symbols) {
      if (symbol.alias === undefined) continue;
      const { target } = resolveAlias(module, symbol);
      this.aliases.set(target, [...(this.aliases.get(target) ?? []), symbol]);
    }
  }

  sectionOf(symbol: MachineSymbol): Section {
    const section = this.chooser.of(symbol);
    const names = [symbol, ...(this.aliases.get(symbol) ?? [])];
    if (symbol.section !== undefined || !names.some(mayBeReplaced)) return section;
    return { ...section, name: `${section.name}.${this.labels.of(symbol).replace(/[^\w.]/g, '_')}.${symbol.id}` };
  }

  /** `global name:function weak size`, or the like. */
  declaration(symbol: MachineSymbol, size: string): string[] {
    if (symbol.binding === Binding.Private) return [];
    const scope = symbol.binding === Binding.Local ? 'static' : 'global';
    // NASM marks a thread-local itself, from its section.
    const type = symbol.kind === SymbolKind.Code ? 'function' : 'data';
    return [`${scope} ${this.labels.of(symbol)}:${[type, ...this.attributes(symbol), size].join(' ')}`];
  }

  attributes(symbol: MachineSymbol): string[] {
    const weak = symbol.binding >= Binding.Weak && !isCommon(symbol) ? ['weak'] : [];
    return symbol.visibility === 'default' || symbol.binding <= Binding.Local ? weak : [...weak, symbol.visibility];
  }

  /** The target of a call or a tail jump in the function `from`. */
  callee(symbol: MachineSymbol, from: MachineSymbol): string {
    if (!mayBeReplaced(symbol) || symbol === from) return this.label(symbol);
    return this.sharesSection(symbol, from) ? this.labelFor(this.stubs, symbol, 'stub') : this.byName(symbol, 'plt');
  }

  /** Whether the function `from` must load a symbol's address from its cell, where it would have computed it. */
  needsCell(symbol: MachineSymbol, from: MachineSymbol): boolean {
    return symbol.binding === Binding.Weak && this.sharesSection(symbol, from);
  }

  /** What goes in brackets for the bytes `offset` into a symbol. */
  address(symbol: MachineSymbol, offset: number, from: MachineSymbol): string {
    if (symbol.binding !== Binding.Weak) return this.label(symbol) + plus(offset);
    if (offset !== 0 || this.needsCell(symbol, from)) {
      throw new NasmError(`address the inside of the weak symbol ${quoted(symbol)} from rip`);
    }
    // The linker treats this as a plain distance, whichever definition it picks.
    return this.byName(symbol, 'plt');
  }

  /** What goes in brackets for the cell that holds a symbol's address. */
  cell(symbol: MachineSymbol, from: MachineSymbol): string {
    const canName = mayBeReplaced(symbol) && !this.sharesSection(symbol, from);
    return canName ? this.byName(symbol, 'got') : this.labelFor(this.cells, symbol, 'cell');
  }

  /** An address inside the data labelled `holder`. */
  pointer(reference: Pick<Reference, 'target' | 'addend' | 'relative'>, holder: string, isDefined: boolean): string {
    const symbol = this.module.symbols[reference.target];
    const offset = plus(reference.addend);
    if (!reference.relative) {
      return isDefined && mayBeReplaced(symbol) ? this.byName(symbol, 'sym', offset) : this.label(symbol) + offset;
    }
    if (isDefined && symbol.binding === Binding.Weak) {
      throw new NasmError(`store a distance to the weak symbol ${quoted(symbol)}`);
    }
    return `${this.label(symbol)}${offset} - ${holder}`;
  }

  byName(symbol: MachineSymbol, relocation: 'plt' | 'got' | 'gottpoff' | 'sym', offset: string = ''): string {
    if (symbol.binding === Binding.Weak) this.checkUnambiguous(symbol);
    return `${this.label(symbol)}${offset} wrt ..${relocation}`;
  }

  /** Of two global symbols that are alone in a section at one place, NASM finds the later. Of more, it finds any. */
  private checkUnambiguous(symbol: MachineSymbol): void {
    const { target } = resolveAlias(this.module, symbol);
    const names = [target, ...(this.aliases.get(target) ?? [])].filter(({ binding }) => binding > Binding.Local);
    if (names.length === 1 || (names.length === 2 && names[1] === symbol && target.section === undefined)) return;
    throw new NasmError(`tell the weak symbol ${quoted(symbol)} from its aliases`);
  }

  private label(symbol: MachineSymbol): string {
    this.used.add(symbol);
    return this.labels.of(symbol);
  }

  private sharesSection(symbol: MachineSymbol, from: MachineSymbol): boolean {
    const { target } = resolveAlias(this.module, symbol);
    return target === from || (target.section !== undefined && target.section === from.section);
  }

  /** The label of a symbol's stub or cell, which is made up on first use. */
  private labelFor(made: Map<MachineSymbol, string>, symbol: MachineSymbol, role: string): string {
    const label = made.get(symbol) ?? this.labels.fresh(`${symbol.name}.${role}`);
    made.set(symbol, label);
    return label;
  }
}
