import { NONE, table } from './graph.js';

/** Union-find over nodes, in which the caller chooses the node that leads each set. */
export class DisjointSets<N extends number> {
  private readonly above: N[];

  constructor(size: number) {
    this.above = table<N>(size, NONE);
  }

  leaderOf(node: N): N {
    const above = this.above;
    let leader = above[node];
    if (leader === NONE) return node;
    while (above[leader] !== NONE) leader = above[leader];
    while (node !== leader) {
      const next = above[node];
      above[node] = leader;
      node = next;
    }
    return leader;
  }

  /** Joins the sets of two leaders, under the first. */
  absorb(leader: N, other: N): void {
    this.above[other] = leader;
  }
}
