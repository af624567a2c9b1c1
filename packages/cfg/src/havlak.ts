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
  /** Made when the first side entry is met, which in most graphs is never. */
  private lastEntered: N[] | undefined = undefined;

  constructor(
    private readonly graph: Graph<N>,
    private readonly search: DepthFirstSearch<N>,
  ) {
    const { preorder, rank, backEdgeTargets } = search;
    this.enclosingHeader = table<N>(rank.length, NONE);
    this.collapsed = new DisjointSets(rank.length);
    const isHeaderRank = table(preorder.length, 0);
    for (let i = 0; i < backEdgeTargets.length; i++) isHeaderRank[rank[backEdgeTargets[i]]] = 1;
    for (let i = preorder.length - 1; i >= 0; i--) if (isHeaderRank[i] === 1) this.gather(preorder[i]);
  }

  private gather(header: N): void {
    const { collapsed, enclosingHeader, sideEntries } = this;
    const { predecessors } = this.graph;
    const { rank, finish } = this.search;
    const headerRank = rank[header];
    const headerFinish = finish[header];
    const hasSideEntries = sideEntries.size > 0;
    this.headers.push(header);
    // Lists of nodes with an edge into the loop. Of the header's own, which is the first, only the back edges count.
    const lists = [predecessors[header]];
    for (let next = 0; next < lists.length; next++) {
      const sources = lists[next];
      for (let i = sources.length - 1; i >= 0; i--) {
        const node = collapsed.leaderOf(sources[i]);
        if (node === header) continue;
        if (rank[node] > headerRank && finish[node] < headerFinish) {
          collapsed.absorb(header, node);
          enclosingHeader[node] = header;
          lists.push(predecessors[node]);
          if (hasSideEntries) lists.push(sideEntries.get(node)?.splice(0) ?? []);
        } else if (next > 0 && rank[node] !== NONE) this.noteSideEntry(node, header);
      }
    }
  }

  private noteSideEntry(source: N, header: N): void {
    const lastEntered = (this.lastEntered ??= table<N>(this.enclosingHeader.length, NONE));
    if (lastEntered[source] === header) return;
    lastEntered[source] = header;
    const sources = this.sideEntries.get(header);
    if (sources === undefined) this.sideEntries.set(header, [source]);
    else sources.push(source);
  }
}
