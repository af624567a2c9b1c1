/**
 * Briggs and Torczon's set of integers below a bound. Adding, deleting, testing and clearing take constant time, and
 * a walk (`for (let i = 0; i < set.size; i++) set.at(i)`) visits only the members.
 */
export class SparseSet<T extends number = number> {
  size: number = 0;
  private members: Int32Array;
  private positions: Int32Array;

  constructor(bound: number = 0) {
    this.members = new Int32Array(bound);
    this.positions = new Int32Array(bound);
  }

  /** Empties the set and makes room for members below `bound`, so that one set can serve many functions. */
  reset(bound: number): void {
    this.size = 0;
    if (bound <= this.members.length) return;
    this.members = new Int32Array(2 * bound);
    this.positions = new Int32Array(2 * bound);
  }

  has(member: T): boolean {
    const position = this.positions[member];
    return position < this.size && this.members[position] === member;
  }

  /** Says whether the member is new. */
  add(member: T): boolean {
    if (this.has(member)) return false;
    this.positions[member] = this.size;
    this.members[this.size++] = member;
    return true;
  }

  /** Says whether the member was there. The last member takes its position. */
  delete(member: T): boolean {
    if (!this.has(member)) return false;
    const last = this.members[--this.size];
    this.members[this.positions[member]] = last;
    this.positions[last] = this.positions[member];
    return true;
  }

  at(position: number): T {
    return this.members[position] as T;
  }

  clear(): void {
    this.size = 0;
  }

  /** Makes the set hold just these members, which are all different. */
  assign(members: readonly T[]): void {
    for (let i = 0; i < members.length; i++) {
      this.members[i] = members[i];
      this.positions[members[i]] = i;
    }
    this.size = members.length;
  }

  toArray(): T[] {
    const members: T[] = [];
    for (let i = 0; i < this.size; i++) members.push(this.at(i));
    return members;
  }
}
