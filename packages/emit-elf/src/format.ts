/** The numbers and records of 64-bit ELF, as the System V ABI gives them. */
import type { ByteBuffer } from '@spillway/x64';

// prettier-ignore
export enum SectionType {
  Null = 0, Progbits = 1, Symbols = 2, Strings = 3, Relocations = 4, Note = 7, Nobits = 8,
  InitArray = 14, FiniArray = 15, PreinitArray = 16,
}
// prettier-ignore
export enum SectionFlag { Write = 1, Alloc = 2, Exec = 4, InfoLink = 0x40, Tls = 0x400 }
// prettier-ignore
export enum SymbolBinding { Local, Global, Weak }
// prettier-ignore
export enum SymbolType { None = 0, Object = 1, Function = 2, Section = 3, File = 4, Tls = 6 }
// prettier-ignore
export enum Relocation {
  Absolute64 = 1, Pc32 = 2, Plt32 = 4, GotPcRel = 9, Absolute32 = 10, Absolute32Signed = 11, GotTpOff = 22, Pc64 = 24,
  GotPcRelX = 41, RexGotPcRelX = 42,
}
// prettier-ignore
export enum FileType { Object = 1, Executable = 2 }

/** What a symbol may have for a section's index. Those from `FIRST_RESERVED` up are no section's. */
export const UNDEFINED = 0;
export const FIRST_RESERVED = 0xff00;
export const ABSOLUTE = 0xfff1;
export const COMMON = 0xfff2;

export const MAGIC = [0x7f, 0x45, 0x4c, 0x46, /* 64 bits */ 2, /* little-endian */ 1, /* version */ 1];
export const MACHINE_X86_64 = 62;
export const FILE_HEADER_SIZE = 64;
export const SEGMENT_HEADER_SIZE = 56;
export const SECTION_HEADER_SIZE = 64;
export const SYMBOL_SIZE = 24;
export const RELOCATION_SIZE = 24;

/** An entry of a symbol table. */
export interface ElfSymbol {
  readonly name: string;
  readonly binding: SymbolBinding;
  readonly type: SymbolType;
  readonly visibility: number;
  readonly section: number;
  readonly value: number;
  readonly size: number;
}

/** Appends an entry to a table of relocations. */
export function putRelocation(out: ByteBuffer, offset: number, type: Relocation, symbol: number, addend: number): void {
  out.u64(offset);
  out.u32(type);
  out.u32(symbol);
  out.u64(addend);
}
