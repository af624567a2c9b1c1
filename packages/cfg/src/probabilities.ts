// Branch probabilities, from weights where there are any and otherwise from heuristics in the manner of Ball and Larus.

import { type Graph, table } from './graph.js';
import type { LoopForest } from './loops.js';

/** The probability of each edge, in lists parallel to `Graph.successors`. A node's list sums to 1. */
export type EdgeProbabilities = readonly (readonly number[])[];

/** What holds when a two-way branch goes to its first successor. */
export enum BranchTest {
  None,
  PointersEqual,
  PointersDiffer,
  IsZero,
  IsNotZero,
  IsNegative,
  IsNotNegative,
  FloatsEqual,
  FloatsDiffer,
}

/** What a block's own code says about how often it runs. */
export enum Temperature {
  Normal,
  /** It calls a function that is marked cold. */
  Cold,
  /** It ends in `unreachable`, or in a call that does not return. */
  Unreachable,
}

/** What the estimate needs to know about the code in each node. */
export interface BranchHints<N extends number = number> {
  /** Counts or weights, parallel to the node's successors. They win over every heuristic, unless all are zero. */
  weights(node: N): readonly number[] | undefined;
  /** The comparison that the node branches on. */
  test(node: N): BranchTest;
  /** The node's own temperature. Nodes that lead only to cold ones are found from it. */
  temperature(node: N): Temperature;
}

/** An edge that leaves a loop, against one that stays: a loop is taken to run 32 times. */
const LOOP_EXIT_WEIGHT = 1 / 31;
const COLD_WEIGHT = 1 / 64;
const UNREACHABLE_WEIGHT = 1 / 2 ** 20;
/** Pointers and floats tend to differ, and integers to be neither zero nor negative, by 20 to 12. */
const LIKELY_TEST = 20 / 32;

/** Gives every edge a probability above zero. Weights come first, then cold blocks and loop exits, then the test. */
export function estimateProbabilities<N extends number>(
  graph: Graph<N>,
  loops: LoopForest<N>,
  hints: BranchHints<N>,
): number[][] {
  const temperatures = spreadTemperatures(graph, loops, hints);
  const probabilities: number[][] = [];
  for (let i = 0; i < graph.successors.length; i++) {
    const node = i as N;
    const successors = graph.successors[node];
    if (successors.length < 2) {
      probabilities.push(successors.length === 0 ? [] : [1]);
      continue;
    }
    const given = smoothed(hints.weights(node), successors.length);
    const weights = given ?? structuralWeights(node, successors, loops, temperatures);
    if (given === undefined && weights.length === 2 && weights[0] === weights[1]) {
      weights[0] = probabilityOfTest(hints.test(node));
      weights[1] = 1 - weights[0];
    }
    const total = sum(weights);
    for (let j = 0; j < weights.length; j++) weights[j] /= total;
    probabilities.push(weights);
  }
  return probabilities;
}

/** A node is at least as cold as its warmest successor. A back edge counts as warm, so no loop cools by its exits. */
function spreadTemperatures<N extends number>(
  graph: Graph<N>,
  loops: LoopForest<N>,
  hints: BranchHints<N>,
): Temperature[] {
  const temperatures = table<Temperature>(graph.successors.length, Temperature.Normal);
  const { order } = loops;
  // Only the target of an edge needs one, which spares reading the code of most entries.
  const first = order.length > 0 && loops.isHeader(order[0]) ? 0 : 1;
  for (let i = order.length - 1; i >= first; i--) {
    const node = order[i];
    const successors = graph.successors[node];
    let warmest = successors.length === 0 ? Temperature.Normal : Temperature.Unreachable;
    for (let j = successors.length - 1; j >= 0; j--)
      if (temperatures[successors[j]] < warmest) warmest = temperatures[successors[j]];
    const own = hints.temperature(node);
    temperatures[node] = own > warmest ? own : warmest;
  }
  return temperatures;
}

/** An edge that was never taken may yet be: it counts as half a run, or less where the branch itself seldom ran. */
function smoothed(weights: readonly number[] | undefined, length: number): number[] | undefined {
  if (weights === undefined || weights.length !== length) return undefined;
  const total = sum(weights);
  if (!(total > 0 && total < Infinity)) return undefined;
  const result: number[] = [];
  for (let i = 0; i < length; i++) result.push(weights[i] > 0 ? weights[i] : Math.min(0.5, total / 64));
  return result;
}

function structuralWeights<N extends number>(
  node: N,
  successors: readonly N[],
  loops: LoopForest<N>,
  temperatures: readonly Temperature[],
): number[] {
  const loop = loops.loopOf(node);
  const weights: number[] = [];
  for (let i = 0; i < successors.length; i++) {
    const temperature = temperatures[successors[i]];
    const weight =
      temperature === Temperature.Normal ? 1 : temperature === Temperature.Cold ? COLD_WEIGHT : UNREACHABLE_WEIGHT;
    weights.push(loops.contains(loop, successors[i]) ? weight : weight * LOOP_EXIT_WEIGHT);
  }
  return weights;
}

function probabilityOfTest(test: BranchTest): number {
  switch (test) {
    case BranchTest.None:
      return 0.5;
    case BranchTest.PointersDiffer:
    case BranchTest.IsNotZero:
    case BranchTest.IsNotNegative:
    case BranchTest.FloatsDiffer:
      return LIKELY_TEST;
    case BranchTest.PointersEqual:
    case BranchTest.IsZero:
    case BranchTest.IsNegative:
    case BranchTest.FloatsEqual:
      return 1 - LIKELY_TEST;
  }
}

function sum(values: readonly number[]): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}
