// Lengauer and Tarjan's dominator algorithm, in its simple form: O(m log n) on any graph, where the iterative
// algorithms go quadratic on long chains with a common exit.
//
// The semidominator of a node is the lowest-ranked node from which a path reaches it through higher-ranked nodes
// only. Nodes are visited in falling rank and then linked into a forest, which answers "which node on the tree path
// above this one has the lowest semidominator?". That node either shares its immediate dominator with this one, or
// shows that the semidominator is the immediate dominator.

import { type Graph, NONE, table } from './graph.js';
import type { DepthFirstSearch } from './orders.js';

class LinkedForest<N extends number> {
  private readonly ancestor: N[];
  private readonly lowest: N[];
  private readonly path: N[] = [];

  constructor(private readonly semidominatorRank: readonly number[]) {
    this.ancestor = table<N>(semidominatorRank.length, NONE);
    this.lowest = table<N>(semidominatorRank.length, NONE);
  }

  link(parent: N, child: N): void {
    this.ancestor[child] = parent;
    this.lowest[child] = child;
  }

  /** The node with the lowest semidominator on the path from `node` up to, but without, its root. */
  lowestAbove(node: N): N {
    const { ancestor, lowest, path, semidominatorRank } = this;
    if (ancestor[node] === NONE) return node;
    let length = 0;
    for (let step = node; ancestor[ancestor[step]] !== NONE; step = ancestor[step]) path[length++] = step;
    while (length > 0) {
      const step = path[--length];
      const above = ancestor[step];
      if (semidominatorRank[lowest[above]] < semidominatorRank[lowest[step]]) lowest[step] = lowest[above];
      ancestor[step] = ancestor[above];
    }
    return lowest[node];
  }
}

/** Each node's immediate dominator, or `NONE`. */
export function immediateDominators<N extends number>(graph: Graph<N>, search: DepthFirstSearch<N>): N[] {
  const { preorder, rank, parent } = search;
  const dominator = table<N>(rank.length, NONE);
  const semidominatorRank = rank.slice();
  const forest = new LinkedForest<N>(semidominatorRank);
  // For each node, a linked list of the nodes that have it as their semidominator and are not yet resolved.
  const firstWaiting = table<N>(rank.length, NONE);
  const nextWaiting = table<N>(rank.length, NONE);

  for (let i = preorder.length - 1; i > 0; i--) {
    const node = preorder[i];
    const predecessors = graph.predecessors[node];
    for (let j = 0; j < predecessors.length; j++) {
      if (rank[predecessors[j]] === NONE) continue;
      const candidate = semidominatorRank[forest.lowestAbove(predecessors[j])];
      if (candidate < semidominatorRank[node]) semidominatorRank[node] = candidate;
    }
    const semidominator = preorder[semidominatorRank[node]];
    nextWaiting[node] = firstWaiting[semidominator];
    firstWaiting[semidominator] = node;

    const above = parent[node];
    forest.link(above, node);
    for (let waiting = firstWaiting[above]; waiting !== NONE; waiting = nextWaiting[waiting]) {
      const lowest = forest.lowestAbove(waiting);
      dominator[waiting] = semidominatorRank[lowest] < semidominatorRank[waiting] ? lowest : above;
    }
    firstWaiting[above] = NONE as N;
  }

  for (let i = 1; i < preorder.length; i++) {
    const node = preorder[i];
    if (dominator[node] !== preorder[semidominatorRank[node]]) dominator[node] = dominator[dominator[node]];
  }
  return dominator;
}
