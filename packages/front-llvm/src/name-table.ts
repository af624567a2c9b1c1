import { Word } from './words.js';

/** Two names with one hash that agree up to this many bytes from the end agree in those too. */
const SETTLED_BYTES = 4;
/** A prime, so that every bit of a hash counts. Under this one, no two common keywords share a slot. */
const SLOTS = 3701;
const FIRST_OTHER_NAME = Word.Count + 1;

const keywords: Readonly<Record<string, unknown>> = Word;
/** Text up to this long, if it is ASCII, is quicker to spell out than to hand to a decoder. */
const SHORT_TEXT = 128;
let utf8: InstanceType<typeof TextDecoder> | undefined;

function isShortAscii(bytes: Uint8Array): boolean {
  let at = bytes.length;
  if (at > SHORT_TEXT) return false;
  while (at > 0 && bytes[at - 1] < 0x80) at--;
  return at === 0;
}

/** Bytes as text: UTF-8 if they are valid as such, otherwise Latin-1. */
export function decode(bytes: Uint8Array): string {
  if (isShortAscii(bytes)) return Reflect.apply(String.fromCharCode, undefined, bytes);
  try {
    return (utf8 ??= new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })).decode(bytes);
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
  private readonly hashes = new Int32Array(SLOTS);
  private readonly starts = new Int32Array(SLOTS);
  private readonly lengths = new Int32Array(SLOTS);
  private readonly names = new Int32Array(SLOTS);

  constructor(
    private readonly source: Uint8Array,
    private readonly view: DataView,
  ) {}

  /** The name that stands, without quotes, at `start` in the source. Its hash is as `Lexer.readName` computes it. */
  at(start: number, length: number, hash: number): number {
    const slot = (hash & 0x3fffffff) % SLOTS;
    if (this.hashes[slot] === hash && this.lengths[slot] === length) {
      const unsettled = length - SETTLED_BYTES;
      let checked = 0;
      if (unsettled > 0) {
        const { view } = this;
        const known = this.starts[slot];
        while (checked < unsettled && view.getInt32(known + checked) === view.getInt32(start + checked)) checked += 4;
      }
      if (checked >= unsettled) return this.names[slot];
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
