import { type Graph, NONE, table } from './graph.js';
import { LoopFinder } from './havlak.js';
import { depthFirstSearch } from './orders.js';

class Loop<N extends number> {
  /** How many nodes it holds, with those of its inner loops. */
  size = 0;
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
  private readonly position: number[];

  constructor(graph: Graph<N>) {
    const search = depthFirstSearch(graph.successors);
    const order = search.postorder.reverse();
    this.innermost = table(graph.successors.length, NONE);
    this.position = search.rank;
    const finder = new LoopFinder(graph, search);
    this.count = finder.headers.length;
    this.order = order;
    if (this.count === 0) return;
    this.nest(finder, order);
    this.order = this.placeContiguously(order);
  }

  private nest(finder: LoopFinder<N>, order: readonly N[]): void {
    const { innermost, loops } = this;
    for (let i = finder.headers.length - 1; i >= 0; i--) {
      const header = finder.headers[i];
      const outer = finder.enclosingHeader[header];
      const parent = outer === NONE ? NONE : innermost[outer];
      const depth = outer === NONE ? 1 : loops[parent].depth + 1;
      innermost[header] = loops.push(new Loop(header, parent, depth, finder.sideEntries.has(header))) - 1;
    }
    for (let i = 0; i < order.length; i++) {
      const node = order[i];
      const outer = finder.enclosingHeader[node];
      if (innermost[node] === NONE && outer !== NONE) innermost[node] = innermost[outer];
      if (innermost[node] !== NONE) loops[innermost[node]].size++;
    }
    for (let i = loops.length - 1; i >= 0; i--)
      if (loops[i].parent !== NONE) loops[loops[i].parent].size += loops[i].size;
  }

  /** Pulls each loop's nodes up to its header. No edge turns backwards, since all ways into a loop precede the header. */
  private placeContiguously(order: readonly N[]): N[] {
    const placed = table<N>(order.length, NONE);
    // Indexed by loop + 1, so that the nodes outside every loop have a place too.
    const nextFree = table(this.count + 1, 0);
    for (let i = 0; i < order.length; i++) {
      const node = order[i];
      const level = this.innermost[node] + 1;
      if (this.isHeader(node)) {
        const loop = this.loops[level - 1];
        loop.start = nextFree[level] = nextFree[loop.parent + 1];
        nextFree[loop.parent + 1] += loop.size;
      }
      this.position[node] = nextFree[level]++;
      placed[this.position[node]] = node;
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
    return start <= this.position[node] && this.position[node] < start + size;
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
