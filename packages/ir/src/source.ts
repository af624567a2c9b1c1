/** A place in the source, as an index into a module's `Locations`. */
export type Location = number & { readonly brand: 'Location' };

/** The location of code that no source line stands for. */
export const NO_LOCATION = 0 as Location;

/** The places that a module's code came from. Lines and columns count from 1. */
export class Locations {
  readonly files: string[] = [];
  private capacity = 256;
  private records = new Int32Array(3 * this.capacity);
  private used = 1;

  /** Every location is below this. */
  get count(): number {
    return this.used;
  }

  /** The index of a file, added if it is new. */
  addFile(name: string): number {
    const known = this.files.indexOf(name);
    return known >= 0 ? known : this.files.push(name) - 1;
  }

  add(file: number, line: number, column: number): Location {
    const location = this.used++ as Location;
    if (location === this.capacity) this.grow();
    const { records } = this;
    const at = 3 * location;
    records[at] = file;
    records[at + 1] = line;
    records[at + 2] = column;
    return location;
  }

  private grow(): void {
    const larger = new Int32Array(3 * (this.capacity *= 4));
    larger.set(this.records);
    this.records = larger;
  }

  /** Makes a location stand for another place, and so moves all the code that has it. */
  move(location: Location, file: number, line: number, column: number): void {
    this.records[3 * location] = file;
    this.records[3 * location + 1] = line;
    this.records[3 * location + 2] = column;
  }

  file(location: number): number {
    return this.records[3 * location];
  }

  line(location: number): number {
    return this.records[3 * location + 1];
  }

  column(location: number): number {
    return this.records[3 * location + 2];
  }
}

/**
 * Source text as bytes, however it was saved: a byte-order mark is dropped and UTF-16 becomes UTF-8.
 * Any other bytes stay as they are, so that a string in a legacy code page reaches the program unchanged.
 * @internal
 */
export function sourceBytes(text: string | Uint8Array): Uint8Array {
  const bytes = typeof text === 'string' ? new TextEncoder().encode(text) : text;
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return bytes.subarray(3);
  const littleEndian = (first === 0xff && second === 0xfe) || (first > 0 && second === 0 && bytes[3] === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second > 0 && third === 0);
  if (!littleEndian && !bigEndian) return bytes;
  return new TextEncoder().encode(new TextDecoder(littleEndian ? 'utf-16le' : 'utf-16be').decode(bytes));
}
