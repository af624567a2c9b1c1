/** A set of integers below a fixed bound, one bit each. Operations on two sets need them to have the same bound. */
export class BitSet {
  private readonly words: Int32Array;

  constructor(readonly bound: number) {
    this.words = new Int32Array(Math.ceil(bound / 32));
  }

  has(member: number): boolean {
    return (this.words[member >>> 5] & (1 << member)) !== 0;
  }

  add(member: number): void {
    this.words[member >>> 5] |= 1 << member;
  }

  delete(member: number): void {
    this.words[member >>> 5] &= ~(1 << member);
  }

  clear(): void {
    this.words.fill(0);
  }

  /** Adds every member of `other`, and says whether that changed anything. */
  unionWith(other: BitSet): boolean {
    const { words } = this;
    let gained = 0;
    for (let i = 0; i < words.length; i++) {
      gained |= other.words[i] & ~words[i];
      words[i] |= other.words[i];
    }
    return gained !== 0;
  }

  /** Keeps only the members of `other`, and says whether that changed anything. */
  intersectWith(other: BitSet): boolean {
    const { words } = this;
    let lost = 0;
    for (let i = 0; i < words.length; i++) {
      lost |= words[i] & ~other.words[i];
      words[i] &= other.words[i];
    }
    return lost !== 0;
  }

  /** Removes every member of `other`. */
  subtract(other: BitSet): void {
    const { words } = this;
    for (let i = 0; i < words.length; i++) words[i] &= ~other.words[i];
  }

  equals(other: BitSet): boolean {
    const { words } = this;
    for (let i = 0; i < words.length; i++) if (words[i] !== other.words[i]) return false;
    return true;
  }

  clone(): BitSet {
    const copy = new BitSet(this.bound);
    copy.words.set(this.words);
    return copy;
  }

  /** The members, lowest first. */
  toArray(): number[] {
    const members: number[] = [];
    for (let i = 0; i < this.words.length; i++) {
      for (let rest = this.words[i]; rest !== 0; rest &= rest - 1) members.push(32 * i + 31 - Math.clz32(rest & -rest));
    }
    return members;
  }
}
