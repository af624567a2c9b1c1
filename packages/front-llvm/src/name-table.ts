import { Word } from './words.js';

/** With this multiplier no two names of up to `EXACT_LENGTH` bytes, and of one length, share a hash. */
export const HASH_MULTIPLIER = 257;
const EXACT_LENGTH = 3;

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Bytes as text: UTF-8 if they are valid as such, otherwise Latin-1. */
export function decode(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
  }
}

/** Gives each distinct run of bytes a dense number, without making a string of it. A keyword's number is its `Word`. */
export class NameTable {
  private count = 0;
  /** Open addressing; a bucket holds a name plus one. */
  private buckets = new Int32Array(2048);
  private hashes = new Int32Array(1024);
  /** Name `n` is spelled from `starts[n]` up to `starts[n + 1]`. */
  private starts = new Int32Array(1024 + 1);
  private spellings = new Uint8Array(8192);

  constructor() {
    const encoder = new TextEncoder();
    const keywords = encoder.encode(Array.from({ length: Word.Count }, (_, word) => `${Word[word]} `).join(''));
    for (let start = 0; start < keywords.length;) {
      const end = keywords.indexOf(32, start);
      this.internAll(keywords.subarray(start, end));
      start = end + 1;
    }
  }

  internAll(bytes: Uint8Array): number {
    let hash = 0;
    for (let at = 0; at < bytes.length; at++) hash = (Math.imul(hash, HASH_MULTIPLIER) + bytes[at]) | 0;
    return this.intern(bytes, 0, bytes.length, hash);
  }

  intern(bytes: Uint8Array, start: number, length: number, hash: number): number {
    const { buckets, hashes, starts, spellings } = this;
    const mask = buckets.length - 1;
    for (let bucket = scatter(hash) & mask; ; bucket = (bucket + 1) & mask) {
      const name = buckets[bucket] - 1;
      if (name < 0) return this.add(bucket, bytes.subarray(start, start + length), hash);
      const from = starts[name];
      if (hashes[name] !== hash || starts[name + 1] - from !== length) continue;
      if (length <= EXACT_LENGTH) return name;
      let same = 0;
      while (same < length && spellings[from + same] === bytes[start + same]) same++;
      if (same === length) return name;
    }
  }

  text(name: number): string {
    return decode(this.spellings.subarray(this.starts[name], this.starts[name + 1]));
  }

  private add(bucket: number, spelling: Uint8Array, hash: number): number {
    const name = this.count++;
    const end = this.starts[name] + spelling.length;
    if (end > this.spellings.length) {
      const larger = new Uint8Array(2 * end);
      larger.set(this.spellings);
      this.spellings = larger;
    }
    this.spellings.set(spelling, this.starts[name]);
    this.starts[name + 1] = end;
    this.hashes[name] = hash;
    this.buckets[bucket] = name + 1;
    if (this.count === this.hashes.length) this.grow();
    return name;
  }

  private grow(): void {
    this.hashes = widened(this.hashes, 4 * this.count);
    this.starts = widened(this.starts, 4 * this.count + 1);
    this.buckets = new Int32Array(8 * this.count);
    const mask = this.buckets.length - 1;
    for (let name = 0; name < this.count; name++) {
      let bucket = scatter(this.hashes[name]) & mask;
      while (this.buckets[bucket] !== 0) bucket = (bucket + 1) & mask;
      this.buckets[bucket] = name + 1;
    }
  }
}

function scatter(hash: number): number {
  const mixed = Math.imul(hash, 0x2c1b3c6d);
  return mixed ^ (mixed >> 15);
}

/** A longer copy, filled up with zeros. */
export function widened(array: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(length);
  larger.set(array);
  return larger;
}
