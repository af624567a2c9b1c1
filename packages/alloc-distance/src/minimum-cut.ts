import { Network, SINK, SOURCE } from './network.js';

/** An arc between two nodes. Its weight is zero or more, and may be infinite if some cut is finite. */
export type Arc = readonly [tail: number, head: number, weight: number];

/** Separates node 0 from node 1 at the least total weight of arcs that leave node 0's side. Returns that side. */
export function minimumCut(nodeCount: number, arcs: readonly Arc[]): number[] {
  const network = new Network(nodeCount, arcs.length);
  const nodes = Array.from({ length: nodeCount - (SINK + 1) }, () => network.addNode());
  // No finite cut weighs as much as this.
  const infinite = 2 * arcs.reduce((sum, [, , weight]) => (weight < Infinity ? sum + weight : sum), 0) || 1;
  for (const [tail, head, weight] of arcs) network.addArc(tail, head, Math.min(weight, infinite));
  network.cut();
  return [SOURCE, ...nodes.filter((node) => network.isWithSource(node))];
}
