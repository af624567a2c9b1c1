import type { Register } from '@spillway/mir';

/** A binary heap of nodes, the lowest key first. A node whose key changes is pushed again; takers skip what is stale. */
export class NodeHeap {
  size: number = 0;
  private readonly keys: number[] = [];
  private readonly nodes: Register[] = [];

  get lowestKey(): number {
    return this.keys[0];
  }

  push(node: Register, key: number): void {
    const { keys, nodes } = this;
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && keys[parent] > key; at = parent, parent = (at - 1) >> 1) {
      keys[at] = keys[parent];
      nodes[at] = nodes[parent];
    }
    keys[at] = key;
    nodes[at] = node;
  }

  pop(): Register {
    const { keys, nodes } = this;
    const lowest = nodes[0];
    const size = --this.size;
    let at = 0;
    for (let child = 1; child < size; at = child, child = 2 * at + 1) {
      if (child + 1 < size && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[size]) break;
      keys[at] = keys[child];
      nodes[at] = nodes[child];
    }
    keys[at] = keys[size];
    nodes[at] = nodes[size];
    return lowest;
  }

  /** The nodes in the heap, each once. */
  contents(): Register[] {
    return [...new Set(this.nodes.slice(0, this.size))];
  }
}
