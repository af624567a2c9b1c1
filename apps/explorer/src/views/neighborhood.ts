import type { GraphNode } from '../model.js';

type Nodes = ReadonlyMap<number, GraphNode>;

/** A graph with more nodes than this is shown a part at a time. */
const WHOLE_GRAPH = 64;
const PART = 24;
/** How many of a node's moves are followed, which leaves room for its neighbours. */
const MOVES = 6;

/** Whether a graph has too many nodes to be drawn whole. */
export function isLarge(nodes: Nodes): boolean {
  return nodes.size > WHOLE_GRAPH;
}

/** The node with the most neighbours. */
export function busiestNode(nodes: Nodes): number | undefined {
  return [...nodes].sort(([, a], [, b]) => b.neighbors.length - a.neighbors.length).at(0)?.[0];
}

/** The nodes nearest to one, breadth first. Those joined by moves come first, then those made closest to it in the code. */
export function neighborhood(nodes: Nodes, center: number): Nodes {
  const part = new Map<number, GraphNode>();
  const queue = new Set([center]);
  for (const id of queue) {
    const node = nodes.get(id);
    if (node === undefined) continue;
    if (part.set(id, node).size === PART) break;
    const neighbors = node.neighbors.toSorted((a, b) => Math.abs(a - id) - Math.abs(b - id));
    // Through a physical register, everything is near everything.
    if (!node.isPhysical) for (const next of [...node.moves.slice(0, MOVES), ...neighbors]) queue.add(next);
  }
  return part;
}
