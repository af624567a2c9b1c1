import { Anchor, type Contents, type Instruction, type MachineFunction, type MachineModule } from '@spillway/mir';
import {
  Assembler,
  DebugTables,
  isCommon,
  mayBeReplaced,
  Operation,
  operationOf,
  resolveAlias,
  SectionChooser,
  Shape,
  shapeOf,
  UnwindTable,
  Width,
  widthOf,
  type EmitOptions,
  type Section,
  type SideTable,
} from '@spillway/x64';
import { addSymbolTable, FileSection, writeFile } from './file.js';
import { putRelocation, Relocation, SectionFlag, SectionType } from './format.js';
import { listSymbols, type Definition } from './object-symbols.js';

const SECTION_TYPES: Readonly<Record<Section['type'], SectionType>> = {
  progbits: SectionType.Progbits,
  nobits: SectionType.Nobits,
  note: SectionType.Note,
  init_array: SectionType.InitArray,
  fini_array: SectionType.FiniArray,
  preinit_array: SectionType.PreinitArray,
};

/** A field that waits for an address. Its target is a symbol's id, or minus a section's number. */
interface Fixup {
  readonly offset: number;
  readonly type: Relocation;
  target: number;
  addend: number;
}

class ObjectSection extends FileSection {
  number: number = 0;
  fixups: Fixup[] = [];

  refer(offset: number, type: Relocation, target: number, addend: number): void {
    this.fixups.push({ offset, type, target, addend });
  }
}

/** The linker may turn a load from a symbol's cell into a use of the symbol, in the forms that it knows. */
function cellRelocation(packed: number): Relocation {
  const operation = operationOf(packed);
  if (operation === Operation.Call || operation === Operation.Jmp) return Relocation.GotPcRelX;
  const isLoad = operation === Operation.Mov && shapeOf(packed) === Shape.RM && widthOf(packed) === Width.W64;
  return isLoad ? Relocation.RexGotPcRelX : Relocation.GotPcRel;
}

/** Writes a relocatable ELF object. Give it each function as it is finished; it keeps only the bytes. */
export class ElfWriter {
  private readonly chooser: SectionChooser;
  private readonly assembler: Assembler = new Assembler();
  private readonly unwind: UnwindTable = new UnwindTable();
  private readonly debug: DebugTables | undefined;
  private readonly sections: ObjectSection[] = [];
  private readonly opened: Map<Section, ObjectSection> = new Map();
  private readonly definitions: (Definition | undefined)[];

  constructor(
    private readonly module: MachineModule,
    options: EmitOptions = {},
  ) {
    const locations = options.debug === true ? module.locations : undefined;
    this.chooser = new SectionChooser(module);
    this.debug = locations && new DebugTables(module, locations, options.directory);
    this.assembler.locatesAll = this.debug !== undefined;
    this.definitions = new Array<Definition | undefined>(module.symbols.length).fill(undefined);
  }

  /** Encodes a function of physical registers whose frame and blocks are laid out. Returns its size in bytes. */
  addFunction(fn: MachineFunction): number {
    const { assembler } = this;
    const symbol = this.module.symbols[fn.symbol];
    const text = this.open(this.chooser.of(symbol));
    assembler.assemble(fn, text.data, symbol.align);
    text.align = Math.max(text.align, assembler.alignment);
    this.definitions[symbol.id] = { section: text.number, offset: assembler.start, size: assembler.size };
    const tables: (Definition | undefined)[] = [];
    for (let index = 0; index < assembler.anchored.length; index++) {
      this.addReference(fn, assembler.anchored[index], text, tables);
    }
    this.unwind.addFunction(fn, assembler);
    this.debug?.addFunction(fn, assembler);
    return assembler.size;
  }

  // prettier-ignore
  private addReference(
    fn: MachineFunction, instruction: Instruction, text: ObjectSection, tables: (Definition | undefined)[],
  ): void {
    const { assembler } = this;
    const hole = assembler.holeOf(instruction);
    const at = assembler.start + hole;
    // The processor counts from the end of the instruction.
    const addend = fn.displacement(instruction) + hole - assembler.endOf(instruction);
    const anchor = fn.anchor(instruction);
    const id = fn.anchorId(instruction);
    const packed = fn.opcode(instruction);
    if (anchor === Anchor.JumpTable) {
      const table = (tables[id] ??= this.addJumpTable(fn, id, text));
      text.refer(at, Relocation.Pc32, -table.section, table.offset + addend);
    } else if (anchor === Anchor.SymbolCell) text.refer(at, cellRelocation(packed), id, addend);
    else if (anchor === Anchor.ThreadOffsetCell) text.refer(at, Relocation.GotTpOff, id, addend);
    else text.refer(at, shapeOf(packed) === Shape.Symbol ? Relocation.Plt32 : Relocation.Pc32, id, addend);
  }

  private addJumpTable(fn: MachineFunction, id: number, text: ObjectSection): Definition {
    const { block, entries } = fn.jumpTables[id];
    const home = this.open(this.chooser.jumpTables);
    const offset = home.add(4 * entries.length, 4);
    for (let index = 0; index < entries.length; index++) {
      const target = this.assembler.start + this.assembler.blockOffset(fn.successors[block][entries[index]]);
      home.refer(offset + 4 * index, Relocation.Pc32, -text.number, target + 4 * index);
    }
    return { section: home.number, offset, size: 4 * entries.length };
  }

  /** Adds the module's data, and returns the whole file. */
  finish(): Uint8Array {
    this.addVariables();
    this.addAliases();
    for (const { section, symbol } of this.chooser.startupFunctions()) {
      const array = this.open(section);
      array.refer(array.add(8, 8), Relocation.Absolute64, symbol, 0);
    }
    this.addSideTables([this.unwind, ...(this.debug?.finish() ?? [])].filter((table) => table.length > 0));
    this.create('.note.GNU-stack', SectionType.Progbits, 0);

    const named = new Uint8Array(this.module.symbols.length);
    for (const section of this.sections) {
      section.fixups = section.fixups.filter((fixup) => !this.settle(section, fixup, named));
    }
    const { entries, indices } = listSymbols(this.module, this.sections.length, this.definitions, named);
    const sections: FileSection[] = [...this.sections];
    addSymbolTable(sections, entries);
    for (const { name, number, fixups } of this.sections) {
      if (fixups.length === 0) continue;
      const table = new FileSection(`.rela${name}`, SectionType.Relocations, SectionFlag.InfoLink);
      table.align = 8;
      table.link = this.sections.length + 1;
      table.info = number;
      for (const { offset, type, target, addend } of fixups) {
        putRelocation(table.data, offset, type, target < 0 ? -target : indices[target], addend);
      }
      sections.push(table);
    }
    return writeFile(sections);
  }

  private addVariables(): void {
    for (const symbol of this.module.symbols) {
      const { contents } = symbol;
      if (contents === undefined || isCommon(symbol)) continue;
      const home = this.open(this.chooser.of(symbol));
      // Even an empty variable has an address of its own, unless it is to sit among others in a named section.
      const room = symbol.section === undefined ? Math.max(1, contents.size) : contents.size;
      const offset = home.add(room, symbol.align, contents.bytes);
      this.definitions[symbol.id] = { section: home.number, offset, size: contents.size };
      this.addDataReferences(home, offset, contents);
    }
  }

  private addDataReferences(home: ObjectSection, start: number, contents: Contents): void {
    for (const { offset, size, target, addend, relative } of contents.references) {
      if (relative) home.refer(start + offset, size === 8 ? Relocation.Pc64 : Relocation.Pc32, target, addend + offset);
      else home.refer(start + offset, size === 8 ? Relocation.Absolute64 : Relocation.Absolute32, target, addend);
    }
  }

  private addAliases(): void {
    for (const symbol of this.module.symbols) {
      if (symbol.alias === undefined) continue;
      const { target, offset } = resolveAlias(this.module, symbol);
      const whole = this.definitionOf(target.id);
      const size = Math.max(0, whole.size - offset);
      this.definitions[symbol.id] = { section: whole.section, offset: whole.offset + offset, size };
    }
  }

  private addSideTables(tables: readonly SideTable[]): void {
    const sections = tables.map((table) =>
      this.create(table.name, SectionType.Progbits, table.loaded ? SectionFlag.Alloc : 0),
    );
    tables.forEach((table, index) => {
      const section = sections[index];
      section.add(table.length, table.loaded ? 8 : 1, table.view());
      for (const hole of table.holes) {
        if (hole.kind === 'distance') continue;
        if (hole.kind === 'table') {
          section.refer(hole.at, Relocation.Absolute32, -sections[tables.indexOf(hole.table)].number, 0);
          continue;
        }
        // A table describes this copy of a function, even if another wins its name.
        const { section: text, offset } = this.definitionOf(hole.symbol);
        if (hole.kind === 'relative') section.refer(hole.at, Relocation.Pc32, -text, offset);
        else section.refer(hole.at, Relocation.Absolute64, -text, offset + hole.offset);
      }
    });
  }

  /** Fills in a field that needs no linker, and says so. Otherwise points it at a section, or notes that it needs a name. */
  private settle(section: ObjectSection, fixup: Fixup, named: Uint8Array): boolean {
    const { type, target } = fixup;
    if (target < 0) return false;
    const definition = this.definitions[target];
    const isDistance = type === Relocation.Pc32 || type === Relocation.Plt32;
    const direct = isDistance || type === Relocation.Absolute64;
    if (definition === undefined || !direct || mayBeReplaced(this.module.symbols[target])) {
      named[target] = 1;
      return false;
    }
    fixup.target = -definition.section;
    fixup.addend += definition.offset;
    if (!isDistance || definition.section !== section.number) return false;
    section.data.set32(fixup.offset, fixup.addend - fixup.offset);
    return true;
  }

  private definitionOf(id: number): Definition {
    const definition = this.definitions[id];
    if (definition === undefined) throw new Error(`${this.module.symbols[id].name} must be defined in this object`);
    return definition;
  }

  private open(section: Section): ObjectSection {
    let opened = this.opened.get(section);
    if (opened === undefined) {
      const { name, type, write, exec, tls } = section;
      const flags = (write ? SectionFlag.Write : 0) | (exec ? SectionFlag.Exec : 0) | (tls ? SectionFlag.Tls : 0);
      opened = this.create(name, SECTION_TYPES[type], SectionFlag.Alloc | flags);
      this.opened.set(section, opened);
    }
    return opened;
  }

  private create(name: string, type: SectionType, flags: number): ObjectSection {
    const section = new ObjectSection(name, type, flags);
    section.number = this.sections.push(section);
    return section;
  }
}
