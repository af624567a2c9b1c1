import {
  Binding,
  SymbolKind,
  type Contents,
  type MachineFunction,
  type MachineModule,
  type MachineSymbol,
  type Reference,
} from '@spillway/mir';
import {
  Assembler,
  ByteBuffer,
  DebugTables,
  isCommon,
  resolveAlias,
  UnwindTable,
  type EmitOptions,
  type Hole,
  type LineRow,
  type Section,
  type SideTable,
} from '@spillway/x64';
import { addContents, addSideTable, define } from './data.js';
import { FunctionPrinter } from './function-printer.js';
import { INDENT, statement } from './instructions.js';
import { commentText } from './labels.js';
import { Linkage, plus } from './linkage.js';
import { NasmError } from './nasm-error.js';

const CELLS: Section = { name: '.data.rel.ro', type: 'progbits', write: true, exec: false, tls: false };
const STUBS: Section = { name: '.text.stubs', type: 'progbits', write: false, exec: true, tls: false };
/** NASM knows these, and needs no attributes for them. */
const WELL_KNOWN = ['.text', '.data', '.bss', '.rodata'];

/** FNV-1a, twice over. */
function fingerprint(bytes: Uint8Array): string {
  const hashes = [0x811c9dc5, 0x2545f491].map((seed) =>
    bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), seed),
  );
  return hashes.map((hash) => (hash >>> 0).toString(16)).join('');
}

/** Writes assembly for `nasm -f elf64`. Give it each function as it is finished; it keeps only the text. */
export class NasmWriter {
  private readonly linkage: Linkage;
  private readonly assembler: Assembler = new Assembler();
  private readonly code: ByteBuffer = new ByteBuffer();
  private readonly unwind: UnwindTable = new UnwindTable();
  private readonly debug: DebugTables | undefined;
  private readonly body: ByteBuffer = new ByteBuffer();
  /** For each function so far, by its symbol: the labels of the offsets that side tables refer to, and its size. */
  private readonly functions: Map<number, { marks: ReadonlyMap<number, string>; size: number }> = new Map();
  private readonly declaredSections: Set<string> = new Set(WELL_KNOWN);
  private section: string = '';

  constructor(
    private readonly module: MachineModule,
    options: EmitOptions = {},
  ) {
    const locations = options.debug === true ? module.locations : undefined;
    this.linkage = new Linkage(module);
    this.debug = locations && new DebugTables(module, locations, options.directory);
  }

  /** Prints a function of physical registers whose frame and blocks are laid out. Returns 0: it makes no code. */
  addFunction(fn: MachineFunction): number {
    const { assembler } = this;
    const symbol = this.module.symbols[fn.symbol];
    this.code.clear();
    assembler.assemble(fn, this.code, symbol.align);
    const earlierHoles = this.unwind.holes.length;
    this.unwind.addFunction(fn, assembler);
    const headings = this.headings(this.debug?.addFunction(fn, assembler) ?? []);
    const wanted = new Set(headings.keys());
    for (const hole of this.unwind.holes.slice(earlierHoles)) if (hole.kind === 'distance') wanted.add(hole.to);

    const printer = new FunctionPrinter(fn, assembler, this.linkage, wanted, headings);
    this.write(this.linkage.sectionOf(symbol), printer.print());
    this.write(this.linkage.chooser.jumpTables, printer.printTables());
    this.functions.set(symbol.id, { marks: printer.marks, size: assembler.size });
    return 0;
  }

  private headings(rows: readonly LineRow[]): Map<number, string> {
    const { locations } = this.module;
    if (locations === undefined) return new Map();
    return new Map(
      rows.map(({ offset, location }) => [
        offset,
        `${locations.files[locations.file(location)]}:${locations.line(location)}`,
      ]),
    );
  }

  /** Adds the module's data, and returns the whole file as UTF-8. Throws a `NasmError` for what NASM cannot say. */
  finish(): Uint8Array {
    for (const symbol of this.module.symbols) {
      if (symbol.contents !== undefined && !isCommon(symbol)) this.addVariable(symbol, symbol.contents);
    }
    this.addAliases();
    this.addIndirections();
    this.addThreadLocalNames();
    this.addSideTables([this.unwind, ...(this.debug?.finish() ?? [])].filter((table) => table.length > 0));
    this.writeLines(['; The stack need not be executable.', 'section .note.GNU-stack progbits noalloc noexec nowrite']);

    const file = new ByteBuffer(this.body.length + 0x1000);
    file.text(`${this.header().join('\n')}\n`);
    file.append(this.body.view());
    return file.view();
  }

  private header(): string[] {
    const { linkage } = this;
    const imports = this.module.symbols.flatMap((symbol) => {
      if (!isCommon(symbol) && (!linkage.used.has(symbol) || this.isDefined(symbol))) return [];
      const label = linkage.labels.of(symbol);
      const attributes = linkage.attributes(symbol);
      if (isCommon(symbol)) {
        return [
          `common ${label} ${Math.max(1, symbol.contents?.size ?? 0)}:${[symbol.align, ...attributes].join(' ')}`,
        ];
      }
      if (symbol.binding <= Binding.Local) throw new Error(`the local symbol ${symbol.name} is used but not defined`);
      return [`extern ${label}${attributes.length === 0 ? '' : ':'}${attributes.join(' ')}`];
    });
    return [
      `; ${commentText(this.module.name)}, compiled by Spillway. Assemble it with: nasm -f elf64`,
      '; Labels such as .m1 mark places for the unwind and line tables at the end.',
      '',
      'default rel',
      '%use smartalign',
      'alignmode p6, nojmp',
      ...(imports.length === 0 ? [] : ['', ...imports]),
    ];
  }

  private isDefined(symbol: MachineSymbol): boolean {
    if (isCommon(symbol)) return false;
    return symbol.contents !== undefined || symbol.alias !== undefined || this.functions.has(symbol.id);
  }

  private pointer(reference: Pick<Reference, 'target' | 'addend' | 'relative'>, holder: string = ''): string {
    return this.linkage.pointer(reference, holder, this.isDefined(this.module.symbols[reference.target]));
  }

  private addVariable(symbol: MachineSymbol, contents: Contents): void {
    const section = this.linkage.sectionOf(symbol);
    const label = this.linkage.labels.of(symbol);
    const isEmpty = section.type === 'nobits';
    // Even an empty variable has an address of its own, unless it is to sit among others in a named section.
    const size = symbol.section === undefined ? Math.max(1, contents.size) : contents.size;
    const lines = this.linkage.declaration(symbol, `${contents.size}`);
    if (symbol.align > 1) {
      lines.push(
        INDENT + (isEmpty ? statement('alignb', `${symbol.align}`) : statement('align', `${symbol.align}, db 0`)),
      );
    }
    lines.push(`${label}:`);
    if (isEmpty) lines.push(INDENT + statement('resb', `${size}`));
    else addContents(lines, { ...contents, size }, symbol.align, (reference) => this.pointer(reference, label));
    this.write(section, lines);
  }

  private addAliases(): void {
    const { labels } = this.linkage;
    for (const symbol of this.module.symbols) {
      if (symbol.alias === undefined) continue;
      const { target, offset } = resolveAlias(this.module, symbol);
      if (!this.isDefined(target)) throw new Error(`${target.name} must be defined in this object`);
      const size = Math.max(0, (target.contents?.size ?? this.functions.get(target.id)?.size ?? 0) - offset);
      const definition = `${labels.of(symbol)}: equ ${labels.of(target)}${plus(offset)}`;
      this.writeLines([...this.linkage.declaration(symbol, `${size}`), definition]);
    }
  }

  private addIndirections(): void {
    const { linkage } = this;
    const addressOf = (target: number): string[] => [
      INDENT + statement('align', '8, db 0'),
      define(8, this.pointer({ target, addend: 0, relative: false })),
    ];
    for (const { section, symbol } of linkage.chooser.startupFunctions()) this.write(section, addressOf(symbol));
    for (const [symbol, label] of linkage.cells) {
      const [alignment, address] = addressOf(symbol.id);
      this.write(CELLS, [alignment, `${label}:`, address]);
    }
    for (const [symbol, label] of linkage.stubs) {
      this.write(STUBS, [`${label}:`, INDENT + statement('jmp', `near ${linkage.byName(symbol, 'plt')}`)]);
    }
  }

  /** NASM relocates only against global thread-locals, so a local one gets a hidden name that no other object has. */
  private addThreadLocalNames(): void {
    const locals = [...this.linkage.used].filter(
      ({ kind, binding }) => kind === SymbolKind.ThreadLocal && binding <= Binding.Local,
    );
    if (locals.length === 0) return;
    const { labels } = this.linkage;
    const unique = fingerprint(this.body.view()) + fingerprint(new TextEncoder().encode(this.module.name));
    for (const symbol of locals) {
      const name = labels.fresh(`tls.${unique}.${symbol.id}`);
      this.writeLines([`global ${name}:data hidden`, `${name}: equ ${labels.of(symbol)}`]);
    }
  }

  private addSideTables(tables: readonly SideTable[]): void {
    const starts = new Map(tables.map((table) => [table, this.linkage.labels.fresh(`${table.name}.start`)]));
    const at = (symbol: number, offset: number): string => {
      const label = this.functions.get(symbol)?.marks.get(offset);
      if (label === undefined)
        throw new Error(`no label marks offset ${offset} of ${this.module.symbols[symbol].name}`);
      return label;
    };
    const spell = (hole: Hole): string => {
      if (hole.kind === 'table') return `${starts.get(hole.table)}`;
      if (hole.kind === 'relative') return `${at(hole.symbol, 0)} - $`;
      if (hole.kind === 'address') return at(hole.symbol, hole.offset);
      return `${hole.bias === 0 ? '' : `${hole.bias} + `}${at(hole.symbol, hole.to)} - ${at(hole.symbol, hole.from)}`;
    };
    for (const table of tables) {
      const purpose = table.loaded
        ? '; Unwind tables: how to find the caller from any instruction.'
        : '; For debuggers.';
      const lines = [purpose, `section ${table.name} progbits ${table.loaded ? 'alloc align=8' : 'noalloc align=1'}`];
      if (!table.loaded) lines.push(`${starts.get(table)}:`);
      addSideTable(lines, table, spell);
      this.writeLines(lines);
    }
  }

  private write(section: Section, lines: readonly string[]): void {
    if (lines.length === 0) return;
    const { name, type, write, exec, tls } = section;
    if (name !== this.section) {
      if (!/^[\w.][\w.$-]*$/.test(name) || /(?:^|-)__.*__(?:-|$)/.test(name)) {
        throw new NasmError(`spell the section name ${JSON.stringify(name)}`);
      }
      const attributes = ` ${type} alloc ${exec ? '' : 'no'}exec ${write ? '' : 'no'}write${tls ? ' tls' : ''} align=1`;
      this.writeLines([`section ${name}${this.declaredSections.has(name) ? '' : attributes}`]);
      this.declaredSections.add(name);
      this.section = name;
    }
    this.writeLines(lines);
  }

  private writeLines(lines: readonly string[]): void {
    this.body.text(`\n${lines.join('\n')}\n`);
  }
}
