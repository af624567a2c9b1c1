// Block frequencies by propagating mass, after Wu and Larus.
//
// One walk in loop-aware order sends a mass of 1 from each loop's header through its body. What returns to the header
// gives the number of trips; to the loop around it, a finished loop is a single node with known exits. This solves
// the flow equations of a reducible graph exactly. It takes a side entry into an irreducible loop for an entry at the
// header, which is only roughly right, so irreducible graphs go to a slower, exact solver where that is affordable.

import { type Graph, NONE } from './graph.js';
import { LoopForest } from './loops.js';
import type { EdgeProbabilities } from './probabilities.js';
import { solveByStateReduction } from './state-reduction.js';

/** High enough for the trip counts that profiles measure. */
const MAX_TRIPS = 2 ** 20;
const TRIPS_OF_ENDLESS_LOOP = 4096;
/** Keeps sums of frequencies finite, even in single precision, however deeply loops nest. */
const MAX_FREQUENCY = 1e30;
/** Irreducible graphs are solved exactly up to this size, and this sum of the squared loop depths of the edges. */
const MAX_EXACT_NODES = 1000;
const MAX_EXACT_WORK = 200_000;

function tripsOf(leaving: number): number {
  return leaving < 1e-12 ? TRIPS_OF_ENDLESS_LOOP : Math.min(1 / leaving, MAX_TRIPS);
}

/** What one trip through a loop does. */
class LoopFlow<N extends number> {
  /** The mass that enters, per trip of the loop around. */
  entering = 0;
  returning = 0;
  trips = 1;
  readonly exitTargets: N[] = [];
  readonly exitMasses: number[] = [];
}

class MassPropagation<N extends number> {
  /** By node: how often it runs per trip of its innermost loop. */
  readonly mass: Float64Array;
  readonly flows: LoopFlow<N>[] = [];

  constructor(
    graph: Graph<N>,
    probabilities: EdgeProbabilities,
    private readonly loops: LoopForest<N>,
  ) {
    const mass = (this.mass = new Float64Array(graph.successors.length));
    for (let loop = 0; loop < loops.count; loop++) this.flows.push(new LoopFlow());
    if (mass.length > 0) this.send(NONE, 0 as N, 1);
    let open = NONE;
    for (let i = 0; i < loops.order.length; i++) {
      const node = loops.order[i];
      while (!loops.contains(open, node)) open = this.close(open);
      open = loops.loopOf(node);
      if (loops.isHeader(node)) mass[node] = 1;
      const successors = graph.successors[node];
      for (let j = 0; j < successors.length; j++) this.send(open, successors[j], mass[node] * probabilities[node][j]);
    }
    while (open !== NONE) open = this.close(open);
  }

  /** Sends mass, measured per trip of `loop`, along an edge that starts in it. */
  private send(loop: number, target: N, amount: number): void {
    const { loops, flows } = this;
    let inner = loops.loopOf(target);
    if (!loops.contains(loop, target)) {
      flows[loop].exitTargets.push(target);
      flows[loop].exitMasses.push(amount);
    } else if (inner !== loop) {
      while (loops.parent(inner) !== loop) inner = loops.parent(inner);
      flows[inner].entering += amount;
    } else if (loops.isHeader(target)) flows[loop].returning += amount;
    else this.mass[target] += amount;
  }

  /** Passes what enters a finished loop on to its exits, and returns the loop around it. */
  private close(loop: number): number {
    const flow = this.flows[loop];
    const parent = this.loops.parent(loop);
    const { exitTargets, exitMasses } = flow;
    let exiting = 0;
    for (let i = 0; i < exitMasses.length; i++) exiting += exitMasses[i];
    // The two differ by rounding, and by what an endless inner loop swallows.
    const leaving = Math.max(exiting, 1 - flow.returning);
    flow.trips = tripsOf(leaving);
    for (let i = 0; i < exitMasses.length && exiting > 0; i++) {
      this.send(parent, exitTargets[i], flow.entering * (exitMasses[i] / leaving));
    }
    exitTargets.length = exitMasses.length = 0;
    return parent;
  }
}

/** How often each node runs when the graph is entered once. Unreachable nodes get 0; no loop gets above 2^20 trips. */
export function blockFrequencies<N extends number>(
  graph: Graph<N>,
  probabilities: EdgeProbabilities,
  loops: LoopForest<N> = new LoopForest(graph),
): Float64Array {
  if (callsForExactSolver(graph, loops)) {
    const exact = new Float64Array(graph.successors.length);
    solveByStateReduction(graph, probabilities, loops.order, tripsOf, exact);
    if (exact.every((frequency) => frequency <= MAX_FREQUENCY)) return exact;
  }
  const { mass: frequencies, flows } = new MassPropagation(graph, probabilities, loops);
  for (let i = 0; i < loops.order.length; i++) {
    const node = loops.order[i];
    const loop = loops.loopOf(node);
    if (loop === NONE) continue;
    if (loops.isHeader(node)) {
      const parent = loops.parent(loop);
      const outerTrips = parent === NONE ? 1 : frequencies[loops.header(parent)];
      frequencies[node] = Math.min(outerTrips * flows[loop].entering * flows[loop].trips, MAX_FREQUENCY);
    } else frequencies[node] *= frequencies[loops.header(loop)];
  }
  return frequencies;
}

function callsForExactSolver<N extends number>(graph: Graph<N>, loops: LoopForest<N>): boolean {
  let loop = 0;
  while (loop < loops.count && !loops.isIrreducible(loop)) loop++;
  if (loop === loops.count || loops.order.length > MAX_EXACT_NODES) return false;
  let work = 0;
  for (const node of loops.order) work += graph.successors[node].length * loops.depth(node) ** 2;
  return work <= MAX_EXACT_WORK;
}
