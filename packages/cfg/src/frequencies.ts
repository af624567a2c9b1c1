// Block frequencies by propagating mass, after Wu and Larus.
//
// One walk in loop-aware order sends a mass of 1 from each loop's header through its body. What returns to the header
// gives the number of trips; to the loop around it, a finished loop is a single node with known exits. This solves
// the flow equations of a reducible graph exactly. A side entry into an irreducible loop is first taken for an entry
// at the header, which is wrong by at most one trip, and Gauss-Seidel sweeps then shrink that error.

import { type Graph, NONE } from './graph.js';
import { LoopForest } from './loops.js';
import type { EdgeProbabilities } from './probabilities.js';

/** High enough for the trip counts that profiles measure. */
const MAX_TRIPS = 2 ** 20;
const TRIPS_OF_ENDLESS_LOOP = 4096;
/** Keeps sums of frequencies finite, even in single precision, however deeply loops nest. */
const MAX_FREQUENCY = 1e30;
const MAX_SWEEPS = 64;
/** Sweeps end when no frequency changes by more than this part of itself. */
const TOLERANCE = 1e-3;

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
    flow.trips = exiting === 0 && leaving < 1e-9 ? TRIPS_OF_ENDLESS_LOOP : Math.min(1 / leaving, MAX_TRIPS);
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
  const { mass: frequencies, flows } = new MassPropagation(graph, probabilities, loops);
  let isIrreducible = false;
  for (let i = 0; i < loops.order.length; i++) {
    const node = loops.order[i];
    const loop = loops.loopOf(node);
    if (loop === NONE) continue;
    if (loops.isHeader(node)) {
      const parent = loops.parent(loop);
      const outerTrips = parent === NONE ? 1 : frequencies[loops.header(parent)];
      frequencies[node] = Math.min(outerTrips * flows[loop].entering * flows[loop].trips, MAX_FREQUENCY);
      isIrreducible ||= loops.isIrreducible(loop);
    } else frequencies[node] *= frequencies[loops.header(loop)];
  }
  if (isIrreducible) relax(graph, probabilities, loops.order, frequencies);
  return frequencies;
}

/** Sets each frequency to the flow into its node, until they settle. */
function relax<N extends number>(
  graph: Graph<N>,
  probabilities: EdgeProbabilities,
  order: readonly N[],
  frequencies: Float64Array,
): void {
  const inflow = new Float64Array(frequencies.length);
  const sendFrom = (node: N): void => {
    const successors = graph.successors[node];
    for (let i = 0; i < successors.length; i++) inflow[successors[i]] += frequencies[node] * probabilities[node][i];
  };
  // The first sweep changes nothing: it only leaves the flow of the back edges waiting at their headers.
  let isSettled = false;
  for (let sweep = 0; sweep <= MAX_SWEEPS && !isSettled; sweep++) {
    isSettled = sweep > 0;
    inflow[0] += 1;
    for (let i = 0; i < order.length; i++) {
      const node = order[i];
      const frequency = sweep > 0 ? Math.min(inflow[node], MAX_FREQUENCY) : frequencies[node];
      if (Math.abs(frequency - frequencies[node]) > frequency * TOLERANCE) isSettled = false;
      frequencies[node] = frequency;
      inflow[node] = 0;
      sendFrom(node);
    }
  }
}
