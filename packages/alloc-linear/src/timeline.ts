import type { LiveIntervals } from '@spillway/dataflow';
import type { Piece } from './piece.js';

/** A range for which a register is promised to a piece. */
class Booking {
  constructor(
    readonly from: number,
    public to: number,
    readonly piece: Piece,
    public next: Booking | undefined,
  ) {}
}

/**
 * What one register is promised to from the scan's position on, in order. It stands for Wimmer's active and inactive
 * sets: a piece in a lifetime hole costs nothing until a question reaches as far as its next range.
 */
export class Timeline {
  /** The piece that the latest `freeUntil` ran into. */
  obstacle: Piece | undefined = undefined;
  private first: Booking | undefined = undefined;

  clear(): void {
    this.first = this.obstacle = undefined;
  }

  /** The first position, up to `end`, at which both the piece and another one, not `ignored`, want the register. */
  freeUntil(intervals: LiveIntervals, piece: Piece, end: number, ignored: Piece | undefined): number {
    const { start } = piece;
    let booking = this.first;
    while (booking !== undefined && booking.to <= start) booking = booking.next;
    this.first = booking;
    this.obstacle = undefined;
    let { range } = piece;
    for (; booking !== undefined && booking.from < end; booking = booking.next) {
      while (intervals.to(range) <= booking.from) range++;
      const meeting = Math.max(intervals.from(range), booking.from, start);
      if (meeting >= end) break;
      if (meeting >= booking.to || booking.piece === ignored) continue;
      this.obstacle = booking.piece;
      return meeting;
    }
    return end;
  }

  /** The piece that is in the register at a position that the scan has reached. */
  holderAt(position: number): Piece | undefined {
    let booking = this.first;
    while (booking !== undefined && booking.to <= position) booking = booking.next;
    return booking !== undefined && booking.from <= position ? booking.piece : undefined;
  }

  book(intervals: LiveIntervals, piece: Piece): void {
    const endRange = intervals.endRange(piece.value);
    let previous: Booking | undefined = undefined;
    let next = this.first;
    for (let range = piece.range; range < endRange && intervals.from(range) < piece.end; range++) {
      const from = Math.max(piece.start, intervals.from(range));
      for (; next !== undefined && next.from < from; next = next.next) previous = next;
      const booking: Booking = new Booking(from, Math.min(piece.end, intervals.to(range)), piece, next);
      if (previous === undefined) this.first = booking;
      else previous.next = booking;
      previous = booking;
    }
  }

  /** Gives back what a piece has booked from a position on. */
  release(piece: Piece, position: number): void {
    let previous: Booking | undefined = undefined;
    for (let booking = this.first; booking !== undefined && booking.from < piece.end; booking = booking.next) {
      if (booking.piece === piece) booking.to = Math.min(booking.to, position);
      if (booking.from < booking.to) previous = booking;
      else if (previous === undefined) this.first = booking.next;
      else previous.next = booking.next;
    }
  }
}
