import { Binding, SymbolKind, type MachineModule, type MachineSymbol } from '@spillway/mir';
import { isCommon } from '@spillway/x64';
import { ABSOLUTE, COMMON, SymbolBinding, SymbolType, UNDEFINED, type ElfSymbol } from './format.js';

/** Where in an object something lies. Sections are numbered from 1. */
export interface Definition {
  readonly section: number;
  readonly offset: number;
  readonly size: number;
}

const VISIBILITIES = { default: 0, hidden: 2, protected: 3 };

function typeOf(symbol: MachineSymbol, defined: boolean): SymbolType {
  if (symbol.kind === SymbolKind.ThreadLocal) return SymbolType.Tls;
  if (!defined) return SymbolType.None;
  return symbol.kind === SymbolKind.Code ? SymbolType.Function : SymbolType.Object;
}

function entryFor(symbol: MachineSymbol, definition: Definition | undefined): ElfSymbol {
  const local = symbol.binding <= Binding.Local;
  if (local && definition === undefined) throw new Error(`the local symbol ${symbol.name} is used but not defined`);
  const common = isCommon(symbol);
  const strong = common || symbol.binding === Binding.Global;
  return {
    name: symbol.name,
    binding: local ? SymbolBinding.Local : strong ? SymbolBinding.Global : SymbolBinding.Weak,
    type: typeOf(symbol, common || definition !== undefined),
    visibility: local ? 0 : VISIBILITIES[symbol.visibility],
    section: common ? COMMON : (definition?.section ?? UNDEFINED),
    value: common ? symbol.align : (definition?.offset ?? 0),
    size: common ? Math.max(1, symbol.contents?.size ?? 0) : (definition?.size ?? 0),
  };
}

function marker(name: string, type: SymbolType, section: number): ElfSymbol {
  return { name, binding: SymbolBinding.Local, type, visibility: 0, section, value: 0, size: 0 };
}

/**
 * An object's symbol table, and the index in it of each of the module's symbols. A section's own symbol has the
 * section's number. A private or undefined symbol is there only if a relocation names it.
 */
export function listSymbols(
  module: MachineModule,
  sectionCount: number,
  definitions: readonly (Definition | undefined)[],
  named: Uint8Array,
): { entries: ElfSymbol[]; indices: Int32Array } {
  const entries = Array.from({ length: sectionCount }, (_, index) => marker('', SymbolType.Section, index + 1));
  entries.push(marker(module.name, SymbolType.File, ABSOLUTE));
  const indices = new Int32Array(module.symbols.length);
  for (const locals of [true, false]) {
    for (const symbol of module.symbols) {
      if (symbol.binding <= Binding.Local !== locals) continue;
      const definition = definitions[symbol.id];
      const offered = isCommon(symbol) || (definition !== undefined && symbol.binding !== Binding.Private);
      if (offered || named[symbol.id] === 1) indices[symbol.id] = entries.push(entryFor(symbol, definition));
    }
  }
  return { entries, indices };
}
