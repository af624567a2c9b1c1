const LONGEST_NAME = 32;
let utf8: InstanceType<typeof TextEncoder> | undefined;

/** Bytes that grow at the end. Numbers are written little-endian. */
export class ByteBuffer {
  /** Replaced when it grows. Everything from `length` on is zero. */
  bytes: Uint8Array;
  length: number = 0;

  constructor(capacity: number = 256) {
    this.bytes = new Uint8Array(capacity);
  }

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(2 * this.bytes.length, this.length + count));
    larger.set(this.view());
    this.bytes = larger;
  }

  view(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  u8(value: number): void {
    if (this.length === this.bytes.length) this.reserve(1);
    this.bytes[this.length++] = value;
  }

  u16(value: number): void {
    this.u8(value);
    this.u8(value >> 8);
  }

  u32(value: number): void {
    this.reserve(4);
    this.set32(this.length, value);
    this.length += 4;
  }

  /** Takes any safe integer, of either sign. */
  u64(value: number): void {
    this.reserve(8);
    const at = this.length;
    this.set32(at, value | 0);
    // Most upper halves are zero, and need no division.
    this.set32(at + 4, value >>> 0 === value ? 0 : Math.floor(value / 2 ** 32) | 0);
    this.length = at + 8;
  }

  set32(at: number, value: number): void {
    const { bytes } = this;
    bytes[at] = value;
    bytes[at + 1] = value >> 8;
    bytes[at + 2] = value >> 16;
    bytes[at + 3] = value >> 24;
  }

  /** Unsigned LEB128. */
  unsigned(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.u8(rest | 0x80);
    this.u8(rest);
  }

  /** Signed LEB128. */
  signed(value: number): void {
    let rest = value;
    for (; rest < -0x40 || rest >= 0x40; rest >>= 7) this.u8(rest | 0x80);
    this.u8(rest & 0x7f);
  }

  append(bytes: ArrayLike<number>): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Writes text as UTF-8. */
  text(text: string): void {
    this.reserve(3 * text.length);
    const { bytes, length } = this;
    // A name is nearly always short and ASCII, and then quicker to copy than to hand to an encoder.
    let count = 0;
    if (text.length <= LONGEST_NAME) {
      for (; count < text.length && text.charCodeAt(count) < 0x80; count++)
        bytes[length + count] = text.charCodeAt(count);
    }
    if (count < text.length) count = (utf8 ??= new TextEncoder()).encodeInto(text, bytes.subarray(length)).written;
    this.length = length + count;
  }

  /** Writes text and a zero after it. */
  string(text: string): void {
    this.text(text);
    this.u8(0);
  }

  zeros(count: number): void {
    this.reserve(count);
    this.length += count;
  }

  /** Pads with zeros. */
  align(boundary: number): void {
    this.zeros(alignUp(this.length, boundary) - this.length);
  }

  clear(): void {
    this.bytes.fill(0, 0, this.length);
    this.length = 0;
  }
}

/**
 * The least multiple of `boundary` that is not below `value`.
 * @internal
 */
export function alignUp(value: number, boundary: number): number {
  return Math.ceil(value / boundary) * boundary;
}
