// Where the stores and reloads of a value go, by minimum cut. Burroughs cuts once for stores and once for reloads, and
// moves a reload only towards its use. Here one cut settles both, and may hold any gap that there is room for, so a
// reload can also leave a loop, or go altogether.
//
// The network has a node for each gap, on the source's side if the gap is not held, and one for each *run* of gaps from
// a definition or the top of a block, on the source's side if the value's slot is up to date during it.

import { Scratch } from '@spillway/dataflow';
import { FIRST_VIRTUAL, type Register } from '@spillway/mir';
import { DEAD, LIVE_OUT, Mention, NO_MENTION, type Gaps } from './gaps.js';
import { CUT_OFF } from './max-flow.js';
import { cut, weightOfCut } from './minimum-cut.js';
import { Network, SINK, SOURCE } from './network.js';
import { NO_POSITION, type Room } from './room.js';
import type { Values } from './values.js';

/** Code on an edge may need a block and a jump of its own, so it loses a tie. */
const EDGE_COST = 1.03;

const memory = Array.from({ length: 5 }, () => new Scratch());
let sharedNetwork: Network | undefined;

/** Finds the cheapest way to spill one value, in the room that the others leave. */
export class Placer {
  /** The values that have been placed, with what their stores and reloads cost. */
  readonly costs: Map<Register, number> = new Map();
  /** By gap of such a value: 1 if its slot is up to date. */
  readonly stored: Int32Array;
  /** By block: the gap at its bottom, of the value last given to `findExits`. */
  readonly exits: Int32Array;
  private readonly network: Network = (sharedNetwork ??= new Network());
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

  /** Sets which of a value's gaps are held and stored, and returns the cost. */
  place(value: Register, mentions: readonly number[]): number {
    const { gaps, network } = this;
    const hasSlot = !this.values.isRematerializable(value);
    network.clear();
    this.findExits(mentions);
    for (let i = 0; i < mentions.length; i++) this.addGap(mentions[i], hasSlot);
    for (let i = 0; i < mentions.length; i++) if (gaps.kinds[mentions[i]] === Mention.Top) this.addEdges(mentions[i]);
    const sides = cut(network);
    for (let i = 0; i < mentions.length; i++) {
      const gap = mentions[i];
      const isLive = gaps.next[gap] !== DEAD;
      this.stored[gap] = isLive && hasSlot && sides[this.runNodes[gap]] === CUT_OFF ? 1 : 0;
      if (isLive) this.room.setHeld(gap, sides[this.gapNodes[gap]] === CUT_OFF ? 0 : 1);
    }
    return this.values.reloadCost(value) * weightOfCut(network, sides);
  }

  findExits(mentions: readonly number[]): void {
    const { gaps, exits } = this;
    for (let i = 0; i < mentions.length; i++) {
      if (gaps.next[mentions[i]] === LIVE_OUT) exits[gaps.block(mentions[i])] = mentions[i];
    }
  }

  private addGap(gap: number, hasSlot: boolean): void {
    const { gaps, network } = this;
    const kind = gaps.kinds[gap];
    if (gaps.next[gap] === DEAD) return;
    const block = gaps.block(gap);
    const frequency = gaps.layout.fn.frequencies[block];
    const obstacle = gaps.held[gap] === 1 ? NO_POSITION : this.room.obstacle(gap, this.obstacles[block]);
    if (obstacle !== NO_POSITION) this.obstacles[block] = obstacle;
    const node = obstacle === NO_POSITION ? network.addNode() : SOURCE;
    const opensRun = kind === Mention.Top || (kind & Mention.Writes) !== 0;
    let run = SOURCE;
    if (!opensRun) run = this.runNodes[gaps.previous[gap]];
    else if (hasSlot && node !== SOURCE) run = network.addNode();
    this.gapNodes[gap] = node;
    this.runNodes[gap] = run;
    network.addArc(node, run, Infinity);
    if (gaps.next[gap] !== LIVE_OUT) network.addArc(node, SINK, frequency);
    if ((kind & Mention.Writes) === 0) return;
    // A definition is followed by a store if the slot is to be up to date; a constant is made only if it is held.
    if (hasSlot) network.addArc(run, SINK, frequency);
    else network.addArc(SOURCE, node, frequency);
  }

  private addEdges(top: number): void {
    const { gaps, network, gapNodes, runNodes } = this;
    const incoming = gaps.layout.incoming[gaps.block(top)];
    for (let i = 0; i < incoming.length; i++) {
      const exit = this.exits[incoming[i].from];
      const cost = EDGE_COST * incoming[i].frequency;
      network.addArc(gapNodes[exit], gapNodes[top], cost);
      network.addArc(runNodes[top], runNodes[exit], cost);
    }
  }
}
