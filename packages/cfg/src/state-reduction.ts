// Exact frequencies for any graph, by Gaussian elimination on the flow equations.
//
// Nodes are removed from the last to the first, each edge into one being replaced by edges to where it leads. In
// loop-aware order a node by then leads only to headers of the loops around it, so few edges are added. The
// frequencies follow from the first node to the last, along the edges as they were when each node was removed.

import type { Graph } from './graph.js';
import type { EdgeProbabilities } from './probabilities.js';

/** Fills in `frequencies`. `tripsOf` turns the probability of not coming back to a node into its runs per arrival. */
export function solveByStateReduction<N extends number>(
  graph: Graph<N>,
  probabilities: EdgeProbabilities,
  order: readonly N[],
  tripsOf: (leaving: number) => number,
  frequencies: Float64Array,
): void {
  const edgesInto = graph.successors.map(() => new Map<N, number>());
  const targetsOf = graph.successors.map(() => new Set<N>());
  const addEdge = (from: N, to: N, probability: number): void => {
    edgesInto[to].set(from, (edgesInto[to].get(from) ?? 0) + probability);
    targetsOf[from].add(to);
  };
  for (const from of order)
    graph.successors[from].forEach((to, index) => addEdge(from, to, probabilities[from][index]));
  const takeEdge = (from: N, to: N): number => {
    const probability = edgesInto[to].get(from) ?? 0;
    edgesInto[to].delete(from);
    targetsOf[from].delete(to);
    return probability;
  };

  const trips = new Float64Array(frequencies.length);
  for (const node of order.toReversed()) {
    trips[node] = tripsOf(1 - takeEdge(node, node));
    for (const source of edgesInto[node].keys()) targetsOf[source].delete(node);
    for (const target of targetsOf[node]) {
      const onward = trips[node] * takeEdge(node, target);
      for (const [source, probability] of edgesInto[node]) addEdge(source, target, probability * onward);
    }
  }

  for (const node of order) {
    let arrivals = node === 0 ? 1 : 0;
    for (const [source, probability] of edgesInto[node]) arrivals += frequencies[source] * probability;
    frequencies[node] = arrivals * trips[node];
  }
}
