import { NOWHERE, type Place, type Register } from '@spillway/mir';

/** A stretch of one value's interval over which it stays in one place. A value's pieces follow one another closely. */
export class Piece {
  /** `NOWHERE` stands for the value's spill slot too, until the slots are known. */
  place: Place = NOWHERE;
  next: Piece | undefined = undefined;
  /** Its register may hold something newer than the value's slot does. */
  isDirty: boolean = false;

  constructor(
    readonly value: Register,
    readonly start: number,
    public end: number,
    /** The value's first range that ends after `start`, and its first use from there on. */
    readonly range: number,
    readonly use: number,
  ) {}
}

/** The pieces that splitting made and that wait for their turn, as a binary heap by start. */
export class PieceQueue {
  private readonly heap: Piece[] = [];

  add(piece: Piece): void {
    const { heap } = this;
    let index = heap.length;
    for (; index > 0 && heap[(index - 1) >> 1].start > piece.start; index = (index - 1) >> 1) {
      heap[index] = heap[(index - 1) >> 1];
    }
    heap[index] = piece;
  }

  /** Removes the first piece, if it starts no later than a position. */
  takeUpTo(position: number): Piece | undefined {
    const { heap } = this;
    if (heap.length === 0 || heap[0].start > position) return undefined;
    const first = heap[0];
    const last = heap[heap.length - 1];
    const count = heap.length - 1;
    let index = 0;
    for (let child = 1; child < count; child = 2 * index + 1) {
      if (child + 1 < count && heap[child + 1].start < heap[child].start) child++;
      if (heap[child].start >= last.start) break;
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = last;
    heap.pop();
    return first;
  }
}
