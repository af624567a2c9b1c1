import type { IrFunction, Value } from '@spillway/ir';

const NO_CELLS = new Int32Array(0);

/** A side table from values or blocks to integers. It grows on demand, and one buffer serves every function in turn. */
export class Table<T extends number = number> {
  private cells: Int32Array = NO_CELLS;
  private size = 0;

  constructor(private readonly absent: T) {}

  /** Forgets every entry. */
  clear(): void {
    this.size = 0;
  }

  /** The first instruction from `from` on in its block with an operand whose entry is not negative, or `NO_VALUE`. */
  nextUser(fn: IrFunction, from: Value): Value {
    if (fn.valueCount > this.size) this.extend(fn.valueCount + 64);
    return fn.nextUser(from, this.cells);
  }

  get(key: number): T {
    return key < this.size ? (this.cells[key] as T) : this.absent;
  }

  set(key: number, entry: T): void {
    if (key >= this.size) this.extend(key + (key >> 2) + 256);
    this.cells[key] = entry;
  }

  /** Whether some operand of `user` has an entry that is not negative. */
  hasOperandOf(fn: IrFunction, user: Value): boolean {
    if (fn.valueCount > this.size) this.extend(fn.valueCount + 64);
    return fn.hasOperandIn(user, this.cells);
  }

  private extend(size: number): void {
    if (size > this.cells.length) this.cells = withRoomFor(this.cells, size);
    this.cells.fill(this.absent, this.size, size);
    this.size = size;
  }
}

/** A set of values or blocks that is emptied in constant time. */
export class Marks {
  private stamps: Int32Array = NO_CELLS;
  private capacity = 0;
  private stamp = 1;

  clear(): void {
    if (++this.stamp < 2 ** 30) return;
    this.stamps.fill(0);
    this.stamp = 1;
  }

  /** A key beyond the table reads as `undefined`, which is no stamp. */
  has(key: number): boolean {
    return this.stamps[key] === this.stamp;
  }

  /** Whether the key is new. */
  add(key: number): boolean {
    if (key >= this.capacity) this.grow(key);
    const { stamps, stamp } = this;
    if (stamps[key] === stamp) return false;
    stamps[key] = stamp;
    return true;
  }

  private grow(key: number): void {
    this.stamps = withRoomFor(this.stamps, key);
    this.capacity = this.stamps.length;
  }

  /** Adds every operand of `user`. */
  addOperands(fn: IrFunction, user: Value): void {
    if (fn.valueCount > this.capacity) this.grow(fn.valueCount);
    fn.markOperands(user, this.stamps, this.stamp);
  }
}

function withRoomFor(cells: Int32Array, key: number): Int32Array {
  const larger = new Int32Array(Math.max(2 * key, 512));
  larger.set(cells);
  return larger;
}

/**
 * `list.map(change)`, for integers. The built-in one makes arrays of another hidden class once its caller is
 * optimised, and then all code that has seen the first kind is thrown away and compiled again.
 */
export function mapIntegers<T extends number, U extends number>(list: readonly T[], change: (each: T) => U): U[] {
  const changed: number[] = list.slice();
  for (let index = 0; index < list.length; index++) changed[index] = change(list[index]);
  return changed as U[];
}
