import { type Graph, NONE, table } from './graph.js';

/** A depth-first search from the entry. Dominators and loops both start from one, and can share it. */
export interface DepthFirstSearch<N extends number = number> {
  readonly preorder: readonly N[];
  readonly reversePostorder: N[];
  /** By node: its place in the preorder, or -1 if it is unreachable. */
  readonly rank: readonly number[];
  /** By node: its place in the postorder, or -1. Its descendants have a higher `rank` and a lower `finish`. */
  readonly finish: readonly number[];
  /** By node: the node that the search came from, or -1. */
  readonly parent: readonly N[];
  /** The target of each edge that leads back to an ancestor. There is one exactly if there is a cycle. */
  readonly backEdgeTargets: readonly N[];
}

/** Searches the last successor first, which puts the first successor first in the reverse postorder. */
export function depthFirstSearch<N extends number>(successors: readonly (readonly N[])[]): DepthFirstSearch<N> {
  const size = successors.length;
  const preorder: N[] = [];
  const finished: N[] = [];
  const backEdgeTargets: N[] = [];
  const rank = table(size, NONE);
  const finish = table(size, NONE);
  const parent = table<N>(size, NONE);
  const edgesLeft = table(size, NONE);
  let node = (size > 0 ? 0 : NONE) as N;
  while (node !== NONE) {
    const targets = successors[node];
    let left = edgesLeft[node];
    if (left === NONE) {
      rank[node] = preorder.push(node) - 1;
      left = targets.length;
    }
    let child = NONE as N;
    while (left > 0 && child === NONE) {
      const target = targets[--left];
      if (rank[target] === NONE) child = target;
      else if (finish[target] === NONE) backEdgeTargets.push(target);
    }
    if (child === NONE) {
      finish[node] = finished.push(node) - 1;
      node = parent[node];
    } else {
      edgesLeft[node] = left;
      parent[child] = node;
      node = child;
    }
  }
  return { preorder, reversePostorder: finished.reverse(), rank, finish, parent, backEdgeTargets };
}

/** The reachable nodes, each after its successors except along back edges. */
export function postorder<N extends number>(graph: Graph<N>): N[] {
  return reversePostorder(graph).reverse();
}

/** The reachable nodes, each before its successors except along back edges. A first successor tends to come first. */
export function reversePostorder<N extends number>(graph: Graph<N>): N[] {
  return depthFirstSearch(graph.successors).reversePostorder;
}
