// A profile is a sequence of records, one for each run of each instrumented module. docs/profiles.md has the layout.
import { CompileError } from '@spillway/ir';

const MAGIC = 'SPILLWAY';
const VERSION = 1;
/** The magic, the version, the record's size and the number of functions. */
const HEADER_BYTES = 20;
export const CHECKSUM_BYTES = 4;
export const COUNTER_BYTES = 8;

/** The checksum takes 32-bit words in turn: `sum = rotateLeft(sum ^ word, ROTATION) × PRIME`. */
export const CHECKSUM: Readonly<Record<'SEED' | 'ROTATION' | 'PRIME', number>> = {
  SEED: 0x811c9dc5 | 0,
  ROTATION: 13,
  PRIME: 0x01000193,
};

/** One step of the hash that serves for checksums and for shapes. */
export function mixWord(sum: number, word: number): number {
  const mixed = sum ^ word;
  return Math.imul((mixed << CHECKSUM.ROTATION) | (mixed >>> (32 - CHECKSUM.ROTATION)), CHECKSUM.PRIME);
}

/** What a record says of a function, apart from its counts. */
export interface FunctionHeading {
  readonly name: string;
  readonly isInternal: boolean;
  /** A hash of its control flow. */
  readonly shape: number;
  readonly counterCount: number;
}

/** The counts of one function, summed over all runs. */
export interface FunctionProfile {
  /** The name of the module that it was compiled in. */
  readonly module: string;
  readonly name: string;
  readonly isInternal: boolean;
  /** A hash of its control flow. */
  readonly shape: number;
  /** How often it was entered, then how often each edge out of each branch and switch was taken. */
  readonly counts: readonly number[];
}

/** The contents of a profile file. */
export interface Profile {
  readonly fileName: string;
  readonly functions: readonly FunctionProfile[];
}

/** All of a record that comes before its counters. */
export function encodeHeadings(moduleName: string, functions: readonly FunctionHeading[]): Uint8Array {
  const encoder = new TextEncoder();
  const bytes = [...encoder.encode(MAGIC)];
  const word = (value: number): void => {
    for (let shift = 0; shift < 32; shift += 8) bytes.push((value >>> shift) & 0xff);
  };
  const text = (value: string): void => {
    const encoded = encoder.encode(value);
    word(encoded.length);
    for (const byte of encoded) bytes.push(byte);
    while (bytes.length % 4 !== 0) bytes.push(0);
  };
  [VERSION, 0, functions.length].forEach(word);
  text(moduleName);
  for (const { name, isInternal, shape, counterCount } of functions) {
    text(name);
    [Number(isInternal), shape, counterCount].forEach(word);
  }
  const headings = Uint8Array.from(bytes);
  const counters = functions.reduce((sum, { counterCount }) => sum + counterCount, 0);
  new DataView(headings.buffer).setUint32(12, headings.length + counters * COUNTER_BYTES + CHECKSUM_BYTES, true);
  return headings;
}

/** Reads a profile, and sums its runs. Throws a `CompileError` if it is damaged or cut short. */
export function parseProfile(bytes: Uint8Array, fileName: string): Profile {
  const reader = new RecordReader(bytes, fileName);
  const sums = new Map<string, FunctionProfile>();
  do {
    for (const entry of reader.readRecord()) {
      const { module, name, isInternal, shape, counts } = entry;
      const key = JSON.stringify([isInternal && module, name, shape, counts.length]);
      const earlier = sums.get(key)?.counts;
      sums.set(key, earlier ? { ...entry, counts: counts.map((count, index) => count + earlier[index]) } : entry);
    }
  } while (!reader.isAtEnd);
  return { fileName, functions: [...sums.values()] };
}

class RecordReader {
  private readonly view: DataView;
  private at = 0;
  private start = 0;
  /** Where the current record's checksum is. */
  private end = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly fileName: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get isAtEnd(): boolean {
    return this.at === this.bytes.length;
  }

  readRecord(): FunctionProfile[] {
    this.openRecord();
    const functionCount = this.word();
    const module = this.text();
    const headings: FunctionHeading[] = [];
    while (headings.length < functionCount) {
      headings.push({
        name: this.text(),
        isInternal: this.word() !== 0,
        shape: this.word(),
        counterCount: this.word(),
      });
    }
    const functions = headings.map(({ name, isInternal, shape, counterCount }) => {
      const counts: number[] = [];
      while (counts.length < counterCount) counts.push(this.word() + this.word() * 2 ** 32);
      return { module, name, isInternal, shape, counts };
    });
    if (this.at !== this.end) throw this.damage('is longer than its contents');
    this.at += CHECKSUM_BYTES;
    return functions;
  }

  /** Checks the magic, the version, the size and the checksum. */
  private openRecord(): void {
    const { bytes, view, at } = this;
    this.start = at;
    if (bytes.length === 0) throw this.error('the profile is empty; run the instrumented program to its end first');
    if (!MAGIC.startsWith(String.fromCharCode(...bytes.subarray(at, at + MAGIC.length)))) {
      throw at === 0 ? this.error('this is not a Spillway profile') : this.damage('does not start as a record does');
    }
    if (at + HEADER_BYTES > bytes.length) throw this.damage('is cut short');
    const version = view.getUint32(at + 8, true);
    if (version !== VERSION)
      throw this.error(`the profile has format version ${version}, and this Spillway reads version ${VERSION}`);
    const size = view.getUint32(at + 12, true);
    if (size % 4 !== 0 || size < HEADER_BYTES + CHECKSUM_BYTES) throw this.damage('has an impossible size');
    if (at + size > bytes.length) throw this.damage('is cut short');
    this.end = at + size - CHECKSUM_BYTES;
    let sum = CHECKSUM.SEED;
    for (let word = at; word < this.end; word += 4) sum = mixWord(sum, view.getInt32(word, true));
    if (sum !== view.getInt32(this.end, true)) throw this.damage('does not match its checksum');
    this.at += 16;
  }

  /** Steps over `length` bytes, and gives where they start. */
  private take(length: number): number {
    if (this.at + length > this.end) throw this.damage('is shorter than its contents');
    return (this.at += length) - length;
  }

  private word(): number {
    return this.view.getUint32(this.take(4), true);
  }

  private text(): string {
    const length = this.word();
    const start = this.take(4 * Math.ceil(length / 4));
    return new TextDecoder().decode(this.bytes.subarray(start, start + length));
  }

  private damage(fault: string): CompileError {
    return this.error(
      `the profile is damaged: the record at byte ${this.start} ${fault}; delete the file and make it again`,
    );
  }

  private error(message: string): CompileError {
    return new CompileError([{ severity: 'error', message, file: this.fileName, line: 0, column: 0 }]);
  }
}
