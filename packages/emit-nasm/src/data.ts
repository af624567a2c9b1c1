import type { Contents, Reference } from '@spillway/mir';
import type { Hole, SideTable } from '@spillway/x64';
import { INDENT, statement } from './instructions.js';

const DIRECTIVES: Readonly<Record<number, string>> = { 1: 'db', 2: 'dw', 4: 'dd', 8: 'dq' };
const BYTES_A_LINE = 16;
const CHARACTERS_A_LINE = 72;
const ESCAPES: Readonly<Record<number, string>> = { 9: '\\t', 10: '\\n', 13: '\\r', 92: '\\\\', 96: '\\`' };

/** A line that defines values of `size` bytes. */
export function define(size: number, values: string): string {
  return INDENT + statement(DIRECTIVES[size], values);
}

function isCharacter(byte: number): boolean {
  return (byte >= 0x20 && byte < 0x7f) || byte in ESCAPES;
}

/** Runs of characters in backquotes, where NASM takes C's escapes, and numbers for the rest. */
function stringItems(bytes: Uint8Array): string {
  const items: string[] = [];
  for (let at = 0; at < bytes.length;) {
    let text = '';
    for (; at < bytes.length && isCharacter(bytes[at]); at++)
      text += ESCAPES[bytes[at]] ?? String.fromCharCode(bytes[at]);
    items.push(text === '' ? `${bytes[at++]}` : `\`${text}\``);
  }
  return items.join(', ');
}

function addNumbers(lines: string[], bytes: Uint8Array, unit: 1 | 2 | 4): void {
  const step = unit === 1 ? BYTES_A_LINE : 8 * unit;
  for (let start = 0; start < bytes.length; start += step) {
    const values: string[] = [];
    for (let at = start; at < Math.min(start + step, bytes.length); at += unit) {
      let value = 0;
      for (let index = unit - 1; index >= 0; index--) value = 256 * value + bytes[at + index];
      values.push(value < 0x10000 ? `${value}` : `0x${value.toString(16)}`);
    }
    lines.push(define(unit, values.join(', ')));
  }
}

/** The bytes from `start` to `end`: as a string if they look like one, else in the units that their alignment suggests. */
function addBytes(lines: string[], all: Uint8Array, start: number, end: number, align: number): void {
  let filled = Math.max(start, Math.min(end, all.length));
  while (filled > start && all[filled - 1] === 0) filled--;
  const given = all.subarray(start, filled);
  const characters = given.reduce((count, byte) => count + Number(isCharacter(byte) || byte >= 0x80), 0);
  const isText = characters >= 0.9 * given.length && given.some(isCharacter) && (align === 1 || given.length > 8);
  const unit = isText || align < 2 || (start | end) % 2 !== 0 ? 1 : align < 4 || (start | end) % 4 !== 0 ? 2 : 4;
  // A short tail of zeros reads better in line.
  const length = end - filled <= 8 ? end - start : Math.ceil(given.length / unit) * unit;
  const bytes = new Uint8Array(length);
  bytes.set(given);
  if (!isText) addNumbers(lines, bytes, unit);
  for (let at = 0; isText && at < length; at += CHARACTERS_A_LINE) {
    lines.push(define(1, stringItems(bytes.subarray(at, at + CHARACTERS_A_LINE))));
  }
  if (start + length < end) lines.push(INDENT + statement('times', `${end - start - length} db 0`));
}

/** Adds the lines that define a variable's bytes. */
export function addContents(
  lines: string[],
  contents: Contents,
  align: number,
  spell: (reference: Reference) => string,
): void {
  let at = 0;
  for (const reference of contents.references) {
    addBytes(lines, contents.bytes, at, reference.offset, align);
    lines.push(define(reference.size, spell(reference)));
    at = reference.offset + reference.size;
  }
  addBytes(lines, contents.bytes, at, contents.size, align);
}

function sizeOf(hole: Hole): number {
  return hole.kind === 'distance' ? hole.size : hole.kind === 'address' ? 8 : 4;
}

/** Adds the lines that define a side table. Its holes are written with labels, so that it follows edits to the code. */
export function addSideTable(lines: string[], table: SideTable, spell: (hole: Hole) => string): void {
  let at = 0;
  for (const hole of table.holes) {
    const size = sizeOf(hole);
    const before = table.bytes.subarray(at, hole.at);
    if (size === 1 && before.length < BYTES_A_LINE) lines.push(define(1, [...before, spell(hole)].join(', ')));
    else {
      addNumbers(lines, before, 1);
      lines.push(define(size, spell(hole)));
    }
    at = hole.at + size;
  }
  addNumbers(lines, table.bytes.subarray(at, table.length), 1);
}
