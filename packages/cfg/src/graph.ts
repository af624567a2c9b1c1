/** A directed graph whose nodes are numbered from 0. Node 0 is the entry. `N` may be a branded integer. */
export interface Graph<N extends number = number> {
  /** Each node's outgoing edges, in order. A node may be named twice, as by two cases of a switch. */
  readonly successors: readonly (readonly N[])[];
  /** The nodes with an edge to each node, each named once. */
  readonly predecessors: readonly (readonly N[])[];
}

/** Stands where there is no node or no loop. */
export const NONE = -1;

/** Makes a graph from its successor lists, which it keeps without copying. Predecessors are in increasing order. */
export function graphOf<N extends number = number>(successors: readonly (readonly N[])[]): Graph<N> {
  const predecessors = emptyLists<N>(successors.length);
  for (let from = 0; from < successors.length; from++) {
    const targets = successors[from];
    for (let i = 0; i < targets.length; i++) {
      const sources = predecessors[targets[i]];
      if (sources === undefined) throw new RangeError(`node ${from} has an edge to ${targets[i]}, which is not a node`);
      if (sources.length === 0 || sources[sources.length - 1] !== from)
        predecessors[targets[i]] = appended(sources, from as N);
    }
  }
  return { successors, predecessors };
}

/**
 * A list with one more entry: a new list if it is short, and otherwise the same one. Most lists of edges stay at one or
 * two entries, for which `push` would reserve seventeen.
 * @internal
 */
export function appended<N extends number>(list: N[], entry: N): N[] {
  if (list.length < 2) return list.length === 0 ? [entry] : [list[0], entry];
  list.push(entry);
  return list;
}

/** Runs of -1, of 0 and of 1. To copy a piece of one is much cheaper than to fill an array, or to make a typed one. */
const runs: number[][] = [[], [], []];

/** A side table. */
export function table<T extends number = number>(length: number, value: -1 | 0 | 1): T[] {
  const run = runs[value + 1];
  while (run.length < length) run.push(value);
  return run.slice(0, length) as T[];
}

/** A side table of lists. */
export function emptyLists<T>(length: number): T[][] {
  const lists: T[][] = [];
  for (let i = 0; i < length; i++) lists.push([]);
  return lists;
}
