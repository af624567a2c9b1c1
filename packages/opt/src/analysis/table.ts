/** A side table from values or blocks to integers. It grows on demand, and one buffer serves every function in turn. */
export class Table<T extends number = number> {
  private cells: Int32Array | undefined = undefined;
  private size = 0;

  constructor(private readonly absent: T) {}

  /** Forgets every entry. */
  clear(): void {
    this.size = 0;
  }

  get(key: number): T {
    return key < this.size ? (this.cells![key] as T) : this.absent;
  }

  set(key: number, entry: T): void {
    if (key >= this.size) this.extend(2 * key + 64);
    this.cells![key] = entry;
  }

  private extend(size: number): void {
    if (this.cells === undefined || size > this.cells.length) {
      const larger = new Int32Array(Math.max(2 * size, 4096));
      if (this.cells !== undefined) larger.set(this.cells);
      this.cells = larger;
    }
    this.cells.fill(this.absent, this.size, size);
    this.size = size;
  }
}

/** A set of values or blocks that is emptied in constant time. */
export class Marks {
  private readonly stamps = new Table<number>(0);
  private stamp = 1;

  clear(): void {
    if (++this.stamp < 2 ** 30) return;
    this.stamps.clear();
    this.stamp = 1;
  }

  has(key: number): boolean {
    return this.stamps.get(key) === this.stamp;
  }

  /** Whether the key is new. */
  add(key: number): boolean {
    if (this.has(key)) return false;
    this.stamps.set(key, this.stamp);
    return true;
  }
}
