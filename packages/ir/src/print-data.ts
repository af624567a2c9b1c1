import type { Data, DataReference, GlobalSymbol, Initializer, Module } from './module.js';
import { spellLinkage, spellPlacement, words } from './print-attributes.js';
import { quoteBytes, spellAddress } from './spelling.js';

/** A type and a constant of it. */
type Piece = readonly [type: string, constant: string];

/** Fewer zeros than this at the end of a run of bytes stay part of its string. */
const SHORT_ZEROS = 16;

/** The line for a variable or an alias. */
export function printVariable(symbol: GlobalSymbol): string {
  const head = words(spellAddress(symbol), '=', spellLinkage(symbol), symbol.unnamedAddress && 'unnamed_addr');
  const { alias, data } = symbol;
  if (alias !== undefined)
    return `${head} alias i8, ${alias.offset === 0 ? 'ptr ' : ''}${spellAddress(alias.target, alias.offset)}`;
  const contents = data === undefined ? 'i8' : spellData(data).join(' ');
  return [`${head} ${symbol.constant ? 'constant' : 'global'} ${contents}`, ...spellPlacement(symbol)].join(', ');
}

function spellData({ size, bytes, references }: Data): Piece {
  const pieces: Piece[] = [];
  let done = 0;
  for (const reference of references) {
    pieces.push(...spellBytes(bytes, done, reference.offset), spellReference(reference));
    done = reference.offset + reference.size;
  }
  pieces.push(...spellBytes(bytes, done, size));
  if (pieces.length <= 1) return pieces[0] ?? ['[0 x i8]', 'zeroinitializer'];
  return [
    `<{ ${pieces.map(([type]) => type).join(', ')} }>`,
    `<{ ${pieces.map((piece) => piece.join(' ')).join(', ')} }>`,
  ];
}

function spellBytes(bytes: Uint8Array, from: number, to: number): Piece[] {
  let length = bytes.subarray(from, to).findLastIndex((byte) => byte !== 0) + 1;
  if (length > 0 && to - from - length < SHORT_ZEROS) length = to - from;
  const text = new Uint8Array(length);
  text.set(bytes.subarray(from, from + length));
  const pieces: Piece[] = length > 0 ? [[`[${length} x i8]`, `c${quoteBytes(text)}`]] : [];
  return from + length < to ? [...pieces, [`[${to - from - length} x i8]`, 'zeroinitializer']] : pieces;
}

function spellReference({ size, target, addend, relativeTo }: DataReference): Piece {
  const address = spellAddress(target, addend);
  if (relativeTo === undefined) return size === 8 ? ['ptr', address] : ['i32', `ptrtoint (ptr ${address} to i32)`];
  const distance = `sub (i64 ptrtoint (ptr ${address} to i64), i64 ptrtoint (ptr ${spellAddress(relativeTo)} to i64))`;
  return size === 8 ? ['i64', distance] : ['i32', `trunc (i64 ${distance} to i32)`];
}

/** The lines for `llvm.used`, `llvm.global_ctors` and `llvm.global_dtors`. */
export function printLists({ symbols, constructors, destructors }: Module): string[] {
  const list = (name: string, type: string, entries: readonly string[], tail: string = ''): string[] => {
    const contents = entries.map((entry) => `${type} ${entry}`).join(', ');
    return entries.length === 0
      ? []
      : [`@llvm.${name} = appending global [${entries.length} x ${type}] [${contents}]${tail}`];
  };
  const entry = ({ priority, target }: Initializer): string =>
    `{ i32 ${priority}, ptr ${spellAddress(target)}, ptr null }`;
  const used = symbols.filter((symbol) => symbol.used).map((symbol) => spellAddress(symbol));
  return [
    ...list('used', 'ptr', used, ', section "llvm.metadata"'),
    ...list('global_ctors', '{ i32, ptr, ptr }', constructors.map(entry)),
    ...list('global_dtors', '{ i32, ptr, ptr }', destructors.map(entry)),
  ];
}
