import { Scratch } from '@spillway/dataflow';
import { type Allocator, NO_REGISTER, type Register, type RegisterMask, sizeOfMask } from '@spillway/mir';
import { Bias } from './bias.js';
import type { Coloring } from './coloring.js';
import { NodeHeap } from './heap.js';
import { NO_END } from './move-lists.js';
import { allocateInRounds } from './rounds.js';

/**
 * Brélaz's DSatur: always colour the node that has the most registers ruled out, and spill it if it has none left. Ties
 * go to a node that can join a copy partner in its register, then to the one that would cost most to spill.
 */
export const dsatur: Allocator = {
  name: 'dsatur',
  input: 'copies',
  allocate: (fn, registers, trace) =>
    allocateInRounds(fn, registers, trace, (coloring) => new Saturation(coloring).run()),
};

/** The parts of a key, each outweighing all that follow. Temporaries come first because they cannot be spilled. */
const VALUE_RANK = 512;
const SATURATION_RANK = 4;
const UNBIASED_RANK = 2;

const freeMemory = new Scratch();
const partnerMemory = new Scratch();
const waitingMemory = new Scratch();

class Saturation {
  private readonly bias: Bias;
  private readonly queue = new NodeHeap();
  /** By node: the registers that are still open to it, those that its partners have, and 1 until its turn. */
  private readonly free: Int32Array;
  private readonly partnerColors: Int32Array;
  private readonly waiting: Int32Array;

  constructor(private readonly coloring: Coloring) {
    const { graph, nodes } = coloring;
    this.bias = new Bias(coloring);
    this.free = freeMemory.take(graph.bound);
    this.partnerColors = partnerMemory.take(graph.bound);
    this.waiting = waitingMemory.filled(graph.bound, 0);
    for (const node of nodes) {
      const color = this.bias.colorOfPartners(node, coloring.allowed[node]);
      this.free[node] = coloring.allowed[node];
      this.partnerColors[node] = color === NO_REGISTER ? 0 : 1 << color;
      this.waiting[node] = 1;
      this.queue.push(node, this.keyOf(node));
    }
  }

  run(): void {
    const { coloring, queue, free, waiting } = this;
    while (queue.size > 0) {
      const node = queue.pop();
      if (waiting[node] === 0) continue;
      waiting[node] = 0;
      if (free[node] === 0) continue;
      const color = this.bias.choose(node, free[node], 0);
      coloring.assign(node, color);
      this.spread(node, 1 << color);
    }
  }

  /** Tells the neighbours and the partners of a node which register it took. Either way their keys can only fall. */
  private spread(node: Register, taken: RegisterMask): void {
    const { free, waiting, partnerColors, queue } = this;
    const { graph } = this.coloring;
    const { moves } = this.bias;
    for (let i = 0; i < graph.degree(node); i++) {
      const neighbor = graph.neighbor(node, i);
      if (waiting[neighbor] === 0 || (free[neighbor] & taken) === 0) continue;
      free[neighbor] &= ~taken;
      queue.push(neighbor, this.keyOf(neighbor));
    }
    for (let end = moves.first(node); end !== NO_END; end = moves.next(end)) {
      const partner = moves.partner(end);
      if (waiting[partner] === 0 || (partnerColors[partner] & taken) !== 0) continue;
      partnerColors[partner] |= taken;
      queue.push(partner, this.keyOf(partner));
    }
  }

  private keyOf(node: Register): number {
    const { coloring } = this;
    const free = this.free[node];
    const bias = free & this.partnerColors[node] ? 0 : UNBIASED_RANK;
    if (coloring.isTemporary(node)) return SATURATION_RANK * sizeOfMask(free) + bias;
    const saturation = sizeOfMask(coloring.graph.forbidden(node) | (coloring.allowed[node] & ~free));
    return VALUE_RANK - SATURATION_RANK * saturation + bias + 1 / (1 + coloring.weights[node]);
  }
}
