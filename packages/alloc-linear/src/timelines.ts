import type { LiveIntervals } from '@spillway/dataflow';
import { FIRST_VIRTUAL, type Register } from '@spillway/mir';
import type { Piece } from './piece.js';

/** The words of a booking: a range for which a register is promised to a piece. */
// prettier-ignore
enum Field { From, To, Holder, Next, Stride }

/** Each register's list has a head that books nothing. The lists all end in one booking that lies beyond every position. */
const LAST = FIRST_VIRTUAL * Field.Stride;
const NEVER = 2 ** 30 - 1;

/**
 * What each register is promised to from the scan's position on, in order. It stands for Wimmer's active and inactive
 * sets: a piece in a lifetime hole costs nothing until a question reaches as far as its next range.
 */
export class Timelines {
  private bookings: Int32Array = new Int32Array(0);
  private used: number = 0;
  private holders: Piece[] = [];
  /** The booking that the latest `freeUntil` ran into. */
  private met: number = LAST;

  /** Forgets every booking. */
  reset(): void {
    this.used = this.met = LAST;
    this.add(NEVER, NEVER, LAST);
    for (let register = 0; register < FIRST_VIRTUAL; register++)
      this.bookings[register * Field.Stride + Field.Next] = LAST;
    this.holders = [];
  }

  /** The piece that the latest `freeUntil` ran into. */
  get obstacle(): Piece | undefined {
    return this.met === LAST ? undefined : this.holderOf(this.met);
  }

  /** The first position, up to `end`, at which both the piece and another one, not `ignored`, want a register. */
  freeUntil(intervals: LiveIntervals, register: Register, piece: Piece, end: number, ignored?: Piece): number {
    const { bookings } = this;
    const { start } = piece;
    const head = register * Field.Stride + Field.Next;
    let booking = bookings[head];
    while (bookings[booking + Field.To] <= start) booking = bookings[booking + Field.Next];
    bookings[head] = booking;
    this.met = LAST;
    let { range } = piece;
    for (; bookings[booking + Field.From] < end; booking = bookings[booking + Field.Next]) {
      const from = bookings[booking + Field.From];
      while (intervals.to(range) <= from) range++;
      const meeting = Math.max(intervals.from(range), from, start);
      if (meeting >= end) break;
      if (meeting >= bookings[booking + Field.To]) continue;
      if (ignored !== undefined && this.holderOf(booking) === ignored) continue;
      this.met = booking;
      return meeting;
    }
    return end;
  }

  /** The piece that is in a register at a position that the scan has reached. */
  holderAt(register: Register, position: number): Piece | undefined {
    const { bookings } = this;
    let booking = bookings[register * Field.Stride + Field.Next];
    while (bookings[booking + Field.To] <= position) booking = bookings[booking + Field.Next];
    return bookings[booking + Field.From] <= position ? this.holderOf(booking) : undefined;
  }

  /** Promises a piece its `place`. */
  book(intervals: LiveIntervals, piece: Piece): void {
    const endRange = intervals.endRange(piece.value);
    this.holders.push(piece);
    let previous = piece.place * Field.Stride;
    for (let range = piece.range; range < endRange && intervals.from(range) < piece.end; range++) {
      const { bookings } = this;
      const from = Math.max(piece.start, intervals.from(range));
      let next = bookings[previous + Field.Next];
      for (; bookings[next + Field.From] < from; next = bookings[next + Field.Next]) previous = next;
      const booking = this.add(from, Math.min(piece.end, intervals.to(range)), next);
      this.bookings[previous + Field.Next] = booking;
      previous = booking;
    }
  }

  /** Gives back what a piece has booked from a position on. */
  release(piece: Piece, position: number): void {
    const { bookings } = this;
    let previous = piece.place * Field.Stride;
    for (
      let at = bookings[previous + Field.Next];
      bookings[at + Field.From] < piece.end;
      at = bookings[at + Field.Next]
    ) {
      if (this.holderOf(at) === piece) bookings[at + Field.To] = Math.min(bookings[at + Field.To], position);
      if (bookings[at + Field.From] < bookings[at + Field.To]) previous = at;
      else bookings[previous + Field.Next] = bookings[at + Field.Next];
    }
  }

  private holderOf(booking: number): Piece {
    return this.holders[this.bookings[booking + Field.Holder]];
  }

  /** Makes a booking for the latest holder. */
  private add(from: number, to: number, next: number): number {
    const booking = this.used;
    this.used += Field.Stride;
    if (this.used > this.bookings.length) {
      const old = this.bookings;
      (this.bookings = new Int32Array(2 * this.used)).set(old);
    }
    const { bookings } = this;
    bookings[booking + Field.From] = from;
    bookings[booking + Field.To] = to;
    bookings[booking + Field.Holder] = this.holders.length - 1;
    bookings[booking + Field.Next] = next;
    return booking;
  }
}
