/** The sections of an executable, and where they lie in its file and in memory. */
import { alignUp } from '@spillway/x64';
import { FileSection, type Segment } from './file.js';
import { FILE_HEADER_SIZE, SectionFlag, SectionType, SEGMENT_HEADER_SIZE } from './format.js';

const BASE_ADDRESS = 0x400000;
const PAGE = 0x1000;
const LOAD = 1;
const GNU_STACK = 0x6474e551;
// prettier-ignore
enum Permission { Execute = 1, Write = 2, Read = 4 }

/** The sections that gather all whose names they begin. */
const FAMILIES = /^\.(text|rodata|data|bss|tdata|tbss|init_array|fini_array)(?=\.|$)/;

function permissionsOf({ flags }: FileSection): number {
  const write = (flags & SectionFlag.Write) !== 0 ? Permission.Write : 0;
  return Permission.Read | write | ((flags & SectionFlag.Exec) !== 0 ? Permission.Execute : 0);
}

function isLoaded({ flags }: FileSection): boolean {
  return (flags & SectionFlag.Alloc) !== 0;
}

/** By permissions, so that each makes one segment; zeros last, so that the file need not hold them. */
function rankOf(section: FileSection): number {
  if (!isLoaded(section)) return 100;
  return 2 * permissionsOf(section) + (section.type === SectionType.Nobits ? 1 : 0);
}

/** Gathers sections by name, and then gives them addresses. */
export class Image {
  readonly sections: FileSection[] = [];
  private readonly byName: Map<string, FileSection> = new Map();

  find(name: string): FileSection | undefined {
    return this.byName.get(name);
  }

  /** The section that takes in one of this name. */
  sectionFor(inputName: string, type: SectionType, flags: number): FileSection {
    const isEmpty = type === SectionType.Nobits;
    const family = FAMILIES.exec(inputName)?.[0] ?? inputName;
    const name = isEmpty ? '.bss' : family === '.bss' ? '.data' : family;
    let section = this.byName.get(name);
    if (section === undefined) {
      section = new FileSection(name, type, 0);
      this.byName.set(name, section);
      this.sections.push(section);
    }
    section.flags |= flags & (SectionFlag.Alloc | SectionFlag.Write | SectionFlag.Exec);
    return section;
  }

  /** Sorts and places the sections. One with bytes lies at the base address plus its offset in the file. */
  layOut(): Segment[] {
    this.sections.sort((one, other) => rankOf(one) - rankOf(other));
    const loaded = this.sections.filter(isLoaded);
    const kinds = [...new Set(loaded.map(permissionsOf))];
    let offset = FILE_HEADER_SIZE + (kinds.length + 1) * SEGMENT_HEADER_SIZE;
    const segments = kinds.map((flags): Segment => {
      // The first segment takes in the headers.
      const start = flags === kinds[0] ? 0 : (offset = alignUp(offset, PAGE));
      let fileEnd = offset;
      for (const section of loaded.filter((candidate) => permissionsOf(candidate) === flags)) {
        section.address = alignUp(BASE_ADDRESS + offset, section.align);
        section.offset = section.address - BASE_ADDRESS;
        offset = section.offset + section.size;
        if (section.type !== SectionType.Nobits) fileEnd = offset;
      }
      const sizes = { fileSize: fileEnd - start, memorySize: offset - start };
      return { type: LOAD, flags, offset: start, address: BASE_ADDRESS + start, ...sizes, align: PAGE };
    });
    const flags = Permission.Read | Permission.Write;
    return [...segments, { type: GNU_STACK, flags, offset: 0, address: 0, fileSize: 0, memorySize: 0, align: 16 }];
  }
}
