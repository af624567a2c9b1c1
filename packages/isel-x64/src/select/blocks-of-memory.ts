/** `memcpy`, `memmove` and `memset`: short ones inline, the rest by the C library. */
import { Flag, i16, i32, i64, i8, Op, vectorType, type Type, type Value } from '@spillway/ir';
import { NO_REGISTER, Trait, type Register } from '@spillway/mir';
import { Operation, Width } from '@spillway/x64';
import { addressOf } from './address.js';
import { callLibrary } from './calls.js';
import { loadInteger, loadWords } from './constants.js';
import { exactWidth, type Address } from './emitter.js';
import { zeroExtended } from './extension.js';
import { emitLoad, emitStore } from './memory.js';
import type { Selection } from './selection.js';

const INLINE_LIMIT = 128;
/** An inline `memmove` holds all its bytes in registers at once. */
const INLINE_MOVE_LIMIT = 64;

const pieceTypes: readonly Type[] = [vectorType(i8, 16), i64, i32, i16, i8];

/** Covers `size` bytes with pieces no wider than `widest`. The last may overlap the one before it. */
function piecesOf(size: number, widest: number = 16): { type: Type; offset: number }[] {
  const pieces: { type: Type; offset: number }[] = [];
  let offset = 0;
  for (const type of pieceTypes) {
    if (type.size > widest) continue;
    for (; size - offset >= type.size; offset += type.size) pieces.push({ type, offset });
    const rest = size - offset;
    if (offset > 0 && 2 * rest > type.size) return [...pieces, { type, offset: size - type.size }];
  }
  return pieces;
}

/** Copies a known number of bytes between places that are the same or do not overlap. */
export function emitCopy(
  s: Selection,
  destination: Address,
  source: Address,
  size: number,
  traits: Trait = Trait.None,
): void {
  if (size > INLINE_LIMIT) {
    const [to, from] = [s.general(), s.general()];
    s.emit(Operation.Lea, Width.W64, to, destination);
    s.emit(Operation.Lea, Width.W64, from, source);
    return callLibrary(s, 'memcpy', [to, from, loadInteger(s, s.general(), size)]);
  }
  for (const { type, offset } of piecesOf(size)) {
    const piece = s.temporary(type);
    s.mark(emitLoad(s, type, piece, source.plus(offset)), traits);
    s.mark(emitStore(s, type, destination.plus(offset), piece), traits);
  }
}

function emitMove(s: Selection, destination: Address, source: Address, size: number, traits: Trait): void {
  const pieces = piecesOf(size).map((piece) => ({ ...piece, register: s.temporary(piece.type) }));
  for (const { type, offset, register } of pieces) s.mark(emitLoad(s, type, register, source.plus(offset)), traits);
  for (const { type, offset, register } of pieces)
    s.mark(emitStore(s, type, destination.plus(offset), register), traits);
}

function emitFill(s: Selection, destination: Address, byte: number, size: number, traits: Trait): void {
  const word = Math.imul(byte & 0xff, 0x01010101);
  // Only these two patterns survive the extension of a 32-bit immediate.
  const extendsWell = word === 0 || word === -1;
  let wide: Register = NO_REGISTER;
  for (const { type, offset } of piecesOf(size, size >= 16 || extendsWell ? 16 : 4)) {
    const address = destination.plus(offset);
    if (type.size === 16 && wide === NO_REGISTER) wide = loadWords(s, s.temporary(type), [word, word, word, word]);
    if (type.size === 16) s.mark(emitStore(s, type, address, wide), traits);
    else if (type === i64 && !extendsWell) s.mark(s.emit(Operation.Movsd, Width.W32, address, wide), traits);
    else
      s.mark(
        s.emit(Operation.Mov, exactWidth(type), address, NO_REGISTER, word >> Math.max(32 - type.bits, 0)),
        traits,
      );
  }
}

export function selectBlockOperation(s: Selection, value: Value): void {
  const { ir } = s;
  const op = ir.op(value);
  const [destination, source, count] = ir.operands(value);
  const size = ir.isSmallConstant(count) ? ir.low(count) >>> 0 : Infinity;
  const traits = ir.has(value, Flag.Volatile) ? Trait.Volatile : Trait.None;
  if (op === Op.MemCopy && size <= INLINE_LIMIT)
    emitCopy(s, addressOf(s, destination), addressOf(s, source), size, traits);
  else if (op === Op.MemMove && size <= INLINE_MOVE_LIMIT)
    emitMove(s, addressOf(s, destination), addressOf(s, source), size, traits);
  else if (op === Op.MemSet && size <= INLINE_LIMIT && ir.isSmallConstant(source)) {
    emitFill(s, addressOf(s, destination), ir.low(source), size, traits);
  } else {
    const name = op === Op.MemCopy ? 'memcpy' : op === Op.MemMove ? 'memmove' : 'memset';
    callLibrary(s, name, [
      s.use(destination),
      op === Op.MemSet ? zeroExtended(s, source) : s.use(source),
      s.use(count),
    ]);
  }
}
