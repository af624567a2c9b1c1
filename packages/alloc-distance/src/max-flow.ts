import { Scratch } from '@spillway/dataflow';
import { SINK, SOURCE, Weights, type Network } from './network.js';

/** The level of a node from which no more flow can get to the sink. */
export const CUT_OFF = -1;
const NO_ARC = -1;

const memory = Array.from({ length: 6 }, () => new Scratch());
const capacities = new Weights();

/** Dinic's algorithm, with levels counted from the sink. Residual arc `a ^ 1` is the reverse of `a`. */
export class MaxFlow {
  /** By node: how many residual arcs away the sink is. After `run`, the source's side of the cut is `CUT_OFF`. */
  readonly levels: Int32Array;
  private readonly nodeCount: number;
  private readonly firstArc: Int32Array;
  private readonly currentArc: Int32Array;
  private readonly nextArc: Int32Array;
  private readonly heads: Int32Array;
  private readonly residual: Float64Array;
  /** The queue of one phase's search, and then its path. */
  private readonly pending: Int32Array;

  constructor({ nodeCount, arcCount, tails, heads, weights }: Network) {
    this.nodeCount = nodeCount;
    this.levels = memory[0].take(nodeCount);
    this.firstArc = memory[1].filled(nodeCount, NO_ARC);
    this.currentArc = memory[2].take(nodeCount);
    this.pending = memory[3].take(nodeCount);
    this.nextArc = memory[4].take(2 * arcCount);
    this.heads = memory[5].take(2 * arcCount);
    this.residual = capacities.zeros(2 * arcCount);
    for (let arc = 0; arc < arcCount; arc++) {
      this.attach(2 * arc, tails[arc], heads[arc]);
      this.attach(2 * arc + 1, heads[arc], tails[arc]);
      this.residual[2 * arc] = weights[arc];
    }
  }

  run(): void {
    while (this.findLevels()) this.saturate();
  }

  /** Says whether the source reaches the sink. */
  findLevels(): boolean {
    const { levels, pending, firstArc, nextArc, heads, residual } = this;
    levels.fill(CUT_OFF, 0, this.nodeCount);
    levels[SINK] = 0;
    pending[0] = SINK;
    for (let done = 0, count = 1; done < count; done++) {
      const node = pending[done];
      this.currentArc[node] = firstArc[node];
      if (node === SOURCE) continue;
      for (let arc = firstArc[node]; arc !== NO_ARC; arc = nextArc[arc]) {
        if (levels[heads[arc]] !== CUT_OFF || !(residual[arc ^ 1] > 0)) continue;
        levels[heads[arc]] = levels[node] + 1;
        pending[count++] = heads[arc];
      }
    }
    return levels[SOURCE] !== CUT_OFF;
  }

  private attach(arc: number, tail: number, head: number): void {
    this.heads[arc] = head;
    this.nextArc[arc] = this.firstArc[tail];
    this.firstArc[tail] = arc;
  }

  /** Fills every path that goes down the levels. The source may step to any level, which saves many phases. */
  private saturate(): void {
    const { levels, pending: path, currentArc, nextArc, heads, residual } = this;
    let length = 0;
    for (;;) {
      const node = length === 0 ? SOURCE : heads[path[length - 1]];
      if (node === SINK) {
        length = this.augment(length);
        continue;
      }
      let arc = currentArc[node];
      for (; arc !== NO_ARC; arc = nextArc[arc]) {
        const level = levels[heads[arc]];
        if (!(residual[arc] > 0) || level === CUT_OFF || heads[arc] === SOURCE) continue;
        if (node === SOURCE || level === levels[node] - 1) break;
      }
      currentArc[node] = arc;
      if (arc !== NO_ARC) path[length++] = arc;
      else if (length-- === 0) return;
      else levels[node] = CUT_OFF;
    }
  }

  /** Sends all that fits along the path, and returns how much of the path is still open. */
  private augment(length: number): number {
    const { pending: path, residual } = this;
    let narrowest = 0;
    for (let i = 1; i < length; i++) if (residual[path[i]] < residual[path[narrowest]]) narrowest = i;
    const flow = residual[path[narrowest]];
    for (let i = 0; i < length; i++) {
      residual[path[i]] -= flow;
      residual[path[i] ^ 1] += flow;
    }
    return narrowest;
  }
}
