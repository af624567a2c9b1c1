/**
 * A side table that a pass keeps from one function to the next, because making a typed array costs more than most
 * functions take to analyse. Whatever was taken before is overwritten by the next `take`.
 */
export class Scratch {
  private words: Int32Array = new Int32Array(0);

  /** A table of at least `length` entries, which hold anything. */
  take(length: number): Int32Array {
    if (this.words.length < length) this.words = new Int32Array(Math.max(length + (length >> 1), 256));
    return this.words;
  }

  /** A table whose first `length` entries hold `value`. */
  filled(length: number, value: number): Int32Array {
    return this.take(length).fill(value, 0, length);
  }
}
