import type { Register } from '@spillway/mir';

/** Stands in for an array until there is something to hold. */
export const EMPTY: Int32Array = new Int32Array(0);

/** An array of at least so many entries, which may hold anything. */
export function withRoom(array: Int32Array, length: number): Int32Array {
  return array.length >= length ? array : new Int32Array(Math.max(length, 2 * array.length));
}

/** Pairs of numbers, which are read by register, in the order in which they were added. */
export class PairsByRegister {
  /** A register's pairs are those from its offset up to the next register's. */
  offsets: Int32Array = EMPTY;
  firsts: Int32Array = EMPTY;
  seconds: Int32Array = EMPTY;
  private log: Int32Array = EMPTY;
  private nextFree: Int32Array = EMPTY;
  private used: number = 0;

  reset(registerCount: number): void {
    this.offsets = withRoom(this.offsets, registerCount + 1).fill(0, 0, registerCount + 1);
    this.used = 0;
  }

  add(register: Register, first: number, second: number): void {
    const { used } = this;
    if (used + 3 > this.log.length) this.grow();
    const { log } = this;
    log[used] = register;
    log[used + 1] = first;
    log[used + 2] = second;
    this.used = used + 3;
    this.offsets[register]++;
  }

  private grow(): void {
    const larger = new Int32Array(2 * this.log.length + 1024);
    larger.set(this.log);
    this.log = larger;
  }

  /** Sorts the pairs, and lists the registers that have any in the order of their earliest. */
  group(registerCount: number): Register[] {
    const { log, offsets, used } = this;
    const firsts = (this.firsts = withRoom(this.firsts, used / 3));
    const seconds = (this.seconds = withRoom(this.seconds, used / 3));
    const nextFree = (this.nextFree = withRoom(this.nextFree, registerCount));
    let total = 0;
    let occurring = 0;
    for (let register = 0; register < registerCount; register++) {
      const count = offsets[register];
      offsets[register] = nextFree[register] = total;
      total += count;
      if (count > 0) occurring++;
    }
    offsets[registerCount] = total;
    const registers = new Array<Register>(occurring);
    for (let at = 0, found = 0; at < used; at += 3) {
      const register = log[at] as Register;
      const index = nextFree[register]++;
      if (index === offsets[register]) registers[found++] = register;
      firsts[index] = log[at + 1];
      seconds[index] = log[at + 2];
    }
    return registers;
  }
}
