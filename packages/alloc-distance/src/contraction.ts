// Those of Burroughs' contraction rules that keep a minimum cut. `Network.addArc` drops arcs from source to sink and
// loops (his rules a and c), and arcs at the source or the sink are summed (g). A node joins a neighbour when the arc
// between them outweighs all that it could save by parting from it (d, e and f). His rule b is safe only at the source
// and the sink, where it follows from these. Rule h and his fallback can lose the optimum.

import { Scratch } from '@spillway/dataflow';
import { SINK, SOURCE, Weights, type Network } from './network.js';

const NONE = -1;
const SEVERAL = -2;

const memory = [new Scratch(), new Scratch(), new Scratch()];
const sums = [new Weights(), new Weights(), new Weights(), new Weights()];

/** The node that a node has been merged into. */
export function leaderOf(leaders: Int32Array, node: number): number {
  let leader = node;
  while (leaders[leader] !== leader) leader = leaders[leader] = leaders[leaders[leader]];
  return leader;
}

/** Applies the rules once to each node, noting merges in `leaders`. `result`, which may be `network`, gets the rest. */
export function contract(network: Network, leaders: Int32Array, result: Network): void {
  const { nodeCount, arcCount, tails, heads, weights } = network;
  const predecessor = memory[0].filled(nodeCount, NONE);
  const successor = memory[1].filled(nodeCount, NONE);
  // A node that has been joined by another has other arcs than were summed.
  const hasGrown = memory[2].filled(nodeCount, 0);
  const inflow = sums[0].zeros(nodeCount);
  const outflow = sums[1].zeros(nodeCount);
  const fromSource = sums[2].zeros(nodeCount);
  const toSink = sums[3].zeros(nodeCount);
  for (let arc = 0; arc < arcCount; arc++) {
    const tail = tails[arc];
    const head = heads[arc];
    outflow[tail] += weights[arc];
    inflow[head] += weights[arc];
    if (tail === SOURCE) fromSource[head] += weights[arc];
    if (head === SINK) toSink[tail] += weights[arc];
    successor[tail] = successor[tail] === NONE || successor[tail] === head ? head : SEVERAL;
    predecessor[head] = predecessor[head] === NONE || predecessor[head] === tail ? tail : SEVERAL;
  }
  for (let node = SINK + 1; node < nodeCount; node++) {
    if (leaders[node] !== node || hasGrown[node] === 1) continue;
    let neighbor: number;
    if (fromSource[node] >= outflow[node]) neighbor = SOURCE;
    else if (toSink[node] > inflow[node] || predecessor[node] === NONE) neighbor = SINK;
    else if (successor[node] >= 0 && outflow[node] >= inflow[node]) neighbor = successor[node];
    else if (predecessor[node] >= 0 && inflow[node] >= outflow[node]) neighbor = predecessor[node];
    else continue;
    leaders[node] = leaderOf(leaders, neighbor);
    hasGrown[leaders[node]] = 1;
  }
  result.clear(nodeCount);
  for (let arc = 0; arc < arcCount; arc++) {
    result.addArc(leaderOf(leaders, tails[arc]), leaderOf(leaders, heads[arc]), weights[arc]);
  }
}
