import {
  FileType,
  MACHINE_X86_64,
  MAGIC,
  RELOCATION_SIZE,
  SECTION_HEADER_SIZE,
  SectionType,
  SYMBOL_SIZE,
  type ElfSymbol,
  type Relocation,
} from './format.js';
import { LinkError } from './link-error.js';

/** A section of an object, with the relocations that apply to it. */
export interface InputSection {
  readonly name: string;
  readonly type: SectionType;
  readonly flags: number;
  readonly size: number;
  readonly align: number;
  readonly bytes: Uint8Array;
  readonly relocations: { offset: number; type: Relocation; symbol: number; addend: number }[];
}

/** Its sections and symbols are indexed as in the file. */
export interface InputObject {
  readonly sections: readonly InputSection[];
  readonly symbols: readonly ElfSymbol[];
}

/** Made on first use, since most runs link nothing. */
let utf8: InstanceType<typeof TextDecoder> | undefined;

function stringAt(table: Uint8Array, offset: number): string {
  return (utf8 ??= new TextDecoder()).decode(table.subarray(offset, table.indexOf(0, offset)));
}

function parse(file: Uint8Array): InputObject {
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const u16 = (at: number): number => view.getUint16(at, true);
  const u32 = (at: number): number => view.getUint32(at, true);
  const i64 = (at: number): number => u32(at) + 2 ** 32 * view.getInt32(at + 4, true);
  const fileType: FileType = u16(16);
  if (MAGIC.some((byte, at) => file[at] !== byte) || fileType !== FileType.Object || u16(18) !== MACHINE_X86_64) {
    throw new RangeError('wrong header');
  }
  const headers = Array.from({ length: u16(60) }, (_, index) => {
    const at = i64(40) + index * SECTION_HEADER_SIZE;
    const type: SectionType = u32(at + 4);
    const [start, size] = [i64(at + 24), i64(at + 32)];
    const end = type === SectionType.Nobits ? start : start + size;
    if (start < 0 || size < 0 || (end > start && end > file.length)) throw new RangeError('a section is cut short');
    return { at, type, start, end, size, bytes: file.subarray(start, end), link: u32(at + 40), info: u32(at + 44) };
  });
  const sections: InputSection[] = headers.map(({ at, type, size, bytes }) => {
    const name = stringAt(headers[u16(62)].bytes, u32(at));
    return { name, type, flags: u32(at + 8), size, align: Math.max(1, i64(at + 48)), bytes, relocations: [] };
  });
  const symbols: ElfSymbol[] = [];
  for (const { type, start, end, link, info } of headers) {
    for (let at = start; type === SectionType.Symbols && at < end; at += SYMBOL_SIZE) {
      symbols.push({
        name: stringAt(headers[link].bytes, u32(at)),
        binding: file[at + 4] >> 4,
        type: file[at + 4] & 15,
        visibility: file[at + 5],
        section: u16(at + 6),
        value: i64(at + 8),
        size: i64(at + 16),
      });
    }
    for (let at = start; type === SectionType.Relocations && at < end; at += RELOCATION_SIZE) {
      sections[info].relocations.push({
        offset: i64(at),
        type: u32(at + 8),
        symbol: u32(at + 12),
        addend: i64(at + 16),
      });
    }
  }
  for (const { size, relocations } of sections) {
    const isStray = relocations.some(
      ({ offset, symbol }) => offset < 0 || offset + 4 > size || symbol >= symbols.length,
    );
    if (isStray) throw new RangeError('a relocation points outside the object');
  }
  return { sections, symbols };
}

/** Reads the linker's `index`th input. */
export function readObject(file: Uint8Array, index: number): InputObject {
  try {
    return parse(file);
  } catch (cause) {
    throw new LinkError(`input ${index + 1} is not a whole x86-64 ELF object`, { cause });
  }
}
