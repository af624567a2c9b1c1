import { ByteBuffer } from './byte-buffer.js';

/** A field of a side table that depends on where code lies. */
export type Hole =
  /** Eight zero bytes for the address `offset` bytes into a function. */
  | { readonly kind: 'address'; readonly at: number; readonly symbol: number; readonly offset: number }
  /** Four zero bytes for the distance from here to a function. */
  | { readonly kind: 'relative'; readonly at: number; readonly symbol: number }
  /** Four zero bytes for the offset at which the linker puts this object's part of another table. */
  | { readonly kind: 'table'; readonly at: number; readonly table: SideTable }
  /** `bias + to - from`, between two offsets in a function. It is filled in already, but an assembler may redo it. */
  // prettier-ignore
  | { readonly kind: 'distance'; readonly at: number; readonly size: number; readonly symbol: number;
      readonly from: number; readonly to: number; readonly bias: number };

/** A section that describes code, such as `.eh_frame`, in a form that any emitter can write out. */
export class SideTable extends ByteBuffer {
  /** In order. */
  readonly holes: Hole[] = [];

  constructor(
    readonly name: string,
    /** Whether a running program has it in memory. */
    readonly loaded: boolean = false,
  ) {
    super();
  }

  address(symbol: number, offset: number = 0): void {
    this.holes.push({ kind: 'address', at: this.length, symbol, offset });
    this.zeros(8);
  }

  relative(symbol: number): void {
    this.holes.push({ kind: 'relative', at: this.length, symbol });
    this.zeros(4);
  }

  offsetOf(table: SideTable): void {
    this.holes.push({ kind: 'table', at: this.length, table });
    this.zeros(4);
  }

  distance(size: 1 | 2 | 4, symbol: number, from: number, to: number, bias: number = 0): void {
    this.holes.push({ kind: 'distance', at: this.length, size, symbol, from, to, bias });
    for (let index = 0; index < size; index++) this.u8((bias + to - from) >> (8 * index));
  }

  /** Leaves four bytes for the length of what follows, and returns what `closeLength` needs. */
  openLength(): number {
    this.zeros(4);
    return this.length;
  }

  closeLength(opened: number): void {
    this.set32(opened - 4, this.length - opened);
  }
}
