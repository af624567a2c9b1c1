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

// Shared by all searches, which copy out the first two at their final length.
const started: number[] = [];
const finished: number[] = [];
/** For each node on the path from the entry, how many of its edges are still to be tried. */
const edgesLeft: number[] = [];

/** Searches the last successor first, which puts the first successor first in the reverse postorder. */
export function depthFirstSearch<N extends number>(successors: readonly (readonly N[])[]): DepthFirstSearch<N> {
  const size = successors.length;
  const backEdgeTargets: N[] = [];
  const rank = table(size, NONE);
  const finish = table(size, NONE);
  const parent = table<N>(size, NONE);
  if (size === 0) return { preorder: [], reversePostorder: [], rank, finish, parent, backEdgeTargets };
  let node = 0 as N;
  let targets = successors[node];
  let left = targets.length;
  let startCount = 1;
  let finishCount = 0;
  let depth = 0;
  started[0] = rank[node] = 0;
  for (;;) {
    while (left > 0) {
      const target = targets[--left];
      if (rank[target] === NONE) {
        edgesLeft[depth++] = left;
        parent[target] = node;
        started[(rank[target] = startCount++)] = node = target;
        targets = successors[node];
        left = targets.length;
      } else if (finish[target] === NONE) backEdgeTargets.push(target);
    }
    finished[(finish[node] = finishCount++)] = node;
    if (depth === 0) break;
    node = parent[node];
    left = edgesLeft[--depth];
    if (left > 0) targets = successors[node];
  }
  const preorder = started.slice(0, startCount) as N[];
  const order = finished.slice(0, startCount).reverse() as N[];
  return { preorder, reversePostorder: order, rank, finish, parent, backEdgeTargets };
}

/** The reachable nodes, each after its successors except along back edges. */
export function postorder<N extends number>(graph: Graph<N>): N[] {
  return reversePostorder(graph).reverse();
}

/** The reachable nodes, each before its successors except along back edges. A first successor tends to come first. */
export function reversePostorder<N extends number>(graph: Graph<N>): N[] {
  return depthFirstSearch(graph.successors).reversePostorder;
}
