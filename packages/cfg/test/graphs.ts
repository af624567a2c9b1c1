import { graphOf } from '@spillway/cfg';
import fc from 'fast-check';

/** Reads `'1 2 | 3 | 3 |'`: each node's successors, in order. */
export const parse = (text: string) => graphOf(text.split('|').map((list) => (list.match(/\d+/g) ?? []).map(Number)));

export const successorLists = fc
  .integer({ min: 1, max: 14 })
  .chain((size) => fc.array(fc.array(fc.nat(size - 1), { maxLength: 3 }), { minLength: size, maxLength: size }));

export function forRandomGraphs(check: (graph: ReturnType<typeof parse>, nodes: number[]) => void) {
  fc.assert(
    fc.property(successorLists, (lists) => check(graphOf(lists), [...lists.keys()])),
    { seed: 1, numRuns: 1500 },
  );
}

/** The nodes that paths from `starts` reach, through allowed nodes only. */
export function reach(edges: readonly (readonly number[])[], starts: readonly number[], allowed = (_: number) => true) {
  const seen = new Set(starts.filter(allowed));
  for (const node of seen) for (const next of edges[node]) if (allowed(next)) seen.add(next);
  return seen;
}

export const sorted = (nodes: Iterable<number>) => [...nodes].sort((a, b) => a - b);
