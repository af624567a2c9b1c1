import { type Graph, NONE, table } from './graph.js';

/** A depth-first search from the entry. The descendants of a node have the ranks from its own to its `lastRank`. */
export interface DepthFirstSearch<N extends number> {
  readonly preorder: N[];
  readonly postorder: N[];
  /** By node: its place in the preorder, or `NONE` if it is unreachable. */
  readonly rank: number[];
  /** By node: the highest rank among its descendants. */
  readonly lastRank: number[];
  /** By node: the node that the search came from. */
  readonly parent: N[];
}

/** Searches the last successor first, which puts the first successor first in the reverse postorder. */
export function depthFirstSearch<N extends number>(successors: readonly (readonly N[])[]): DepthFirstSearch<N> {
  const size = successors.length;
  const preorder: N[] = [];
  const postorder: N[] = [];
  const rank = table(size, NONE);
  const lastRank = table(size, NONE);
  const parent = table<N>(size, NONE);
  // A node's last rank is not known until it has no edges left.
  const edgesLeft = lastRank;
  let node = (size > 0 ? 0 : NONE) as N;
  while (node !== NONE) {
    if (rank[node] === NONE) {
      rank[node] = preorder.push(node) - 1;
      edgesLeft[node] = successors[node].length;
    }
    if (edgesLeft[node] === 0) {
      lastRank[node] = preorder.length - 1;
      postorder.push(node);
      node = parent[node];
      continue;
    }
    const successor = successors[node][--edgesLeft[node]];
    if (rank[successor] === NONE) {
      parent[successor] = node;
      node = successor;
    }
  }
  return { preorder, postorder, rank, lastRank, parent };
}

/** The reachable nodes, each after its successors except along back edges. */
export function postorder<N extends number>(graph: Graph<N>): N[] {
  return depthFirstSearch(graph.successors).postorder;
}

/** The reachable nodes, each before its successors except along back edges. A first successor tends to come first. */
export function reversePostorder<N extends number>(graph: Graph<N>): N[] {
  return postorder(graph).reverse();
}
