import { ByteBuffer } from '@spillway/x64';
import { describe, expect, it } from 'vitest';

describe('ByteBuffer', () => {
  it.each(['', 'main', 'é', 'naïve', 'ab\u{1f600}c', '\x7f\x80', 'x'.repeat(32), 'x'.repeat(33)])(
    'writes %j as UTF-8',
    (text) => {
      const out = new ByteBuffer(1);
      out.u8(1);
      out.string(text);
      expect([...out.view()]).toEqual([1, ...new TextEncoder().encode(text), 0]);
    },
  );

  it.each([0, 1, -1, 2 ** 31, -(2 ** 31), 2 ** 32 - 1, 2 ** 32, -(2 ** 32), 2 ** 53 - 1, 1 - 2 ** 53])(
    'writes %d in eight bytes',
    (value) => {
      const out = new ByteBuffer(1);
      out.u64(value);
      expect(out.length).toBe(8);
      expect(new DataView(out.bytes.buffer).getBigInt64(0, true)).toBe(BigInt(value));
    },
  );

  it.each([0, 1, 2 ** 32])('writes %d over eight bytes that were there before', (value) => {
    const out = new ByteBuffer();
    out.u64(-1);
    out.length = 0;
    out.u64(value);
    expect(new DataView(out.bytes.buffer).getBigInt64(0, true)).toBe(BigInt(value));
  });
});
