import { emptyLists, type Graph, NONE, table } from './graph.js';
import { immediateDominators } from './lengauer-tarjan.js';
import { depthFirstSearch } from './orders.js';

/** Which nodes lie on every path from the entry to a node. */
export class DominatorTree<N extends number = number> {
  /** The reachable nodes, each followed at once by those that it dominates. Siblings are in reverse postorder. */
  readonly preorder: readonly N[];
  private readonly parents: N[];
  private readonly childLists: N[][];
  private readonly depths: number[];
  private readonly rank: number[];
  private readonly subtreeSize: number[];
  /** An ancestor of each node, spaced as in a skew binary list, so that any ancestor is O(log n) steps away. */
  private readonly shortcut: N[];

  constructor(graph: Graph<N>) {
    const size = graph.successors.length;
    const search = depthFirstSearch(graph.successors);
    const order = search.postorder;
    const parents = (this.parents = immediateDominators(graph, search));
    const subtreeSize = (this.subtreeSize = table(size, 1));
    for (let i = 0; i < order.length - 1; i++) subtreeSize[parents[order[i]]] += subtreeSize[order[i]];

    this.childLists = emptyLists(size);
    this.depths = table(size, 0);
    this.shortcut = table<N>(size, 0);
    this.rank = table(size, NONE);
    if (size > 0) this.rank[0] = 0;
    const preorder = (this.preorder = table<N>(order.length, 0));
    for (let i = order.length - 2; i >= 0; i--) {
      this.attach(order[i]);
      preorder[this.rank[order[i]]] = order[i];
    }
  }

  private attach(node: N): void {
    const { depths, rank, shortcut } = this;
    const parent = this.parents[node];
    const siblings = this.childLists[parent];
    const elder = siblings.length > 0 ? siblings[siblings.length - 1] : NONE;
    rank[node] = elder === NONE ? rank[parent] + 1 : rank[elder] + this.subtreeSize[elder];
    siblings.push(node);
    depths[node] = depths[parent] + 1;
    const far = shortcut[parent];
    shortcut[node] = depths[parent] - depths[far] === depths[far] - depths[shortcut[far]] ? shortcut[far] : parent;
  }

  /** The nearest other node that dominates this one; -1 for the entry and for unreachable nodes. */
  immediateDominator(node: N): N {
    return this.parents[node];
  }

  /** Whether `a` lies on every path to `b`, in constant time. True of a node and itself; false if either is unreachable. */
  dominates(a: N, b: N): boolean {
    const first = this.rank[a];
    return first !== NONE && first <= this.rank[b] && this.rank[b] < first + this.subtreeSize[a];
  }

  /** Whether a path leads from the entry to the node. */
  isReachable(node: N): boolean {
    return this.rank[node] !== NONE;
  }

  /** How many other nodes dominate this one. */
  depth(node: N): number {
    return this.depths[node];
  }

  /** The deepest node that dominates both. If one of them is unreachable, the other. */
  commonDominator(a: N, b: N): N {
    if (!this.isReachable(a)) return b;
    if (!this.isReachable(b)) return a;
    while (!this.dominates(a, b)) a = this.dominates(this.shortcut[a], b) ? this.parents[a] : this.shortcut[a];
    return a;
  }

  /** The nodes whose immediate dominator this is, in reverse postorder. */
  children(node: N): readonly N[] {
    return this.childLists[node];
  }
}

/** For each node, the nodes where its dominance ends: it dominates a predecessor of each, but not strictly the node. */
export function dominanceFrontiers<N extends number>(graph: Graph<N>, tree: DominatorTree<N>): N[][] {
  const frontiers = emptyLists<N>(graph.successors.length);
  for (let i = 0; i < tree.preorder.length; i++) {
    const join = tree.preorder[i];
    const stop = tree.immediateDominator(join);
    const predecessors = graph.predecessors[join];
    for (let j = 0; j < predecessors.length; j++) {
      if (!tree.isReachable(predecessors[j])) continue;
      for (let node = predecessors[j]; node !== stop; node = tree.immediateDominator(node)) {
        const frontier = frontiers[node];
        if (frontier.length > 0 && frontier[frontier.length - 1] === join) break;
        frontier.push(join);
      }
    }
  }
  return frontiers;
}
