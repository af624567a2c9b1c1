import { Word } from './words.js';

/** Bytes in names are below this multiplier, so a hash and the bytes ahead of them settle the last `SETTLED_BYTES`. */
export const HASH_MULTIPLIER = 129;
const SETTLED_BYTES = 4;
const SLOT_BITS = 12;
const FIRST_OTHER_NAME = Word.Count + 1;

const keywords: Readonly<Record<string, unknown>> = Word;
const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Bytes as text: UTF-8 if they are valid as such, otherwise Latin-1. */
export function decode(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
  }
}

/**
 * Gives each distinct name a dense number. A keyword's number is its `Word`, and any other is above `Word.Count`.
 * A name that was seen lately is known by its bytes, without making a string of it.
 */
export class NameTable {
  private readonly numbers = new Map<string, number>();
  private readonly texts: string[] = [];
  // Each slot remembers one place in the source, whose bytes never change, and the name that stands there.
  private readonly hashes = new Int32Array(1 << SLOT_BITS);
  private readonly starts = new Int32Array(1 << SLOT_BITS);
  private readonly lengths = new Int32Array(1 << SLOT_BITS);
  private readonly names = new Int32Array(1 << SLOT_BITS);

  constructor(private readonly source: Uint8Array) {}

  /** The name that stands, without quotes, at `start` in the source. */
  at(start: number, length: number, hash: number): number {
    const slot = Math.imul(hash, 0x2c1b3c6d) >>> (32 - SLOT_BITS);
    if (this.hashes[slot] === hash && this.lengths[slot] === length) {
      let unchecked = length - SETTLED_BYTES;
      if (unchecked > 0) {
        const { source } = this;
        const known = this.starts[slot];
        while (unchecked > 0 && source[known + unchecked - 1] === source[start + unchecked - 1]) unchecked--;
      }
      if (unchecked <= 0) return this.names[slot];
    }
    return this.remember(slot, start, length, hash);
  }

  /** The name that quotes hold, its escapes undone. */
  quoted(spelling: Uint8Array): number {
    const text = decode(spelling);
    // Beyond ASCII, two spellings can decode alike.
    return this.numberOf(spelling.some((byte) => byte > 127) ? `\0${spelling.join()}` : text, text);
  }

  text(name: number): string {
    return name < FIRST_OTHER_NAME ? Word[name] : this.texts[name - FIRST_OTHER_NAME];
  }

  private remember(slot: number, start: number, length: number, hash: number): number {
    const text = decode(this.source.subarray(start, start + length));
    this.hashes[slot] = hash;
    this.starts[slot] = start;
    this.lengths[slot] = length;
    return (this.names[slot] = this.numberOf(text, text));
  }

  private numberOf(key: string, text: string): number {
    let name = this.numbers.get(key);
    if (name !== undefined) return name;
    const word = keywords[key];
    const isKeyword = typeof word === 'number' && word > Word.None && word < Word.Count;
    name = isKeyword ? word : FIRST_OTHER_NAME + this.texts.push(text) - 1;
    this.numbers.set(key, name);
    return name;
  }
}
