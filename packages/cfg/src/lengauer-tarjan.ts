// Lengauer and Tarjan's dominator algorithm, in its simple form: O(m log n) on any graph, where the iterative
// algorithms go quadratic on long chains with a common exit.
//
// The semidominator of a node is the lowest-ranked node from which a path reaches it through higher-ranked nodes
// only. Nodes are visited in falling rank and then linked into a forest, which answers "which node on the tree path
// above this one has the lowest semidominator?". That node either shares its immediate dominator with this one, or
// shows that the semidominator is the immediate dominator.

import { type Graph, NONE, table } from './graph.js';
import type { DepthFirstSearch } from './orders.js';

/** Each node's immediate dominator, or `NONE`. */
export function immediateDominators<N extends number>(graph: Graph<N>, search: DepthFirstSearch<N>): N[] {
  const { preorder, rank, parent } = search;
  const { predecessors } = graph;
  // Most nodes have their parent for semidominator, and then for dominator too.
  const dominator = parent.slice();
  const semidominatorRank = rank.slice();
  // The forest is the search tree with compressed paths, of which the nodes already visited count as linked.
  const ancestor = parent.slice();
  const lowest = table<N>(rank.length, NONE);
  const path: N[] = [];
  // For each node, a linked list of the nodes that have it as their semidominator and are not yet resolved.
  const firstWaiting = table<N>(rank.length, NONE);
  const nextWaiting = table<N>(rank.length, NONE);
  /** Nodes that share the dominator of another, which `dominator` names for now. */
  const deferred = table(rank.length, 0);

  /** The node with the lowest semidominator from `node` up to, but without, its ancestor of at most `rootRank`. */
  const lowestAbove = (node: N, rootRank: number): N => {
    let length = 0;
    for (let step = node; rank[ancestor[step]] > rootRank; step = ancestor[step]) path[length++] = step;
    while (length > 0) {
      const step = path[--length];
      const above = ancestor[step];
      if (semidominatorRank[lowest[above]] < semidominatorRank[lowest[step]]) lowest[step] = lowest[above];
      ancestor[step] = ancestor[above];
    }
    return lowest[node];
  };

  for (let i = preorder.length - 1; i >= 0; i--) {
    const node = preorder[i];
    for (let waiting = firstWaiting[node]; waiting !== NONE; waiting = nextWaiting[waiting]) {
      const low = lowestAbove(waiting, i);
      deferred[waiting] = semidominatorRank[low] < i ? 1 : 0;
      dominator[waiting] = semidominatorRank[low] < i ? low : node;
    }
    if (i === 0) break;
    const sources = predecessors[node];
    const parentRank = rank[parent[node]];
    let best = parentRank;
    for (let j = sources.length - 1; j >= 0; j--) {
      const sourceRank = rank[sources[j]];
      const candidate = sourceRank > i ? semidominatorRank[lowestAbove(sources[j], i)] : sourceRank;
      if (candidate < best && candidate !== NONE) best = candidate;
    }
    semidominatorRank[node] = best;
    lowest[node] = node;
    if (best === parentRank) continue;
    nextWaiting[node] = firstWaiting[preorder[best]];
    firstWaiting[preorder[best]] = node;
  }

  for (let i = 1, count = preorder.length; i < count; i++) {
    const node = preorder[i];
    if (deferred[node] === 1) dominator[node] = dominator[dominator[node]];
  }
  return dominator;
}
