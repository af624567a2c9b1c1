import { alignUp, ByteBuffer } from '@spillway/x64';
import {
  FILE_HEADER_SIZE,
  FileType,
  FIRST_RESERVED,
  MACHINE_X86_64,
  MAGIC,
  RELOCATION_SIZE,
  SECTION_HEADER_SIZE,
  SectionType,
  SEGMENT_HEADER_SIZE,
  SYMBOL_SIZE,
  SymbolBinding,
  type ElfSymbol,
} from './format.js';

/** A section on its way into a file. */
export class FileSection {
  readonly data: ByteBuffer = new ByteBuffer();
  align: number = 1;
  address: number = 0;
  /** Its place in the file; 0 leaves that to `writeFile`. */
  offset: number = 0;
  link: number = 0;
  info: number = 0;
  private emptySize: number = 0;

  constructor(
    readonly name: string,
    readonly type: SectionType,
    public flags: number,
  ) {}

  get size(): number {
    return this.type === SectionType.Nobits ? this.emptySize : this.data.length;
  }

  /** Adds `size` aligned bytes that begin with `bytes` and go on with zeros, and returns their offset. */
  add(size: number, align: number, bytes: ArrayLike<number> = []): number {
    const offset = alignUp(this.size, align);
    this.align = Math.max(this.align, align);
    if (this.type === SectionType.Nobits) this.emptySize = offset + size;
    else {
      this.data.zeros(offset + size - this.data.length);
      this.data.bytes.set(bytes, offset);
    }
    return offset;
  }
}

/** What a loader maps. */
export interface Segment {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly memorySize: number;
  readonly align: number;
}

/** Appends a symbol table and its names to `sections`. The null symbol is added here; local ones must come first. */
export function addSymbolTable(sections: FileSection[], symbols: readonly ElfSymbol[]): void {
  const table = new FileSection('.symtab', SectionType.Symbols, 0);
  const names = new FileSection('.strtab', SectionType.Strings, 0);
  const { data } = table;
  table.add(SYMBOL_SIZE, 8);
  table.info = 1;
  names.data.u8(0);
  for (const symbol of symbols) {
    data.u32(symbol.name === '' ? 0 : names.data.length);
    if (symbol.name !== '') names.data.string(symbol.name);
    data.u8((symbol.binding << 4) | symbol.type);
    data.u8(symbol.visibility);
    data.u16(symbol.section);
    data.u64(symbol.value);
    data.u64(symbol.size);
    if (symbol.binding === SymbolBinding.Local) table.info++;
  }
  table.link = sections.push(table, names);
}

function putSectionHeader(out: ByteBuffer, section: FileSection, name: number): void {
  out.u32(name);
  out.u32(section.type);
  for (const value of [section.flags, section.address, section.offset, section.size]) out.u64(value);
  out.u32(section.link);
  out.u32(section.info);
  out.u64(section.align);
  out.u64(
    section.type === SectionType.Symbols ? SYMBOL_SIZE : section.type === SectionType.Relocations ? RELOCATION_SIZE : 0,
  );
}

/** Writes a file whose sections are numbered from 1 in the order given. With segments it is an executable. */
export function writeFile(
  given: readonly FileSection[],
  segments: readonly Segment[] = [],
  entry: number = 0,
): Uint8Array {
  const names = new FileSection('.shstrtab', SectionType.Strings, 0);
  const sections = [...given, names];
  if (sections.length >= FIRST_RESERVED - 1) throw new RangeError('an ELF file holds at most 65,278 sections');
  names.data.u8(0);
  const nameOffsets = sections.map(({ name }) => {
    const offset = names.data.length;
    names.data.string(name);
    return offset;
  });
  let end = FILE_HEADER_SIZE + segments.length * SEGMENT_HEADER_SIZE;
  for (const section of sections) {
    if (section.offset === 0) section.offset = alignUp(end, Math.min(section.align, 16));
    if (section.type !== SectionType.Nobits) end = Math.max(end, section.offset + section.size);
  }
  const headers = alignUp(end, 8);

  const out = new ByteBuffer(headers + (sections.length + 1) * SECTION_HEADER_SIZE);
  out.append(MAGIC);
  out.align(16);
  out.u16(segments.length === 0 ? FileType.Object : FileType.Executable);
  out.u16(MACHINE_X86_64);
  out.u32(/* version */ 1);
  for (const value of [entry, segments.length === 0 ? 0 : FILE_HEADER_SIZE, headers]) out.u64(value);
  out.u32(/* flags */ 0);
  out.u16(FILE_HEADER_SIZE);
  for (const value of [segments.length === 0 ? 0 : SEGMENT_HEADER_SIZE, segments.length]) out.u16(value);
  for (const value of [SECTION_HEADER_SIZE, sections.length + 1, sections.length]) out.u16(value);
  for (const { type, flags, offset, address, fileSize, memorySize, align } of segments) {
    out.u32(type);
    out.u32(flags);
    for (const value of [offset, address, address, fileSize, memorySize, align]) out.u64(value);
  }
  for (const section of sections) if (section.data.length > 0) out.bytes.set(section.data.view(), section.offset);
  out.zeros(headers + SECTION_HEADER_SIZE - out.length);
  sections.forEach((section, index) => putSectionHeader(out, section, nameOffsets[index]));
  return out.view();
}
