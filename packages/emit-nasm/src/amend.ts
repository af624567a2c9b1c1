import { originalName } from './labels.js';

const SECTION_HEADER_SIZE = 64;
const ENTRY_SIZE = 24;
const SYMBOL_TABLE = 2;
const RELOCATIONS = 4;
const GOTTPOFF = 22;
const THREAD_LOCAL = 6;

/**
 * Puts into an object that NASM made from our text the two things that the text could not say: the true names of
 * global symbols that NASM cannot spell, and that a symbol of another file is thread-local. Returns a new object.
 */
export function amendNasmObject(object: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(object);
  const view = new DataView(bytes.buffer);
  const u32 = (at: number): number => view.getUint32(at, true);
  const sections = Array.from({ length: view.getUint16(60, true) }, (_, index) => {
    const at = u32(40) + index * SECTION_HEADER_SIZE;
    return { type: u32(at + 4), start: u32(at + 24), end: u32(at + 24) + u32(at + 32), link: u32(at + 40) };
  });
  const utf8 = new TextDecoder();
  for (const { type, start, end, link } of sections) {
    for (let at = start; type === SYMBOL_TABLE && at < end; at += ENTRY_SIZE) {
      const name = bytes.subarray(sections[link].start + u32(at));
      const original = originalName(utf8.decode(name.subarray(0, name.indexOf(0))));
      // It is shorter than the name that stood in for it.
      if (original !== undefined) name.set(new TextEncoder().encode(`${original}\0`));
    }
    for (let at = start; type === RELOCATIONS && at < end; at += ENTRY_SIZE) {
      if (u32(at + 8) !== GOTTPOFF) continue;
      const info = sections[link].start + u32(at + 12) * ENTRY_SIZE + 4;
      bytes[info] = (bytes[info] & 0xf0) | THREAD_LOCAL;
    }
  }
  return bytes;
}
