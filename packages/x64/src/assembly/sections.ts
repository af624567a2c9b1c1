import {
  Binding,
  SymbolKind,
  type Contents,
  type MachineModule,
  type MachineSymbol,
  type StartupFunction,
} from '@spillway/mir';

/** A section of an object file, in ELF's terms. */
export interface Section {
  readonly name: string;
  readonly type: 'progbits' | 'nobits' | 'note' | 'init_array' | 'fini_array' | 'preinit_array';
  readonly write: boolean;
  readonly exec: boolean;
  readonly tls: boolean;
}

function section(name: string, type: Section['type'], flags: string): Section {
  return { name, type, write: flags.includes('w'), exec: flags.includes('x'), tls: flags.includes('T') };
}

const TEXT = section('.text', 'progbits', 'x');
const DATA = section('.data', 'progbits', 'w');
const BSS = section('.bss', 'nobits', 'w');
const RODATA = section('.rodata', 'progbits', '');
const RELRO = section('.data.rel.ro', 'progbits', 'w');
const TDATA = section('.tdata', 'progbits', 'wT');
const TBSS = section('.tbss', 'nobits', 'wT');
const STANDARD = [TEXT, DATA, BSS, RODATA, RELRO, TDATA, TBSS];

/** A constant of more zeros than this gives up its protection so as to take no room in the file. */
const MOST_CONSTANT_ZEROS = 1 << 20;
const DEFAULT_PRIORITY = 65535;

function isZero({ bytes, references }: Contents): boolean {
  return references.length === 0 && bytes.every((byte) => byte === 0);
}

function defaultSection({ kind, contents }: MachineSymbol): Section {
  if (kind === SymbolKind.Code || contents === undefined) return TEXT;
  if (kind === SymbolKind.ThreadLocal) return isZero(contents) ? TBSS : TDATA;
  if (kind === SymbolKind.Data) return isZero(contents) ? BSS : DATA;
  if (contents.size > MOST_CONSTANT_ZEROS && isZero(contents)) return BSS;
  return contents.references.some((reference) => !reference.relative) ? RELRO : RODATA;
}

function typeByName(name: string): Section['type'] {
  const types = ['note', 'init_array', 'fini_array', 'preinit_array'] as const;
  return types.find((type) => name === `.${type}` || name.startsWith(`.${type}.`)) ?? 'progbits';
}

/** Decides which section holds each part of a module. Sections of one name are one object. */
export class SectionChooser {
  readonly jumpTables: Section = RODATA;
  private readonly byName: Map<string, Section> = new Map(STANDARD.map((known) => [known.name, known]));

  constructor(private readonly module: MachineModule) {
    // A named section allows whatever any of its members needs.
    const members = new Map<string, Set<Section>>();
    for (const symbol of module.symbols) {
      const name = symbol.section;
      if (name === undefined || this.byName.has(name)) continue;
      if (symbol.kind !== SymbolKind.Code && symbol.contents === undefined) continue;
      members.set(name, (members.get(name) ?? new Set<Section>()).add(defaultSection(symbol)));
    }
    for (const [name, homes] of members) this.declare(name, [...homes]);
  }

  private declare(name: string, homes: readonly Section[]): Section {
    const empty = /^\.t?bss\./.test(name) && homes.every((home) => home.type === 'nobits');
    const declared: Section = {
      name,
      type: empty ? 'nobits' : typeByName(name),
      write: homes.some((home) => home.write),
      exec: homes.some((home) => home.exec),
      tls: homes.some((home) => home.tls),
    };
    this.byName.set(name, declared);
    return declared;
  }

  /** The section of a function or of a variable with contents. */
  of(symbol: MachineSymbol): Section {
    const home = defaultSection(symbol);
    if (symbol.section === undefined) return home;
    const named = this.byName.get(symbol.section) ?? this.declare(symbol.section, [home]);
    // Bytes must not be lost to a section that holds none.
    return named.type === 'nobits' && home.type !== 'nobits' ? home : named;
  }

  /** The constructors and destructors, each with the array that its address goes in. */
  startupFunctions(): { section: Section; symbol: number }[] {
    const place = (type: Section['type'], list: StartupFunction[]): { section: Section; symbol: number }[] =>
      list.map(({ priority, symbol }) => {
        const name = priority === DEFAULT_PRIORITY ? `.${type}` : `.${type}.${String(priority).padStart(5, '0')}`;
        return { section: this.byName.get(name) ?? this.declare(name, [DATA]), symbol };
      });
    return [...place('init_array', this.module.constructors), ...place('fini_array', this.module.destructors)];
  }
}

/**
 * Whether the linker is to find room for a symbol. A common thread-local is given room here, as a weak one.
 * @internal
 */
export function isCommon(symbol: MachineSymbol): boolean {
  return symbol.binding === Binding.Common && symbol.kind !== SymbolKind.ThreadLocal;
}

/**
 * Whether a reference must go by name, because a definition elsewhere may win over the one in this object.
 * @internal
 */
export function mayBeReplaced(symbol: MachineSymbol): boolean {
  return symbol.binding >= Binding.Weak || (symbol.preemptible && symbol.binding === Binding.Global);
}

/**
 * The symbol that is no alias at the end of a chain of them, and how far into it the first one points.
 * @internal
 */
export function resolveAlias(module: MachineModule, symbol: MachineSymbol): { target: MachineSymbol; offset: number } {
  let target = symbol;
  let offset = 0;
  for (let steps = 0; target.alias !== undefined; steps++) {
    if (steps > module.symbols.length) throw new Error(`the alias ${symbol.name} leads back to itself`);
    offset += target.alias.offset;
    target = module.symbols[target.alias.target];
  }
  return { target, offset };
}
