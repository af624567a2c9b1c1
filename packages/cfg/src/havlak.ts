// Havlak's loop finder. A loop is a largest strongly connected set of nodes, and its header is the one that the
// depth-first search reached first; its inner loops are the loops that remain when the header is taken away.
//
// Headers are tried in falling rank, so inner loops come first. A loop is gathered by walking backwards from its back
// edges, and then collapses into its header. An edge met on the way that does not come from a descendant of the
// header is a second way in: the loop is irreducible, and the outer loops see that edge as one into the header.

import { DisjointSets } from './disjoint-sets.js';
import { type Graph, NONE, table } from './graph.js';
import type { DepthFirstSearch } from './orders.js';

/** The loops of a graph, each known by its header. */
export class LoopFinder<N extends number> {
  /** Inner loops before outer ones. */
  readonly headers: N[] = [];
  /** By node: the header of the innermost loop around it, not counting a loop that it heads itself. */
  readonly enclosingHeader: N[];
  /** For the header of each irreducible loop, the nodes that enter the loop elsewhere. */
  readonly sideEntries = new Map<N, N[]>();
  private readonly collapsed: DisjointSets<N>;
  private readonly lastEntered: N[];
  private readonly worklist: N[] = [];

  constructor(
    private readonly graph: Graph<N>,
    private readonly search: DepthFirstSearch<N>,
  ) {
    const size = graph.successors.length;
    this.enclosingHeader = table<N>(size, NONE);
    this.lastEntered = table<N>(size, NONE);
    this.collapsed = new DisjointSets(size);
    for (let i = search.preorder.length - 1; i >= 0; i--) this.tryHeader(search.preorder[i]);
  }

  private isDescendant(node: N, ancestor: N): boolean {
    const { rank, lastRank } = this.search;
    return rank[ancestor] <= rank[node] && rank[node] <= lastRank[ancestor];
  }

  private tryHeader(header: N): void {
    const predecessors = this.graph.predecessors[header];
    let hasBackEdge = false;
    for (let i = 0; i < predecessors.length; i++) {
      if (!this.isDescendant(predecessors[i], header)) continue;
      hasBackEdge = true;
      this.reach(predecessors[i], header);
    }
    if (!hasBackEdge) return;
    this.headers.push(header);
    for (let node = this.worklist.pop(); node !== undefined; node = this.worklist.pop()) {
      this.reachAll(this.graph.predecessors[node], header);
      const sideEntries = this.sideEntries.size > 0 ? this.sideEntries.get(node) : undefined;
      if (sideEntries === undefined) continue;
      this.reachAll(sideEntries, header);
      sideEntries.length = 0;
    }
  }

  private reachAll(sources: readonly N[], header: N): void {
    for (let i = 0; i < sources.length; i++) if (this.search.rank[sources[i]] !== NONE) this.reach(sources[i], header);
  }

  private reach(source: N, header: N): void {
    const node = this.collapsed.leaderOf(source);
    if (node === header) return;
    if (this.isDescendant(node, header)) {
      this.collapsed.absorb(header, node);
      this.enclosingHeader[node] = header;
      this.worklist.push(node);
    } else if (this.lastEntered[node] !== header) {
      this.lastEntered[node] = header;
      const sideEntries = this.sideEntries.get(header);
      if (sideEntries === undefined) this.sideEntries.set(header, [node]);
      else sideEntries.push(node);
    }
  }
}
