/**
 * What is known at a point of the program. Every place, and every register of the function as it was written, is a
 * cell that holds a token. Two cells with the same token hold the same bits on every path to that point. A definition
 * makes a new token, so that the copies of the old value stop matching with no need to find them.
 */
import { FIRST_VIRTUAL, NO_REGISTER, type Place, type Register } from '@spillway/mir';

/** The token of a cell of which nothing is known. A constant's token is negative, and is the same in every block. */
export const UNKNOWN = 0;

/** The `width` of a value that no slot has cut short. */
export const WHOLE = 1 << 30;

/** For messages, a place remembers the register last put in it, or one of these. */
export enum Origin {
  Nothing = NO_REGISTER,
  Clobbered = -2,
  Differs = -3,
  LeftInSpare = -4,
}

/** The cells that are known on entry to a block, as rows of `Column`s. Its own tokens count from 1. */
export type Snapshot = Int32Array;

// prettier-ignore
enum Column { Cell, Token, Width, Origin, Count }

/** The cells while one block is walked. */
export class State {
  readonly tokens: Int32Array;
  /** By cell: how many of the value's bytes are there. */
  readonly widths: Int32Array;
  readonly origins: Int32Array;
  private lastToken: number = UNKNOWN;
  /** The cells written since `restore`, and the places among them. */
  private readonly touched: number[] = [];
  private readonly touchedPlaces: Place[] = [];
  private readonly isTouched: Uint8Array;
  /** A scratch table by token, all zeros between uses. */
  private readonly byToken: number[] = [0];

  constructor(
    private readonly placeCount: number,
    registerCount: number,
  ) {
    const cells = placeCount + registerCount;
    this.tokens = new Int32Array(cells);
    this.widths = new Int32Array(cells);
    this.origins = new Int32Array(cells).fill(Origin.Nothing);
    this.isTouched = new Uint8Array(cells);
  }

  /** The cell that says what a register should hold. A place is its own cell. */
  cellOf(register: Register): number {
    return this.placeCount + register;
  }

  newToken(): number {
    if (++this.lastToken === this.byToken.length) this.byToken.push(0);
    return this.lastToken;
  }

  set(cell: number, token: number, width: number, origin: number): void {
    if (this.isTouched[cell] === 0) {
      this.isTouched[cell] = 1;
      this.touched.push(cell);
      if (cell < this.placeCount) this.touchedPlaces.push(cell);
    }
    this.tokens[cell] = token;
    this.widths[cell] = width;
    this.origins[cell] = origin;
  }

  restore(snapshot: Snapshot): void {
    for (const cell of this.touched) {
      this.tokens[cell] = UNKNOWN;
      this.origins[cell] = Origin.Nothing;
      this.isTouched[cell] = 0;
    }
    this.touched.length = this.touchedPlaces.length = 0;
    this.lastToken = UNKNOWN;
    for (let row = 0; row < snapshot.length; row += Column.Count) {
      const token = snapshot[row + Column.Token];
      while (this.lastToken < token) this.newToken();
      this.set(snapshot[row + Column.Cell], token, snapshot[row + Column.Width], snapshot[row + Column.Origin]);
    }
  }

  /** Keeps the live registers, and the places that hold them. */
  snapshot(live: readonly Register[]): Snapshot {
    const { tokens, widths, origins, byToken } = this;
    const rows: number[] = [];
    let count = 0;
    for (const register of live) {
      const token = tokens[this.cellOf(register)];
      if (token > 0 && byToken[token] === 0) byToken[token] = ++count;
      rows.push(this.cellOf(register), token > 0 ? byToken[token] : token, WHOLE, register);
    }
    for (const place of this.touchedPlaces) {
      const token = tokens[place] > 0 ? byToken[tokens[place]] : tokens[place];
      if (token !== UNKNOWN || place < FIRST_VIRTUAL) rows.push(place, token, widths[place], origins[place]);
    }
    for (const register of live) byToken[Math.max(0, tokens[this.cellOf(register)])] = 0;
    return new Int32Array(rows);
  }

  /** Leaves in a snapshot only the equalities that hold now too, and says whether any was lost. */
  meetInto(snapshot: Snapshot): boolean {
    const { tokens, widths } = this;
    // The first cell of each old token keeps it, and with it the cells that still agree. The others get new ones.
    const partners: number[] = [];
    const splits = new Map<string, number>();
    let lastToken = 0;
    for (let row = 0; row < snapshot.length; row += Column.Count)
      lastToken = Math.max(lastToken, snapshot[row + Column.Token]);
    let hasChanged = false;
    for (let row = 0; row < snapshot.length; row += Column.Count) {
      const cell = snapshot[row + Column.Cell];
      const old = snapshot[row + Column.Token];
      const token = tokens[cell];
      if (old === UNKNOWN) continue;
      if (cell < this.placeCount && token !== UNKNOWN && widths[cell] < snapshot[row + Column.Width]) {
        snapshot[row + Column.Width] = widths[cell];
        hasChanged = true;
      }
      if (token !== UNKNOWN && token === (old < 0 ? old : (partners[old] ??= token))) continue;
      const key = `${old} ${token}`;
      if (token !== UNKNOWN && !splits.has(key)) splits.set(key, ++lastToken);
      snapshot[row + Column.Token] = splits.get(key) ?? UNKNOWN;
      snapshot[row + Column.Origin] = Origin.Differs;
      hasChanged = true;
    }
    return hasChanged;
  }
}
