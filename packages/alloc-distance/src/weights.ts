/** `Scratch`, for tables of floating-point numbers. */
export class Weights {
  private words: Float64Array = new Float64Array(0);

  take(length: number): Float64Array {
    if (this.words.length < length) this.words = new Float64Array(Math.max(2 * length, 256));
    return this.words;
  }

  zeros(length: number): Float64Array {
    return this.take(length).fill(0, 0, length);
  }
}
