import { emptyLists, type Graph, NONE, table } from './graph.js';
import { immediateDominators } from './lengauer-tarjan.js';
import { type DepthFirstSearch, depthFirstSearch } from './orders.js';

/** What it takes to climb a tree quickly. */
interface Ancestry<N extends number> {
  readonly depths: readonly number[];
  /** An ancestor of each node, spaced as in a skew binary list, so that any ancestor is O(log n) steps away. */
  readonly shortcuts: readonly N[];
}

function ancestryOf<N extends number>(preorder: readonly N[], parents: readonly N[]): Ancestry<N> {
  const depths = table(parents.length, 0);
  const shortcuts = table<N>(parents.length, 0);
  for (let i = 1; i < preorder.length; i++) {
    const node = preorder[i];
    const parent = parents[node];
    const far = shortcuts[parent];
    depths[node] = depths[parent] + 1;
    shortcuts[node] = depths[parent] - depths[far] === depths[far] - depths[shortcuts[far]] ? shortcuts[far] : parent;
  }
  return { depths, shortcuts };
}

/** Which nodes lie on every path from the entry to a node. */
export class DominatorTree<N extends number = number> {
  /** The reachable nodes, each followed at once by those that it dominates. Siblings are in reverse postorder. */
  readonly preorder: readonly N[];
  private readonly parents: N[];
  /** A node dominates the part of the preorder from its `rank` up to, but without, its `end`. */
  private readonly rank: number[];
  private readonly end: number[];
  private ancestry: Ancestry<N> | undefined = undefined;

  /** Given a search of the graph, it reads only the graph's predecessors. */
  constructor(graph: Graph<N>, search: DepthFirstSearch<N> = depthFirstSearch(graph.successors)) {
    const order = search.reversePostorder;
    const count = order.length;
    const parents = (this.parents = immediateDominators(graph, search));
    const sizes = table(parents.length, 1);
    for (let i = count - 1; i > 0; i--) sizes[parents[order[i]]] += sizes[order[i]];

    const rank = (this.rank = table(parents.length, NONE));
    const end = (this.end = table(parents.length, NONE));
    const preorder = (this.preorder = table<N>(count, 0));
    for (let i = 0; i < count; i++) {
      const node = order[i];
      const place = i === 0 ? 0 : (end[parents[node]] += sizes[node]) - sizes[node];
      preorder[place] = node;
      rank[node] = place;
      end[node] = place + 1;
    }
  }

  /** The nearest other node that dominates this one; -1 for the entry and for unreachable nodes. */
  immediateDominator(node: N): N {
    return this.parents[node];
  }

  /** Whether `a` lies on every path to `b`, in constant time. True of a node and itself; false if either is unreachable. */
  dominates(a: N, b: N): boolean {
    const place = this.rank[b];
    return this.rank[a] <= place && place < this.end[a];
  }

  /** Whether a path leads from the entry to the node. */
  isReachable(node: N): boolean {
    return this.rank[node] !== NONE;
  }

  /** How many other nodes dominate this one. */
  depth(node: N): number {
    return (this.ancestry ??= ancestryOf(this.preorder, this.parents)).depths[node];
  }

  /** The deepest node that dominates both. If one of them is unreachable, the other. */
  commonDominator(a: N, b: N): N {
    if (!this.isReachable(a)) return b;
    if (!this.isReachable(b)) return a;
    while (!this.dominates(a, b)) {
      const shortcut = (this.ancestry ??= ancestryOf(this.preorder, this.parents)).shortcuts[a];
      a = this.dominates(shortcut, b) ? this.parents[a] : shortcut;
    }
    return a;
  }

  /** The nodes whose immediate dominator this is, in reverse postorder. */
  children(node: N): readonly N[] {
    const { preorder, end } = this;
    const children: N[] = [];
    for (let place = this.rank[node] + 1; place < end[node]; place = end[preorder[place]])
      children.push(preorder[place]);
    return children;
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
