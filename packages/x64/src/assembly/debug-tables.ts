/** DWARF 4: a line table, and the one compilation unit of named functions without which a debugger would not read it. */
import { NO_INSTRUCTION, Trait, type MachineFunction, type MachineModule, type SourceLocations } from '@spillway/mir';
import type { Assembler } from './assembler.js';
import { SideTable } from './side-table.js';

// prettier-ignore
enum Line {
  Extended = 0, Copy = 1, AdvanceLine = 3, SetFile = 4, SetColumn = 5, FixedAdvance = 9, PrologueEnd = 10,
}
const END_SEQUENCE = [Line.Extended, 1, 1];
const SET_ADDRESS = [Line.Extended, 9, 2];

// prettier-ignore
const LINE_PARAMETERS = [
  /* instruction length */ 1, /* operations each */ 1, /* is a statement */ 1, /* line base */ -5, /* line range */ 14,
  /* opcode base, and the operands of each opcode below it */ 13, 0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1,
  /* no directories */ 0,
];

// prettier-ignore
enum Attribute {
  Name = 0x03, Lines = 0x10, Low = 0x11, High = 0x12, Language = 0x13, Directory = 0x1b, Producer = 0x25,
  File = 0x3a, Line = 0x3b, Ranges = 0x55,
}
// prettier-ignore
enum Form { Address = 0x01, Data4 = 0x06, String = 0x08, Data1 = 0x0b, Unsigned = 0x0f, SectionOffset = 0x17 }

const VERSION = 4;
const UNIT = 1;
const FUNCTION = 2;
const LANGUAGE_C99 = 0x0c;

// prettier-ignore
const ABBREVIATIONS = [
  UNIT, /* compile_unit */ 0x11, /* has children */ 1,
  Attribute.Producer, Form.String, Attribute.Language, Form.Data1, Attribute.Name, Form.String,
  Attribute.Directory, Form.String, Attribute.Low, Form.Address, Attribute.Ranges, Form.SectionOffset,
  Attribute.Lines, Form.SectionOffset, 0, 0,
  FUNCTION, /* subprogram */ 0x2e, /* has children */ 0,
  Attribute.Name, Form.String, Attribute.File, Form.Unsigned, Attribute.Line, Form.Unsigned,
  Attribute.Low, Form.Address, Attribute.High, Form.Data4, 0, 0,
  0,
];

/** From `offset` in a function on, the code is that of `location`. */
export interface LineRow {
  readonly offset: number;
  readonly location: number;
  readonly endsPrologue: boolean;
}

/** The debugging sections of one object. */
export class DebugTables {
  private readonly functions: { symbol: number; size: number; rows: readonly LineRow[] }[] = [];

  constructor(
    private readonly module: MachineModule,
    private readonly locations: SourceLocations,
    /** What the names of source files are relative to. */
    private readonly directory: string = '.',
  ) {}

  /** Describes the function that `code` has just assembled. Returns its rows, in order. */
  addFunction(fn: MachineFunction, code: Assembler): readonly LineRow[] {
    const rows: LineRow[] = [];
    let current = 0;
    for (const block of fn.layout) {
      // What leads a block with no location of its own belongs to the line after it, not to another block's.
      let blockStart = rows.length === 0 ? -1 : code.blockOffset(block);
      for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
        const location = fn.location(instruction);
        const start = code.startOf(instruction);
        if (!this.isKnown(location) || start === code.endOf(instruction) || fn.has(instruction, Trait.Frame)) continue;
        if (current === 0 || !this.sameLine(location, current)) {
          rows.push({ offset: blockStart < 0 ? start : blockStart, location, endsPrologue: current === 0 });
          current = location;
        }
        blockStart = -1;
      }
    }
    const declared = this.module.symbols[fn.symbol].location;
    const opening = this.isKnown(declared) ? declared : rows.at(0)?.location;
    if (opening === undefined) return rows;
    // Moving the arguments into place has the function's own line, and a breakpoint belongs after it.
    const entryEnd = fn.layout.length > 1 ? code.blockOffset(fn.layout[1]) : code.size;
    if (
      rows.length > 1 &&
      opening === declared &&
      this.sameLine(rows[0].location, declared) &&
      rows[1].offset < entryEnd
    ) {
      rows.splice(0, 2, { ...rows[1], endsPrologue: true });
    }
    rows.unshift({ offset: 0, location: opening, endsPrologue: false });
    this.functions.push({ symbol: fn.symbol, size: code.size, rows });
    return rows;
  }

  private isKnown(location: number): boolean {
    return location !== 0 && this.locations.line(location) > 0;
  }

  private sameLine(one: number, other: number): boolean {
    const { locations } = this;
    return locations.line(one) === locations.line(other) && locations.file(one) === locations.file(other);
  }

  /** The sections; none if no function had a location. */
  finish(): SideTable[] {
    if (this.functions.length === 0) return [];
    const abbreviations = new SideTable('.debug_abbrev');
    abbreviations.append(ABBREVIATIONS);
    const ranges = new SideTable('.debug_ranges');
    for (const { symbol, size } of this.functions) {
      ranges.address(symbol);
      ranges.address(symbol, size);
    }
    ranges.zeros(16);
    const lines = this.lineTable();
    return [this.unit(abbreviations, ranges, lines), abbreviations, ranges, lines];
  }

  private unit(abbreviations: SideTable, ranges: SideTable, lines: SideTable): SideTable {
    const { locations } = this;
    const info = new SideTable('.debug_info');
    const opened = info.openLength();
    info.u16(VERSION);
    info.offsetOf(abbreviations);
    info.append([/* bytes in an address */ 8, UNIT]);
    info.string('Spillway');
    info.u8(LANGUAGE_C99);
    info.string(locations.files[locations.file(this.functions[0].rows[0].location)]);
    info.string(this.directory);
    info.u64(0);
    info.offsetOf(ranges);
    info.offsetOf(lines);
    for (const { symbol, size, rows } of this.functions) {
      info.u8(FUNCTION);
      info.string(this.module.symbols[symbol].name);
      info.unsigned(locations.file(rows[0].location) + 1);
      info.unsigned(locations.line(rows[0].location));
      info.address(symbol);
      info.distance(4, symbol, 0, size);
    }
    info.u8(0);
    info.closeLength(opened);
    return info;
  }

  private lineTable(): SideTable {
    const table = new SideTable('.debug_line');
    const whole = table.openLength();
    table.u16(VERSION);
    const header = table.openLength();
    table.append(LINE_PARAMETERS);
    for (const file of this.locations.files) {
      // An empty name would end the list.
      table.string(file === '' ? '<unnamed>' : file);
      table.append([/* directory */ 0, /* time */ 0, /* size */ 0]);
    }
    table.u8(0);
    table.closeLength(header);
    for (const { symbol, size, rows } of this.functions) this.addSequence(table, symbol, size, rows);
    table.closeLength(whole);
    return table;
  }

  private addSequence(table: SideTable, symbol: number, size: number, rows: readonly LineRow[]): void {
    const { locations } = this;
    let offset = -1;
    let file = 0;
    let line = 1;
    const advance = (to: number): void => {
      if (offset < 0 || to - offset > 0xffff) {
        table.append(SET_ADDRESS);
        table.address(symbol, to);
      } else if (to > offset) {
        table.u8(Line.FixedAdvance);
        table.distance(2, symbol, offset, to);
      }
      offset = to;
    };
    for (const { offset: start, location, endsPrologue } of rows) {
      advance(start);
      if (locations.file(location) !== file) {
        file = locations.file(location);
        table.u8(Line.SetFile);
        table.unsigned(file + 1);
      }
      table.u8(Line.AdvanceLine);
      table.signed(locations.line(location) - line);
      line = locations.line(location);
      table.u8(Line.SetColumn);
      table.unsigned(locations.column(location));
      if (endsPrologue) table.u8(Line.PrologueEnd);
      table.u8(Line.Copy);
    }
    advance(size);
    table.append(END_SEQUENCE);
  }
}
