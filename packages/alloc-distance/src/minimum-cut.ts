import { Scratch } from '@spillway/dataflow';
import { contract, leaderOf } from './contraction.js';
import { CUT_OFF, MaxFlow } from './max-flow.js';
import { Network, SINK, SOURCE } from './network.js';

/** Contraction goes on while a round leaves no more than this share of the arcs. */
const WORTHWHILE = 0.7;

const memory = new Scratch();
let remainder: Network | undefined;

/**
 * Finds a minimum cut by contraction and then maximum flow. The result is `CUT_OFF` at each node on the source's side,
 * which includes every node that has no path to the sink within the sink's side. It lasts until the next call.
 */
export function cut(network: Network): Int32Array {
  const { nodeCount, arcCount, tails, heads, weights } = network;
  const rest = (remainder ??= new Network());
  const leaders = memory.take(nodeCount);
  for (let node = 0; node < nodeCount; node++) leaders[node] = node;
  contract(network, leaders, rest);
  for (let before = arcCount; rest.arcCount > 0 && rest.arcCount <= WORTHWHILE * before;) {
    before = rest.arcCount;
    contract(rest, leaders, rest);
  }
  const flow = new MaxFlow(rest);
  flow.run();

  // Contraction breaks ties either way, and may have left nodes on the sink's side for no gain.
  rest.clear(nodeCount);
  for (let arc = 0; arc < arcCount; arc++) {
    if (flow.levels[leaderOf(leaders, tails[arc])] !== CUT_OFF) rest.addArc(tails[arc], heads[arc], weights[arc]);
  }
  const reach = new MaxFlow(rest);
  reach.findLevels();
  return reach.levels;
}

/** The weight of the cut that `cut` returned. */
export function weightOfCut({ toll, arcCount, tails, heads, weights }: Network, sides: Int32Array): number {
  let sum = toll;
  for (let arc = 0; arc < arcCount; arc++) {
    if (sides[tails[arc]] === CUT_OFF && sides[heads[arc]] !== CUT_OFF) sum += weights[arc];
  }
  return sum;
}

/** An arc between two nodes. Its weight is zero or more, and may be infinite if some cut is finite. */
export type Arc = readonly [tail: number, head: number, weight: number];

/** Separates node 0 from node 1 at the least total weight of arcs that leave node 0's side. Returns that side. */
export function minimumCut(nodeCount: number, arcs: readonly Arc[]): number[] {
  const network = new Network();
  network.clear(Math.max(nodeCount, SINK + 1));
  for (const [tail, head, weight] of arcs) network.addArc(tail, head, weight);
  const levels = cut(network);
  const side = [SOURCE];
  for (let node = SINK + 1; node < nodeCount; node++) if (levels[node] === CUT_OFF) side.push(node);
  return side;
}
