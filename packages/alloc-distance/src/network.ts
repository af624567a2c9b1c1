/** The two nodes that every network has. A cut separates them. */
export const SOURCE = 0;
export const SINK = 1;

/** A flow network as a list of arcs. Its arrays are reused, so only the first `arcCount` entries mean anything. */
export class Network {
  nodeCount: number = 2;
  arcCount: number = 0;
  /** The weight of the arcs from the source to the sink, which every cut pays. */
  toll: number = 0;
  tails: Int32Array = new Int32Array(256);
  heads: Int32Array = new Int32Array(256);
  weights: Float64Array = new Float64Array(256);

  clear(nodeCount: number = 2): void {
    this.nodeCount = nodeCount;
    this.arcCount = 0;
    this.toll = 0;
  }

  addNode(): number {
    return this.nodeCount++;
  }

  /**
   * A cut pays `weight` if it has `tail` on the source's side and `head` on the sink's. An arc that every cut pays
   * for, or none, is left out.
   */
  addArc(tail: number, head: number, weight: number): void {
    if (tail === head || tail === SINK || head === SOURCE) return;
    if (tail === SOURCE && head === SINK) {
      this.toll += weight;
      return;
    }
    if (this.arcCount === this.tails.length) this.grow();
    this.tails[this.arcCount] = tail;
    this.heads[this.arcCount] = head;
    this.weights[this.arcCount++] = weight;
  }

  private grow(): void {
    const { tails, heads, weights, arcCount } = this;
    (this.tails = new Int32Array(2 * arcCount)).set(tails);
    (this.heads = new Int32Array(2 * arcCount)).set(heads);
    (this.weights = new Float64Array(2 * arcCount)).set(weights);
  }
}

/** `Scratch`, for weights. */
export class Weights {
  private words: Float64Array = new Float64Array(0);

  zeros(length: number): Float64Array {
    if (this.words.length < length) this.words = new Float64Array(Math.max(2 * length, 256));
    return this.words.fill(0, 0, length);
  }
}
