import { isSlot, NOWHERE, type Place } from './allocator.js';
import type { MachineFunction } from './function.js';
import { NO_REGISTER, type Register, type RegisterFile, type RegisterMask } from './registers.js';
import type { SpillSlots } from './spill-slots.js';

/** A value on its way between two places. From `NOWHERE`, it is rematerialised into a register. */
export interface Move {
  readonly value: Register;
  readonly from: Place;
  readonly to: Place;
}

/** What moves between registers and slots may use on the way. */
export interface MoveScratch {
  readonly fn: MachineFunction;
  readonly registers: RegisterFile;
  /** Registers that hold nothing of worth. Those that the moves name are passed over, so they may be included. */
  readonly free: RegisterMask;
  readonly slots: SpillSlots;
}

const CYCLE_SLOT = 0;
const BORROWING_SLOT = 1;

/** So many moves are compared pair by pair sooner than they are indexed. */
const FEW_MOVES = 16;

/**
 * Turns moves that happen at once, no two to one place, into a sequence with the same effect.
 *
 * Between registers and slots, pass a `MoveScratch`: a cycle goes through a free register or else a temporary slot,
 * and what is bound for a slot goes through a register, borrowed if none is free. Between virtual registers, pass a
 * function that makes a temporary like the given value.
 */
export function orderParallelMoves(
  moves: readonly Move[],
  scratch: MoveScratch | ((value: Register) => Register),
): Move[] {
  if (typeof scratch === 'function') return sequence(moves, scratch);
  let { free } = scratch;
  for (let index = 0; index < moves.length; index++) free &= ~(bitOf(moves[index].from) | bitOf(moves[index].to));
  const ordered = sequence(moves, (value) => {
    const register = freeRegister(scratch, value, free);
    if (register === NO_REGISTER) return scratch.slots.temporary(scratch.fn.classOf(value), CYCLE_SLOT);
    return register;
  });
  return ordered.some(needsRegister) ? passThroughRegisters(ordered, scratch, free) : ordered;
}

function isRegister(place: Place): boolean {
  return place !== NOWHERE && !isSlot(place);
}

function bitOf(place: Place): RegisterMask {
  return isRegister(place) ? 1 << place : 0;
}

function needsRegister(move: Move): boolean {
  return !isRegister(move.from) && isSlot(move.to);
}

function freeRegister({ fn, registers }: MoveScratch, value: Register, free: RegisterMask): Register {
  const { order, spare } = registers.classes[fn.classOf(value)];
  const isFree = (register: Register): boolean => (free & (1 << register)) !== 0;
  return spare.find(isFree) ?? order.find(isFree) ?? NO_REGISTER;
}

/** Whether no move writes a place that another one names, so that any order will do. */
function areIndependent(moves: readonly Move[]): boolean {
  for (let index = 1; index < moves.length; index++) {
    const { from, to } = moves[index];
    for (let other = 0; other < index; other++) {
      if (moves[other].to === to || moves[other].to === from || moves[other].from === to) return false;
    }
  }
  return true;
}

/** Makes each move once nothing more needs what it overwrites. What then remains is disjoint cycles. */
function sequence(moves: readonly Move[], temporaryFor: (value: Register) => Place): Move[] {
  const wanted = moves.filter((move) => move.from !== move.to);
  if (wanted.length < 2 || (wanted.length <= FEW_MOVES && areIndependent(wanted))) return wanted;
  const ordered: Move[] = [];
  const pendingInto = new Map<Place, Move>();
  const readers = new Map<Place, number>();
  for (const move of wanted) {
    if (pendingInto.has(move.to)) throw new RangeError(`two parallel moves go to place ${move.to}`);
    pendingInto.set(move.to, move);
    readers.set(move.from, (readers.get(move.from) ?? 0) + 1);
  }
  const fill = (start: Place): void => {
    for (let move = pendingInto.get(start); move !== undefined; move = pendingInto.get(move.from)) {
      if ((readers.get(move.to) ?? 0) > 0) return;
      ordered.push(move);
      pendingInto.delete(move.to);
      readers.set(move.from, (readers.get(move.from) ?? 0) - 1);
    }
  };
  for (const move of wanted) fill(move.to);
  for (const { value, from, to } of wanted) {
    if (!pendingInto.delete(to)) continue;
    const temporary = temporaryFor(value);
    ordered.push({ value, from, to: temporary });
    readers.set(from, 0);
    fill(from);
    ordered.push({ value, from: temporary, to });
  }
  return ordered;
}

function passThroughRegisters(moves: readonly Move[], scratch: MoveScratch, free: RegisterMask): Move[] {
  const result: Move[] = [];
  let available = free;
  for (const move of moves) {
    const { value, from, to } = move;
    if (!needsRegister(move)) {
      // A free register is named here only to open a cycle and to close it.
      available ^= free & (bitOf(from) | bitOf(to));
      result.push(move);
      continue;
    }
    const register = freeRegister(scratch, value, available);
    if (register !== NO_REGISTER) {
      result.push({ value, from, to: register }, { value, from: register, to });
      continue;
    }
    const borrowed = freeRegister(scratch, value, ~0);
    const saved = scratch.slots.temporary(scratch.fn.classOf(value), BORROWING_SLOT);
    result.push({ value, from: borrowed, to: saved }, { value, from, to: borrowed });
    result.push({ value, from: borrowed, to }, { value, from: saved, to: borrowed });
  }
  return result;
}
