/** A table of this size takes hardly longer to make than a tiny one, and most never outgrow it. */
const LEAST_CAPACITY = 1024;

/**
 * A side table that a pass keeps from one function to the next, because making a typed array costs more than most
 * functions take to analyse. Whatever was taken before is overwritten by the next `take`.
 */
export class Scratch {
  private words: Int32Array = new Int32Array(0);
  /** The length of `words`, which is slow to ask of a typed array. */
  private capacity: number = 0;

  /** A table of at least `length` entries, which hold anything. */
  take(length: number): Int32Array {
    if (this.capacity < length) {
      this.words = new Int32Array(Math.max(length + (length >> 1), LEAST_CAPACITY));
      this.capacity = this.words.length;
    }
    return this.words;
  }

  /** A table whose first `length` entries hold `value`. */
  filled(length: number, value: number): Int32Array {
    return this.take(length).fill(value, 0, length);
  }
}
