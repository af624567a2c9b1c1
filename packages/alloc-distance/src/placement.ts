// Where the stores and reloads of a value go, by minimum cut. Burroughs cuts once for stores and once for reloads, and
// moves a reload only towards its use. Here one cut settles both, and may hold any gap that there is room for, so a
// reload can also leave a loop, or go altogether.
//
// The network has a node for each gap, on the source's side if the gap is not held, and one for each *run* of gaps from
// a definition or the top of a block, on the source's side if the value's slot is up to date during it.

import { Scratch } from '@spillway/dataflow';
import { FIRST_VIRTUAL, type Register } from '@spillway/mir';
import { DEAD, LIVE_OUT, Mention, NO_MENTION, type Gaps } from './gaps.js';
import { Network, SINK, SOURCE } from './network.js';
import { NO_POSITION, type Room } from './room.js';
import type { Values } from './values.js';

/** Code on an edge may need a block and a jump of its own, so it loses a tie. */
const EDGE_COST = 1.03;

const memory = Array.from({ length: 5 }, () => new Scratch());

/** Finds the cheapest way to spill one value, in the room that the others leave. */
export class Placer {
  /** The values that have been placed, with what their stores and reloads cost. */
  readonly costs: Map<Register, number> = new Map();
  /** By gap of such a value: 1 if its slot is up to date. */
  readonly stored: Int32Array;
  /** By block: the gap at its bottom, of the value last given to `findExits`. */
  readonly exits: Int32Array;
  /** By mention: the nodes of its gap and of its run. */
  private readonly gapNodes: Int32Array;
  private readonly runNodes: Int32Array;
  /** By block: a position that was found full, which spares the next value the search. */
  private readonly obstacles: Int32Array;

  /** `room` has been measured after eviction. */
  constructor(
    private readonly gaps: Gaps,
    private readonly values: Values,
    private readonly room: Room,
  ) {
    const { blockCount } = gaps.layout.fn;
    this.stored = memory[0].take(gaps.end);
    this.gapNodes = memory[1].take(gaps.end);
    this.runNodes = memory[2].take(gaps.end);
    this.exits = memory[3].take(blockCount);
    this.obstacles = memory[4].filled(blockCount, NO_POSITION);
  }

  /** Places every value that has been evicted. The costliest has the first pick of the room that is left. */
  placeEvicted(): void {
    const { values } = this;
    const evicted: Register[] = [];
    for (let value = FIRST_VIRTUAL, end = this.gaps.layout.fn.registerCount; value < end; value++) {
      if (values.last[value] !== NO_MENTION && values.isEvicted(value)) evicted.push(value);
    }
    evicted.sort((a, b) => values.spillCost(b) - values.spillCost(a));
    for (const value of evicted) this.costs.set(value, this.place(value, values.mentionsOf(value)));
  }

  /** Sets which of a value's gaps are held and stored, and returns the cost, rounded so that equal ones tie. */
  place(value: Register, mentions: readonly number[]): number {
    const { gaps, stored, gapNodes, runNodes } = this;
    const { next, held } = gaps;
    const count = mentions.length;
    const hasSlot = !this.values.isRematerializable(value);
    const network = new Network(2 * count, count + 2 * gaps.layout.edgeCount);
    this.addGaps(network, mentions, hasSlot);
    this.addEdges(network, mentions);
    const weight = network.cut();
    for (let i = 0; i < count; i++) {
      const gap = mentions[i];
      const isLive = next[gap] !== DEAD;
      stored[gap] = isLive && hasSlot && network.isWithSource(runNodes[gap]) ? 1 : 0;
      const isHeld = isLive && !network.isWithSource(gapNodes[gap]) ? 1 : 0;
      if (isHeld !== held[gap]) this.room.setHeld(gap, isHeld);
    }
    return Math.fround(this.values.reloadCost(value) * weight);
  }

  findExits(mentions: readonly number[]): void {
    const { exits } = this;
    const { next, blocks } = this.gaps;
    for (let i = 0; i < mentions.length; i++) {
      if (next[mentions[i]] === LIVE_OUT) exits[blocks[mentions[i]]] = mentions[i];
    }
  }

  private addGaps(network: Network, mentions: readonly number[], hasSlot: boolean): void {
    const { gaps, gapNodes, runNodes, obstacles } = this;
    const { kinds, next, blocks, held } = gaps;
    const { frequencies } = gaps.layout.fn;
    for (let i = 0; i < mentions.length; i++) {
      const gap = mentions[i];
      const closer = next[gap];
      if (closer === DEAD) continue;
      const kind = kinds[gap];
      const block = blocks[gap];
      const obstacle = held[gap] === 1 ? NO_POSITION : this.room.obstacle(gap, obstacles[block]);
      if (obstacle !== NO_POSITION) obstacles[block] = obstacle;
      const node = obstacle === NO_POSITION ? network.addNode() : SOURCE;
      const writes = (kind & Mention.Writes) !== 0;
      let run = SOURCE;
      if (kind !== Mention.Top && !writes) run = runNodes[gaps.previous[gap]];
      else if (hasSlot && node !== SOURCE) run = network.addNode();
      gapNodes[gap] = node;
      runNodes[gap] = run;
      if (run !== SOURCE) network.addArc(node, run, Infinity);
      if (closer === LIVE_OUT) this.exits[block] = gap;
      else network.addArc(node, SINK, frequencies[block]);
      if (!writes) continue;
      // A definition is followed by a store if the slot is to be up to date; a constant is made only if it is held.
      if (hasSlot) network.addArc(run, SINK, frequencies[block]);
      else network.addArc(SOURCE, node, frequencies[block]);
    }
  }

  private addEdges(network: Network, mentions: readonly number[]): void {
    const { gapNodes, runNodes, exits } = this;
    const { kinds, blocks, layout } = this.gaps;
    for (let i = 0; i < mentions.length; i++) {
      const top = mentions[i];
      if (kinds[top] !== Mention.Top) continue;
      const incoming = layout.incoming[blocks[top]];
      const node = gapNodes[top];
      const run = runNodes[top];
      for (let j = 0; j < incoming.length; j++) {
        const { from, frequency } = incoming[j];
        const exit = exits[from];
        const exitRun = runNodes[exit];
        const cost = EDGE_COST * frequency;
        if (node !== SOURCE) network.addArc(gapNodes[exit], node, cost);
        if (exitRun !== SOURCE) network.addArc(run, exitRun, cost);
      }
    }
  }
}
