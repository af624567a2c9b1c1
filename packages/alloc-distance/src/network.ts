// Minimum cut by pushing a preflow in waves (Karzanov's idea, with Goldberg and Tarjan's global relabelling). A wave
// ranks the nodes by a search back from the sink, and then, furthest first, each hands its excess on to nearer ones.
// What gets stuck waits for the next wave. The nodes that can no longer reach the sink are never visited again.

import { Scratch } from '@spillway/dataflow';
import { Weights } from './weights.js';

/** The two nodes that every network has. A cut separates them. */
export const SOURCE = 0;
export const SINK = 1;

const NO_ARC = -1;
/** The rank of a node from which no more flow can get to the sink. */
const CUT_OFF = 0x3fffffff;
/** An arc is full once it takes this share of its room, so that rounding does not decide between equal cuts. */
const FULL = 1 - 1e-12;

const memory = Array.from({ length: 5 }, () => new Scratch());
const amounts = [new Weights(), new Weights(), new Weights()];

/** A flow network, which lasts until the next one is made. */
export class Network {
  private nodeCount: number = 2;
  private arcCount: number = 0;
  /** By node: what has come from the source and not gone on, and how much more may go straight to the sink. */
  private readonly excess: Float64Array;
  private readonly demand: Float64Array;
  /** The other arcs, in a list for each tail. Arc `a ^ 1` is the reverse of `a`. */
  private readonly firstArc: Int32Array;
  private readonly nextArc: Int32Array;
  private readonly heads: Int32Array;
  private readonly residual: Float64Array;
  /** The nodes that reach the sink, nearest first, and by node its place among them. */
  private readonly ranked: Int32Array;
  private readonly ranks: Int32Array;

  /** It has room for so many nodes, besides the source and the sink, and so many arcs between them. */
  constructor(mostNodes: number, mostArcs: number) {
    const nodes = mostNodes + 2;
    this.excess = amounts[0].zeros(nodes);
    this.demand = amounts[1].zeros(nodes);
    this.residual = amounts[2].take(2 * mostArcs);
    this.firstArc = memory[0].filled(nodes, NO_ARC);
    this.nextArc = memory[1].take(2 * mostArcs);
    this.heads = memory[2].take(2 * mostArcs);
    this.ranked = memory[3].take(nodes);
    this.ranks = memory[4].take(nodes);
  }

  addNode(): number {
    return this.nodeCount++;
  }

  /** A cut pays `weight` if it has `tail` on the source's side and `head` on the sink's. */
  addArc(tail: number, head: number, weight: number): void {
    if (tail === head) return;
    if (tail > SINK && head > SINK) {
      const { firstArc, nextArc, heads, residual } = this;
      const arc = (this.arcCount += 2) - 2;
      heads[arc] = head;
      residual[arc] = weight;
      nextArc[arc] = firstArc[tail];
      firstArc[tail] = arc;
      heads[arc + 1] = tail;
      residual[arc + 1] = 0;
      nextArc[arc + 1] = firstArc[head];
      firstArc[head] = arc + 1;
    } else if (tail === SOURCE) this.excess[head] += weight;
    else if (head === SINK) this.demand[tail] += weight;
  }

  /** Finds the minimum cut that has the fewest nodes on the sink's side, and returns its weight. */
  cut(): number {
    const { demand, ranks, ranked, nodeCount } = this;
    ranks.fill(CUT_OFF, 0, nodeCount);
    let outlets = 0;
    for (let node = SINK + 1; node < nodeCount; node++) if (demand[node] > 0) ranked[outlets++] = node;
    for (;;) {
      const count = this.rank(outlets);
      if (!this.pushWave(count)) return this.excess[SINK];
      for (let i = 0; i < count; i++) ranks[ranked[i]] = CUT_OFF;
      const before = outlets;
      outlets = 0;
      for (let i = 0; i < before; i++) if (demand[ranked[i]] > 0) ranked[outlets++] = ranked[i];
      // Along a row of nodes that are equally near, excess moves only down the ranks, so the waves take turns each way.
      for (let low = 0, high = outlets - 1; low < high; low++, high--) {
        const node = ranked[low];
        ranked[low] = ranked[high];
        ranked[high] = node;
      }
    }
  }

  /** After `cut`, for any node but the sink. */
  isWithSource(node: number): boolean {
    return this.ranks[node] === CUT_OFF;
  }

  /** Ranks the nodes that reach the first `outlets` of `ranked`, and returns how many they all are. */
  private rank(outlets: number): number {
    const { ranks, ranked, firstArc, nextArc, heads, residual } = this;
    let count = outlets;
    for (let i = 0; i < count; i++) ranks[ranked[i]] = i;
    for (let i = 0; i < count; i++) {
      for (let arc = firstArc[ranked[i]]; arc !== NO_ARC; arc = nextArc[arc]) {
        const node = heads[arc];
        if (ranks[node] === CUT_OFF && residual[arc ^ 1] > 0) ranked[(ranks[node] = count++)] = node;
      }
    }
    return count;
  }

  /** Says whether an arc was filled, without which the ranks still hold and no excess is left among them. */
  private pushWave(count: number): boolean {
    const { ranks, ranked, firstArc, nextArc, heads, residual, excess, demand } = this;
    let hasFilled = false;
    for (let rank = count - 1; rank >= 0; rank--) {
      const node = ranked[rank];
      let rest = excess[node];
      if (!(rest > 0)) continue;
      if (demand[node] > 0) {
        const amount = rest < demand[node] ? rest : demand[node];
        const fills = amount >= FULL * demand[node];
        demand[node] = fills ? 0 : demand[node] - amount;
        hasFilled ||= fills;
        excess[SINK] += amount;
        rest -= amount;
      }
      for (let arc = firstArc[node]; arc !== NO_ARC && rest > 0; arc = nextArc[arc]) {
        const room = residual[arc];
        if (room === 0 || ranks[heads[arc]] > rank) continue;
        const amount = rest < room ? rest : room;
        const fills = amount >= FULL * room;
        residual[arc] = fills ? 0 : room - amount;
        hasFilled ||= fills;
        residual[arc ^ 1] += amount;
        excess[heads[arc]] += amount;
        rest -= amount;
      }
      excess[node] = rest;
    }
    return hasFilled;
  }
}
