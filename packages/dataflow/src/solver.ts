import { type Graph, postorder } from '@spillway/cfg';

/** A monotone dataflow problem. Its functions return new facts or old ones, and change none. */
export interface DataflowProblem<Fact, N extends number = number> {
  readonly direction: 'forward' | 'backward';
  /** What holds at the entry of a forward problem, or at the exits of a backward one. */
  readonly boundary: Fact;
  /** The optimistic first guess: `join(initial, fact)` equals `fact`. */
  readonly initial: Fact;
  join(a: Fact, b: Fact): Fact;
  /** Carries a fact through a node, in the problem's direction. */
  transfer(node: N, fact: Fact): Fact;
  equals(a: Fact, b: Fact): boolean;
}

/** What holds at the top and at the bottom of each node, whichever way the facts flowed. */
export interface DataflowSolution<Fact> {
  readonly before: Fact[];
  readonly after: Fact[];
}

/** Finds the best fixed point with a worklist kept in depth-first order. Unreachable nodes keep the first guess. */
export function solveDataflow<Fact, N extends number = number>(
  graph: Graph<N>,
  problem: DataflowProblem<Fact, N>,
): DataflowSolution<Fact> {
  const isForward = problem.direction === 'forward';
  const order = isForward ? postorder(graph).reverse() : postorder(graph);
  const sources = isForward ? graph.predecessors : graph.successors;
  const targets = isForward ? graph.successors : graph.predecessors;
  const inputs = sources.map(() => problem.initial);
  const outputs = inputs.slice();
  const isReachable = new Uint8Array(sources.length);
  for (const node of order) isReachable[node] = 1;
  const isPending = isReachable.slice();

  for (let pending = order.length; pending > 0;) {
    for (const node of order) {
      if (isPending[node] === 0) continue;
      isPending[node] = 0;
      pending--;
      const isBoundary = isForward ? node === 0 : sources[node].length === 0;
      let input = isBoundary ? problem.boundary : problem.initial;
      for (const source of sources[node]) input = problem.join(input, outputs[source]);
      inputs[node] = input;
      const output = problem.transfer(node, input);
      if (problem.equals(output, outputs[node])) continue;
      outputs[node] = output;
      for (const target of targets[node]) {
        pending += isReachable[target] - isPending[target];
        isPending[target] = isReachable[target];
      }
    }
  }
  return isForward ? { before: inputs, after: outputs } : { before: outputs, after: inputs };
}
