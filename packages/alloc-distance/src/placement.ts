// Where the stores and reloads of a value go, by minimum cut. Burroughs cuts once for stores and once for reloads, and
// moves a reload only towards its use. Here one cut settles both, and may hold any gap that there is room for, so a
// reload can also leave a loop, or go altogether.
//
// The network has a node for each gap, on the source's side if the gap is not held, and one for each *run* of gaps from
// a definition or the top of a block, on the source's side if the value's slot is up to date during it.

import { Scratch } from '@spillway/dataflow';
import type { Block, Register } from '@spillway/mir';
import { DEAD, LIVE_OUT, Mention, type Gaps } from './gaps.js';
import type { Edge } from './layout.js';
import { CUT_OFF } from './max-flow.js';
import { cut } from './minimum-cut.js';
import { Network, SINK, SOURCE } from './network.js';
import { Claim, type Room } from './room.js';
import { NO_MENTION, type Values } from './values.js';

/** Code on an edge may need a block and a jump of its own, so it loses a tie. */
const EDGE_COST = 1.03;

/** A store or a reload on an edge, from or to the register of a gap. */
export interface Transfer {
  readonly edge: Edge;
  readonly gap: number;
}

/** The code that the held gaps call for, besides a reload at each use that closes a gap which is not held. */
export class SpillCode {
  /** The mentions, definitions or tops, that are followed by a store. */
  readonly stores: number[] = [];
  readonly edgeStores: Transfer[] = [];
  readonly edgeReloads: Transfer[] = [];
  /** The values that need a slot. */
  readonly spilled: Register[] = [];
}

const memory = Array.from({ length: 4 }, () => new Scratch());
let sharedNetwork: Network | undefined;

/** Improves on the gaps that eviction left held, one value at a time, and places the stores. */
export class Placer {
  private readonly code = new SpillCode();
  private readonly network: Network = (sharedNetwork ??= new Network());
  /** The mentions of the value at hand, in order. */
  private mentions: number[] = [];
  /** By mention: the nodes of its gap and of its run. */
  private readonly gapNodes: Int32Array;
  private readonly runNodes: Int32Array;
  /** By block: the value's gap at its bottom. */
  private readonly exits: Int32Array;
  /** By block: a position that was found full, which spares the next value the search. */
  private readonly fullPositions: Int32Array;

  /** `room` has been measured after eviction. */
  constructor(
    private readonly gaps: Gaps,
    private readonly values: Values,
    private readonly room: Room,
  ) {
    const { blockCount } = gaps.layout.fn;
    this.gapNodes = memory[0].take(gaps.end);
    this.runNodes = memory[1].take(gaps.end);
    this.exits = memory[2].take(blockCount);
    this.fullPositions = memory[3].filled(blockCount, -1);
  }

  run(): SpillCode {
    const { last, reads } = this.values;
    const evicted: Register[] = [];
    for (let value = 0 as Register; value < reads.length; value++) {
      if (last[value] !== NO_MENTION && this.leavesRegisters(value)) evicted.push(value);
    }
    const worth = (value: Register): number => (this.values.isRematerializable(value) ? 0 : reads[value]);
    evicted.sort((a, b) => worth(b) - worth(a));
    for (let i = 0; i < evicted.length; i++) this.place(evicted[i]);
    return this.code;
  }

  private leavesRegisters(value: Register): boolean {
    const { held, next, kinds } = this.gaps;
    const { last, earlier } = this.values;
    for (let mention = last[value]; mention !== NO_MENTION; mention = earlier[mention]) {
      if (held[mention] === 0 && (next[mention] !== DEAD || (kinds[mention] & Mention.OnTheSpot) !== 0)) return true;
    }
    return false;
  }

  private place(value: Register): void {
    const { last, earlier } = this.values;
    const mentions: number[] = (this.mentions = []);
    for (let mention = last[value]; mention !== NO_MENTION; mention = earlier[mention]) mentions.push(mention);
    mentions.reverse();
    const hasSlot = !this.values.isRematerializable(value);
    this.network.clear();
    for (let i = 0; i < mentions.length; i++) this.addGap(mentions[i], hasSlot);
    for (let i = 0; i < mentions.length; i++) {
      if (this.gaps.kinds[mentions[i]] === Mention.Top) this.addEdges(mentions[i]);
    }
    const sides = cut(this.network);
    for (let i = 0; i < mentions.length; i++) {
      const gap = mentions[i];
      if (this.gaps.next[gap] !== DEAD) this.setHeld(gap, sides[this.gapNodes[gap]] === CUT_OFF ? 0 : 1);
    }
    this.writeCode(sides, hasSlot);
    if (hasSlot && this.leavesRegisters(value)) this.code.spilled.push(value);
  }

  private addGap(gap: number, hasSlot: boolean): void {
    const { gaps, network } = this;
    const kind = gaps.kinds[gap];
    const next = gaps.next[gap];
    if (next === DEAD) return;
    const block = gaps.block(gap);
    const frequency = gaps.layout.fn.frequencies[block];
    const node = gaps.held[gap] === 1 || this.hasRoom(gap, block) ? network.addNode() : SOURCE;
    const opensRun = kind === Mention.Top || (kind & Mention.Writes) !== 0;
    let run = SOURCE;
    if (!opensRun) run = this.runNodes[gaps.previous[gap]];
    else if (hasSlot && node !== SOURCE) run = network.addNode();
    this.gapNodes[gap] = node;
    this.runNodes[gap] = run;
    network.addArc(node, run, Infinity);
    if (next === LIVE_OUT) this.exits[block] = gap;
    else network.addArc(node, SINK, frequency);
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

  /** The position after the last that a gap passes by. */
  private endOf(gap: number, block: Block): number {
    const { next, positions, layout } = this.gaps;
    return next[gap] === LIVE_OUT ? layout.ends[block] : positions[next[gap]];
  }

  /** Whether holding a gap takes more at the instruction that opens it than has been set aside. */
  private costsAtStart(gap: number): boolean {
    const kind = this.gaps.kinds[gap];
    return kind !== Mention.Top && this.room.claims[gap] < ((kind & Mention.Reads) !== 0 ? Claim.Whole : Claim.Half);
  }

  private costsAtEnd(gap: number): boolean {
    const next = this.gaps.next[gap];
    return next >= 0 && this.room.claims[next] === Claim.None;
  }

  private hasRoom(gap: number, block: Block): boolean {
    const { left } = this.room;
    const start = this.gaps.positions[gap] + (this.costsAtStart(gap) ? 0 : 1);
    const end = this.endOf(gap, block) + (this.costsAtEnd(gap) ? 1 : 0);
    const known = this.fullPositions[block];
    if (start <= known && known < end && left[known] <= 0) return false;
    for (let position = start; position < end; position++) {
      if (left[position] > 0) continue;
      this.fullPositions[block] = position;
      return false;
    }
    return true;
  }

  private setHeld(gap: number, held: 0 | 1): void {
    const { gaps } = this;
    if (gaps.held[gap] === held) return;
    gaps.held[gap] = held;
    const { left, claims } = this.room;
    let start = gaps.positions[gap] + 1;
    let end = this.endOf(gap, gaps.block(gap));
    if (held === 1 && this.costsAtStart(gap)) {
      claims[gap] = Claim.Whole;
      start--;
    }
    if (held === 1 && this.costsAtEnd(gap)) {
      claims[gaps.next[gap]] = Claim.Whole;
      end++;
    }
    for (let position = start; position < end; position++) left[position] += held === 1 ? -1 : 1;
  }

  private writeCode(sides: Int32Array, hasSlot: boolean): void {
    const { gaps, code, mentions, runNodes } = this;
    for (let i = 0; i < mentions.length; i++) {
      const gap = mentions[i];
      if (gaps.next[gap] === DEAD) continue;
      const isStored = hasSlot && sides[runNodes[gap]] === CUT_OFF;
      if (isStored && (gaps.kinds[gap] & Mention.Writes) !== 0) code.stores.push(gap);
      if (gaps.kinds[gap] !== Mention.Top) continue;
      const incoming = gaps.layout.incoming[gaps.block(gap)];
      const storesBefore = code.edgeStores.length;
      for (let j = 0; j < incoming.length; j++) {
        const edge = incoming[j];
        const exit = this.exits[edge.from];
        if (gaps.held[gap] > gaps.held[exit]) code.edgeReloads.push({ edge, gap });
        if (isStored && sides[runNodes[exit]] !== CUT_OFF) code.edgeStores.push({ edge, gap: exit });
      }
      // One store in the block does for a store on each edge into it.
      if (gaps.held[gap] === 0 || incoming.length < 2) continue;
      if (code.edgeStores.length - storesBefore < incoming.length) continue;
      code.edgeStores.length = storesBefore;
      code.stores.push(gap);
    }
  }
}
