import { type Graph, NONE, table } from './graph.js';
import type { LoopForest } from './loops.js';
import type { EdgeProbabilities } from './probabilities.js';

/** An edge is cold when another of the same branch is this much likelier. The estimate for a loop exit stays warm. */
const COLD_RATIO = 50;

/** A graph with how often its edges are taken: what block layout decides by. */
export class Flow<N extends number> {
  /** By loop: how often it is entered at its header. */
  readonly entries: number[];
  /** By node: 1 if it can be reached without taking a cold edge. */
  private readonly warm: number[];

  constructor(
    readonly graph: Graph<N>,
    readonly probabilities: EdgeProbabilities,
    private readonly frequencies: ArrayLike<number>,
    readonly loops: LoopForest<N>,
  ) {
    this.entries = table(loops.count, 0);
    this.warm = table(graph.successors.length, 0);
    this.warm[0] = 1;
    if (loops.isHeader(0 as N)) this.entries[loops.loopOf(0 as N)] = 1;
    for (let i = 0; i < loops.order.length; i++) this.visit(loops.order[i]);
  }

  /** How often the node goes to its successor of this index. */
  along(node: N, index: number): number {
    return this.frequencies[node] * this.probabilities[node][index];
  }

  isCold(node: N): boolean {
    return this.warm[node] === 0;
  }

  private visit(node: N): void {
    const { loops, entries, warm } = this;
    const successors = this.graph.successors[node];
    const probabilities = this.probabilities[node];
    const count = successors.length;
    const loop = loops.loopOf(node);
    let likeliest = 0;
    for (let i = 0; i < count; i++) if (probabilities[i] > likeliest) likeliest = probabilities[i];
    for (let i = 0; i < count; i++) {
      const successor = successors[i];
      if (loops.isHeader(successor)) {
        if (loops.isBackEdge(node, successor)) continue;
        entries[loops.loopOf(successor)] += this.along(node, i);
      }
      // The way out of a long loop is improbable on each trip, yet it is taken in the end.
      const isTaken =
        probabilities[i] * COLD_RATIO >= likeliest ||
        (loop !== NONE && !loops.contains(loop, successor) && this.along(node, i) * COLD_RATIO >= entries[loop]);
      if (isTaken) warm[successor] |= warm[node];
    }
  }
}
