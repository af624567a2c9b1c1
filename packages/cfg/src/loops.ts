import { type Graph, NONE, table } from './graph.js';
import { LoopFinder } from './havlak.js';
import { type DepthFirstSearch, depthFirstSearch } from './orders.js';

class Loop<N extends number> {
  /** How many nodes it holds, with those of its inner loops. */
  size = 1;
  /** Its nodes are `size` neighbours in the forest's order, from this place on. */
  start = 0;

  constructor(
    readonly header: N,
    readonly parent: number,
    readonly depth: number,
    readonly isIrreducible: boolean,
  ) {}
}

/**
 * The loops of a graph, irreducible ones too, and how they nest. Loops are numbered from 0, outer before inner, and
 * no two share a header. Unreachable nodes are in no loop.
 */
export class LoopForest<N extends number = number> {
  /** How many loops there are. */
  readonly count: number;
  /** A reverse postorder in which every loop is contiguous. */
  readonly order: readonly N[];
  private readonly loops: Loop<N>[] = [];
  private readonly innermost: number[];
  /** By node: its place in `order`. Empty if there is no loop to ask about. */
  private readonly position: number[];

  /** Given a search of the graph, it reads only the graph's predecessors. */
  constructor(graph: Graph<N>, search: DepthFirstSearch<N> = depthFirstSearch(graph.successors)) {
    this.order = search.reversePostorder;
    this.innermost = table(search.rank.length, NONE);
    const hasLoops = search.backEdgeTargets.length > 0;
    this.position = table(hasLoops ? search.rank.length : 0, NONE);
    if (hasLoops) {
      this.nest(new LoopFinder(graph, search));
      this.order = this.placeContiguously();
    }
    this.count = this.loops.length;
  }

  private nest({ headers, enclosingHeader, sideEntries }: LoopFinder<N>): void {
    const { innermost, loops, order } = this;
    for (let i = headers.length - 1; i >= 0; i--) {
      const header = headers[i];
      const outer = enclosingHeader[header];
      const parent = outer === NONE ? NONE : innermost[outer];
      const depth = outer === NONE ? 1 : loops[parent].depth + 1;
      innermost[header] = loops.push(new Loop(header, parent, depth, sideEntries.has(header))) - 1;
    }
    for (let i = order.length - 1; i >= 0; i--) {
      const node = order[i];
      const outer = enclosingHeader[node];
      if (outer === NONE) continue;
      // In postorder, a loop is complete by the time its header comes.
      const own = innermost[node];
      loops[innermost[outer]].size += own === NONE ? 1 : loops[own].size;
      if (own === NONE) innermost[node] = innermost[outer];
    }
  }

  /** Pulls each loop's nodes up to its header. No edge turns backwards, since all ways into a loop precede the header. */
  private placeContiguously(): N[] {
    const { innermost, loops, order, position } = this;
    const placed = order.slice();
    // Indexed by loop + 1, so that the nodes outside every loop have a place too.
    const nextFree = table(loops.length + 1, NONE);
    nextFree[0] = 0;
    for (let i = 0, count = order.length; i < count; i++) {
      const node = order[i];
      const level = innermost[node] + 1;
      let place = nextFree[level];
      if (place === NONE) {
        const loop = loops[level - 1];
        place = loop.start = nextFree[loop.parent + 1];
        nextFree[loop.parent + 1] += loop.size;
      }
      nextFree[level] = place + 1;
      position[node] = place;
      placed[place] = node;
    }
    return placed;
  }

  /** The innermost loop that holds the node, or -1. */
  loopOf(node: N): number {
    return this.innermost[node];
  }

  /** How many loops hold the node. */
  depth(node: N): number {
    const loop = this.innermost[node];
    return loop === NONE ? 0 : this.loops[loop].depth;
  }

  /** The node through which the loop is entered; of an irreducible loop, the first such node. */
  header(loop: number): N {
    return this.loops[loop].header;
  }

  /** The loop directly around this one, or -1. */
  parent(loop: number): number {
    return this.loops[loop].parent;
  }

  /** Whether the node is in the loop or in one of its inner loops, in constant time. Loop -1 holds every node. */
  contains(loop: number, node: N): boolean {
    if (loop === NONE) return true;
    const { start, size } = this.loops[loop];
    const place = this.position[node];
    return start <= place && place < start + size;
  }

  /** Whether the node is the header of a loop. */
  isHeader(node: N): boolean {
    const loop = this.innermost[node];
    return loop !== NONE && this.loops[loop].header === node;
  }

  /** Whether the loop can be entered elsewhere than at its header. */
  isIrreducible(loop: number): boolean {
    return this.loops[loop].isIrreducible;
  }

  /** Whether an edge goes from within a loop to its header. Without these edges the reachable graph has no cycle. */
  isBackEdge(from: N, to: N): boolean {
    return this.isHeader(to) && this.contains(this.innermost[to], from);
  }

  /** The loop's nodes, with those of its inner loops, in reverse postorder: the header is first. */
  nodes(loop: number): N[] {
    const { start, size } = this.loops[loop];
    return this.order.slice(start, start + size);
  }
}

/** The reachable nodes in a reverse postorder in which every loop is contiguous, its header first. */
export function loopAwareOrder<N extends number>(graph: Graph<N>, loops: LoopForest<N> = new LoopForest(graph)): N[] {
  return loops.order.slice();
}
