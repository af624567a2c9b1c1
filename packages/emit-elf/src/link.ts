/**
 * A static linker for programs that need no C library. Such a program has one thread, so its thread-local variables
 * are laid out as plain data, and a few instructions ahead of `_start` give that thread its pointer.
 */
import { addSymbolTable, writeFile, type FileSection } from './file.js';
import {
  ABSOLUTE,
  COMMON,
  Relocation,
  SectionFlag,
  SectionType,
  SymbolBinding,
  SymbolType,
  UNDEFINED,
  type ElfSymbol,
} from './format.js';
import { Image } from './image.js';
import { LinkError } from './link-error.js';
import { readObject, type InputObject, type InputSection } from './read-object.js';

/** A place in the executable; with no section, the address itself. */
interface Place {
  readonly section: FileSection | undefined;
  readonly offset: number;
}

interface Definition {
  readonly symbol: ElfSymbol;
  readonly object: InputObject;
}

const ENTRY = '_start';
const NULL: Place = { section: undefined, offset: 0 };
const WRITABLE = SectionFlag.Alloc | SectionFlag.Write;
const THREAD_BLOCK_SIZE = 64;
/** `mov esi, block; mov [rsi], rsi; mov edi, ARCH_SET_FS; mov eax, SYS_arch_prctl; syscall; jmp _start` */
// prettier-ignore
const THREAD_SETUP = [
  0xbe, 0, 0, 0, 0, 0x48, 0x89, 0x36, 0xbf, 0x02, 0x10, 0, 0, 0xb8, 158, 0, 0, 0, 0x0f, 0x05, 0xe9, 0, 0, 0, 0,
];

function addressOf({ section, offset }: Place): number {
  return (section?.address ?? 0) + offset;
}

function strengthOf(symbol: ElfSymbol): number {
  return symbol.section === COMMON ? 1 : symbol.binding === SymbolBinding.Weak ? 0 : 2;
}

/** Startup functions with a priority come ahead of those without. */
function priorityOf({ name }: InputSection): number {
  return Number(/^\.(?:init|fini)_array\.(\d+)$/.exec(name)?.[1] ?? 65536);
}

function sourceOf(object: InputObject): string {
  return object.symbols.find((symbol) => symbol.type === SymbolType.File)?.name ?? 'an object';
}

function usesCell(type: Relocation): boolean {
  return [Relocation.GotPcRel, Relocation.GotPcRelX, Relocation.RexGotPcRelX, Relocation.GotTpOff].includes(type);
}

class Linker {
  private readonly image: Image = new Image();
  private readonly globals: Map<string, Definition> = new Map();
  private readonly places: Map<InputSection | ElfSymbol, Place> = new Map();
  /** The cells of the global offset table, by the symbol that a relocation names. */
  private readonly cells: Map<ElfSymbol, Place> = new Map();
  private readonly problems: Set<string> = new Set();
  private thread: { readonly block: Place; readonly setup: Place } | undefined = undefined;

  constructor(private readonly objects: readonly InputObject[]) {}

  link(): Uint8Array {
    for (const object of this.objects) this.addGlobals(object);
    this.placeSections();
    this.placeCommons();
    for (const object of this.objects) this.addCells(object);
    const segments = this.image.layOut();
    for (const object of this.objects) for (const section of object.sections) this.relocate(object, section);
    const entry = this.entry();
    if (this.problems.size > 0) throw new LinkError([...this.problems].join('\n'));
    const sections = [...this.image.sections];
    addSymbolTable(sections, this.symbols());
    return writeFile(sections, segments, entry);
  }

  private addGlobals(object: InputObject): void {
    for (const symbol of object.symbols) {
      if (symbol.binding === SymbolBinding.Local || symbol.section === UNDEFINED) continue;
      const rival = this.globals.get(symbol.name);
      const margin = rival === undefined ? 1 : strengthOf(symbol) - strengthOf(rival.symbol);
      if (margin > 0) this.globals.set(symbol.name, { symbol, object });
      if (margin !== 0 || rival === undefined) continue;
      if (symbol.section === COMMON) {
        // The value of a common symbol is its alignment.
        const merged = {
          size: Math.max(symbol.size, rival.symbol.size),
          value: Math.max(symbol.value, rival.symbol.value),
        };
        this.globals.set(symbol.name, { symbol: { ...symbol, ...merged }, object });
      } else if (symbol.binding !== SymbolBinding.Weak) {
        this.problems.add(`'${symbol.name}' is defined twice, in ${sourceOf(rival.object)} and in ${sourceOf(object)}`);
      }
    }
  }

  private reserve(
    name: string,
    type: SectionType,
    flags: number,
    size: number,
    align: number,
    bytes?: ArrayLike<number>,
  ): Place {
    const section = this.image.sectionFor(name, type, flags);
    return { section, offset: section.add(size, align, bytes) };
  }

  private placeSections(): void {
    const inputs = this.objects
      .flatMap((object) => object.sections)
      .filter(({ name, flags }) => (flags & SectionFlag.Alloc) !== 0 || name.startsWith('.debug_'))
      .sort((one, other) => priorityOf(one) - priorityOf(other));
    if (inputs.some(({ flags }) => (flags & SectionFlag.Tls) !== 0)) {
      const code = SectionFlag.Alloc | SectionFlag.Exec;
      this.thread = {
        block: this.reserve('.bss', SectionType.Nobits, WRITABLE, THREAD_BLOCK_SIZE, THREAD_BLOCK_SIZE),
        setup: this.reserve('.text', SectionType.Progbits, code, THREAD_SETUP.length, 16, THREAD_SETUP),
      };
    }
    for (const input of inputs) {
      this.places.set(input, this.reserve(input.name, input.type, input.flags, input.size, input.align, input.bytes));
    }
  }

  private placeCommons(): void {
    for (const { symbol } of this.globals.values()) {
      if (symbol.section !== COMMON) continue;
      this.places.set(
        symbol,
        this.reserve('.bss', SectionType.Nobits, WRITABLE, symbol.size, Math.max(1, symbol.value)),
      );
    }
  }

  private addCells(object: InputObject): void {
    for (const { type, symbol: index } of object.sections.flatMap((section) => section.relocations)) {
      const symbol = object.symbols[index];
      if (!usesCell(type) || this.cells.has(symbol)) continue;
      this.cells.set(symbol, this.reserve('.got', SectionType.Progbits, SectionFlag.Alloc, 8, 8));
    }
  }

  private placeOf({ symbol, object }: Definition): Place | undefined {
    if (symbol.section === COMMON) return this.places.get(symbol);
    if (symbol.section === ABSOLUTE) return { section: undefined, offset: symbol.value };
    const start = this.places.get(object.sections[symbol.section]);
    return start && { section: start.section, offset: start.offset + symbol.value };
  }

  /** The symbols that linkers define: the bounds of the startup arrays, and of any section that C can name. */
  private boundOfSection(name: string): Place | undefined {
    const array = /^__((?:preinit|init|fini)_array)_(?:start|(end))$/.exec(name);
    const named = /^__(?:start|(stop))_(\w+)$/.exec(name);
    const section = array ? this.image.find(`.${array[1]}`) : named ? this.image.find(named[2]) : undefined;
    if (section === undefined) return array ? NULL : undefined;
    return { section, offset: (array?.[2] ?? named?.[1]) === undefined ? 0 : section.size };
  }

  private resolve(object: InputObject, symbol: ElfSymbol): number {
    const definition = symbol.binding === SymbolBinding.Local ? { symbol, object } : this.globals.get(symbol.name);
    const place = definition === undefined ? this.boundOfSection(symbol.name) : this.placeOf(definition);
    if (place === undefined && symbol.binding !== SymbolBinding.Weak) {
      this.problems.add(`undefined symbol '${symbol.name}', used in ${sourceOf(object)}`);
    }
    return addressOf(place ?? NULL);
  }

  private relocate(object: InputObject, input: InputSection): void {
    const start = this.places.get(input);
    if (start === undefined) return;
    for (const { offset, type, symbol: index, addend } of input.relocations) {
      const symbol = object.symbols[index];
      const field = { section: start.section, offset: start.offset + offset };
      let target = this.resolve(object, symbol);
      const cell = usesCell(type) ? this.cells.get(symbol) : undefined;
      if (cell !== undefined) {
        store(cell, 8, type === Relocation.GotTpOff ? target - addressOf(this.thread?.block ?? NULL) : target);
        target = addressOf(cell);
      }
      const absolute = [Relocation.Absolute64, Relocation.Absolute32, Relocation.Absolute32Signed].includes(type);
      const value = target + addend - (absolute ? 0 : addressOf(field));
      const wide = type === Relocation.Absolute64 || type === Relocation.Pc64;
      if (!(type in Relocation)) {
        this.problems.add(`relocation type ${type}, for '${symbol.name}' in ${sourceOf(object)}, is not supported`);
      } else if (!wide && value !== (type === Relocation.Absolute32 ? value >>> 0 : value | 0)) {
        const what = symbol.name === '' ? object.sections[symbol.section].name : `'${symbol.name}'`;
        this.problems.add(`${what} is more than 2 GB away from its use in ${sourceOf(object)}`);
      } else store(field, wide ? 8 : 4, value);
    }
  }

  private entry(): number {
    const definition = this.globals.get(ENTRY);
    if (definition === undefined) this.problems.add(`undefined symbol '${ENTRY}', where the program starts`);
    const start = addressOf((definition && this.placeOf(definition)) ?? NULL);
    if (this.thread === undefined) return start;
    const { block, setup } = this.thread;
    const end = THREAD_SETUP.length;
    store({ ...setup, offset: setup.offset + 1 }, 4, addressOf(block));
    store({ ...setup, offset: setup.offset + end - 4 }, 4, start - addressOf(setup) - end);
    return addressOf(setup);
  }

  private symbols(): ElfSymbol[] {
    const numbers = new Map<FileSection | undefined, number>(
      this.image.sections.map((section, index) => [section, index + 1]),
    );
    const locals = this.objects.flatMap((object) =>
      object.symbols
        .filter(({ binding, name }) => binding === SymbolBinding.Local && name !== '')
        .map((symbol) => ({ symbol, object })),
    );
    return [...locals, ...this.globals.values()].flatMap((definition) => {
      const place = this.placeOf(definition);
      if (place === undefined) return [];
      const { symbol } = definition;
      const type = symbol.type === SymbolType.Tls ? SymbolType.Object : symbol.type;
      return [{ ...symbol, type, section: numbers.get(place.section) ?? ABSOLUTE, value: addressOf(place) }];
    });
  }
}

function store({ section, offset }: Place, size: 4 | 8, value: number): void {
  section?.data.set32(offset, value | 0);
  if (size === 8) section?.data.set32(offset + 4, Math.floor(value / 2 ** 32));
}

/**
 * Links objects into a static Linux executable that starts at `_start`. It keeps their symbols, unwind tables and
 * line tables. Throws a `LinkError` that names every symbol that is missing or defined twice.
 */
export function linkExecutable(objects: readonly Uint8Array[]): Uint8Array {
  return new Linker(objects.map(readObject)).link();
}
