import { DisjointSets } from './disjoint-sets.js';
import { NONE, table } from './graph.js';

/** Runs of nodes that will lie one after another. Each node starts as a chain of its own; a chain is known by its head. */
export class Chains<N extends number> {
  private readonly sets: DisjointSets<N>;
  private readonly next: N[];
  private readonly tail: N[] = [];

  constructor(size: number) {
    this.sets = new DisjointSets(size);
    this.next = table<N>(size, NONE);
    for (let node = 0; node < size; node++) this.tail.push(node as N);
  }

  headOf(node: N): N {
    return this.sets.leaderOf(node);
  }

  /** Puts `to` straight after `from`, if the one ends a chain and the other starts another. */
  tryLink(from: N, to: N): void {
    if (this.next[from] === NONE && this.headOf(to) === to) this.concatenate(from, to);
  }

  /** Puts the chain that holds `second` after the one that holds `first`, unless they are the same. */
  concatenate(first: N, second: N): void {
    const head = this.headOf(first);
    const other = this.headOf(second);
    if (head === other) return;
    this.next[this.tail[head]] = other;
    this.tail[head] = this.tail[other];
    this.sets.absorb(head, other);
  }

  nodesFrom(head: N): N[] {
    const nodes: N[] = [];
    for (let node = head; node !== NONE; node = this.next[node]) nodes.push(node);
    return nodes;
  }
}
