import {
  Linkage,
  refuseVariableNamed,
  Visibility,
  type GlobalSymbol,
  type Initializer,
  type Module,
} from '@spillway/ir';
import { Binding, MachineModule, SymbolKind, type MachineSymbol, type StartupFunction } from '@spillway/mir';
import { isLibraryName } from './legalize/library.js';

const bindings: Readonly<Record<Linkage, Binding>> = {
  [Linkage.External]: Binding.Global,
  [Linkage.Internal]: Binding.Local,
  [Linkage.Private]: Binding.Private,
  [Linkage.Weak]: Binding.Weak,
  [Linkage.LinkOnce]: Binding.Weak,
  [Linkage.Common]: Binding.Common,
  [Linkage.AvailableExternally]: Binding.Global,
};

/** The C functions that selection calls on its own account. */
export type LibraryFunction = 'memcpy' | 'memmove' | 'memset';
const libraryFunctions: ReadonlySet<string> = new Set<LibraryFunction>(['memcpy', 'memmove', 'memset']);

/** Whether a symbol's definition goes into this module's object file. */
export function isEmitted(symbol: GlobalSymbol): boolean {
  return symbol.isDefined && symbol.linkage !== Linkage.AvailableExternally;
}

function kindOf(symbol: GlobalSymbol): SymbolKind {
  if (symbol.alias !== undefined) return kindOf(symbol.alias.target);
  if (symbol.signature !== undefined) return SymbolKind.Code;
  if (symbol.threadLocal) return SymbolKind.ThreadLocal;
  return symbol.constant ? SymbolKind.Constant : SymbolKind.Data;
}

/** The machine module of an IR module: its data, lowered at once, and the symbols that its functions ask for. */
export class ModuleSymbols {
  readonly machine: MachineModule;
  private readonly lowered: (MachineSymbol | undefined)[];
  private readonly constants = new Map<string, MachineSymbol>();

  /** With `shared`, the object may go into a shared library, where another may take over its exported symbols. */
  constructor(
    private readonly module: Module,
    private readonly options: { readonly shared?: boolean } = {},
  ) {
    this.machine = new MachineModule(module.name, module.locations);
    this.lowered = module.symbols.map((symbol) => (isEmitted(symbol) ? this.declare(symbol) : undefined));
    for (const symbol of module.symbols) if (isEmitted(symbol)) this.define(symbol);
    const lower = ({ priority, target }: Initializer): StartupFunction => ({ priority, symbol: this.of(target).id });
    this.machine.constructors.push(...module.constructors.map(lower));
    this.machine.destructors.push(...module.destructors.map(lower));
  }

  of(symbol: GlobalSymbol): MachineSymbol {
    return (this.lowered[symbol.id] ??= this.declare(symbol));
  }

  library(name: LibraryFunction): MachineSymbol {
    refuseVariableNamed(name, this.module);
    const symbol = this.of(this.module.symbol(name));
    symbol.kind = SymbolKind.Code;
    return symbol;
  }

  /** A read-only constant of the given 32-bit words, aligned to its size and shared by the whole module. */
  constant(words: readonly number[]): MachineSymbol {
    const key = words.join();
    let symbol = this.constants.get(key);
    if (symbol === undefined) {
      symbol = this.machine.addSymbol(this.module.freshName(`constant.${this.constants.size}`), SymbolKind.Constant);
      const bytes = new Uint8Array(Int32Array.from(words).buffer);
      symbol.binding = Binding.Private;
      symbol.align = bytes.length;
      symbol.contents = { size: bytes.length, bytes, references: [] };
      this.constants.set(key, symbol);
    }
    return symbol;
  }

  private declare(symbol: GlobalSymbol): MachineSymbol {
    // A program's own static `memcpy` must not catch the calls that we make.
    if (symbol.isInternal && (libraryFunctions.has(symbol.name) || isLibraryName(symbol.name))) {
      this.module.rename(symbol, this.module.freshName(symbol.name));
    }
    const lowered = this.machine.addSymbol(symbol.name, kindOf(symbol));
    lowered.binding = bindings[symbol.linkage];
    if (symbol.visibility !== Visibility.Default) {
      lowered.visibility = symbol.visibility === Visibility.Hidden ? 'hidden' : 'protected';
    }
    lowered.preemptible = this.isPreemptible(symbol);
    lowered.section = symbol.section;
    lowered.align = symbol.body === undefined ? symbol.align : Math.max(symbol.align, 16);
    lowered.location = symbol.location;
    return lowered;
  }

  private isPreemptible(symbol: GlobalSymbol): boolean {
    if (symbol.isInternal) return false;
    // A weak symbol may be null, which no distance from the code can express. The linker shortens the way if it is not.
    if (bindings[symbol.linkage] === Binding.Weak) return true;
    if (!isEmitted(symbol)) return symbol.visibility === Visibility.Default;
    return this.options.shared === true && symbol.visibility === Visibility.Default && !symbol.linkedLocally;
  }

  private define(symbol: GlobalSymbol): void {
    const { data, alias } = symbol;
    const lowered = this.of(symbol);
    if (alias !== undefined) lowered.alias = { target: this.of(alias.target).id, offset: alias.offset };
    if (data === undefined) return;
    const references = data.references.map(({ offset, size, target, addend, relativeTo }) => ({
      offset,
      size,
      target: this.of(target).id,
      addend,
      relative: relativeTo !== undefined,
    }));
    lowered.contents = { size: data.size, bytes: data.bytes, references };
  }
}
