// Distance is a guess at cost that knows nothing of where stores and reloads will go. Once they are placed, the true
// costs are known, so the costliest values get another chance. One of the values in the way of a hot reload gives up
// its registers, both are placed again, and the trade stands if together they now cost less.

import { ENTRY, type Register } from '@spillway/mir';
import { Mention, NO_MENTION, type Gaps } from './gaps.js';
import type { Placer } from './placement.js';
import { NO_POSITION, type Room } from './room.js';
import type { Values } from './values.js';

/** How hard to look for trades. */
interface Effort {
  /** A value is worth the trouble if it has this share of the function's spill costs. */
  readonly leastShare: number;
  /** How many of the values in its way are tried. */
  readonly mostRivals: number;
  /** Trading stops once it has placed as many gaps as the function has, and so many more. */
  readonly extraGaps: number;
}

/** A small gain on estimates is as likely a loss, but one on counts is real. */
const ON_ESTIMATES: Effort = { leastShare: 0.03, mostRivals: 3, extraGaps: 500 };
const ON_COUNTS: Effort = { leastShare: 0.01, mostRivals: 8, extraGaps: 10_000 };

/** A value must also cost so many accesses: for each entry if that is an estimate, in all if it is from a profile. */
const LEAST_ESTIMATED = 16;
const LEAST_COUNTED = 100;
/** A trade must save this share of the value's cost, so that rounding never passes for a gain. */
const LEAST_GAIN = 0.001;
/** How many blocks back the values in its way are looked for. */
const MOST_STEPS = 16;

/** The placement of a value, to go back to. */
interface Snapshot {
  readonly mentions: readonly number[];
  readonly held: readonly number[];
  readonly stored: readonly number[];
}

/** Trades registers between values that have been placed. */
export class Trader {
  private readonly effort: Effort;
  private budget: number;

  constructor(
    private readonly gaps: Gaps,
    private readonly values: Values,
    private readonly room: Room,
    private readonly placer: Placer,
  ) {
    this.effort = gaps.layout.fn.entryCount < 0 ? ON_ESTIMATES : ON_COUNTS;
    this.budget = gaps.end - gaps.first + this.effort.extraGaps;
  }

  run(): void {
    const { fn } = this.gaps.layout;
    const { costs } = this.placer;
    let total = 0;
    for (const cost of costs.values()) total += cost;
    const perEntry = fn.entryCount < 0 ? LEAST_ESTIMATED : LEAST_COUNTED / fn.entryCount;
    const least = Math.max(this.effort.leastShare * total, perEntry * fn.frequencies[ENTRY]);
    const pending = [...costs.keys()].filter((value) => this.costOf(value) >= least);
    pending.sort((a, b) => this.costOf(b) - this.costOf(a));
    for (let i = 0; i < pending.length && this.budget > 0; i++) {
      const value = pending[i];
      const rival = this.rivalsOf(value).find((candidate) => this.trade(value, candidate));
      if (rival !== undefined) pending.push(...[value, rival].filter((each) => this.costOf(each) >= least));
    }
  }

  private costOf(value: Register): number {
    return this.placer.costs.get(value) ?? 0;
  }

  /** The values that are held where `value` finds no room, those with the least to lose first. */
  private rivalsOf(value: Register): Register[] {
    const { gaps, values } = this;
    const position = this.findObstacle(values.mentionsOf(value));
    if (position === NO_POSITION) return [];
    const block = gaps.layout.blockAt(position);
    const rivals: Register[] = [];
    for (let gap = gaps.firstTop[block]; gap < gaps.endIn[block] && gaps.positions[gap] < position; gap++) {
      this.budget--;
      if (gaps.held[gap] === 1 && gaps.endOf(gap) > position) rivals.push(gaps.value(gap));
    }
    const stake = (rival: Register): number => values.spillCost(rival) - this.costOf(rival);
    return rivals.sort((a, b) => stake(a) - stake(b)).slice(0, this.effort.mostRivals);
  }

  /** Where the room ends, going back along the hottest path from a value's hottest reload. */
  private findObstacle(mentions: readonly number[]): number {
    const { gaps, placer } = this;
    placer.findExits(mentions);
    let gap = NO_MENTION;
    let hottest = 0;
    const consider = (candidate: number, frequency: number): void => {
      if (gaps.held[candidate] === 1 || frequency <= hottest) return;
      gap = candidate;
      hottest = frequency;
    };
    const considerEdges = (top: number): void => {
      for (const edge of gaps.layout.incoming[gaps.block(top)]) consider(placer.exits[edge.from], edge.frequency);
    };
    for (const mention of mentions) {
      if (gaps.next[mention] >= 0) consider(mention, gaps.layout.fn.frequencies[gaps.block(mention)]);
      if (gaps.kinds[mention] === Mention.Top && gaps.held[mention] === 1) considerEdges(mention);
    }
    for (let step = 0; step < MOST_STEPS && hottest > 0; step++) {
      const position = this.room.obstacle(gap, NO_POSITION);
      if (position !== NO_POSITION) return position;
      hottest = 0;
      if (gaps.kinds[gap] === Mention.Top) considerEdges(gap);
      else if ((gaps.kinds[gap] & Mention.Reads) !== 0) consider(gaps.previous[gap], 1);
    }
    return NO_POSITION;
  }

  private trade(value: Register, rival: Register): boolean {
    const { placer } = this;
    const ours = this.snapshot(value);
    const theirs = this.snapshot(rival);
    this.budget -= ours.mentions.length + theirs.mentions.length;
    this.release(theirs);
    const cost = placer.place(value, ours.mentions);
    const gain = this.costOf(value) - cost;
    const rivalCost = gain > 0 ? placer.place(rival, theirs.mentions) : Infinity;
    if (rivalCost - this.costOf(rival) < gain - LEAST_GAIN * this.costOf(value)) {
      placer.costs.set(value, cost).set(rival, rivalCost);
      return true;
    }
    this.release(theirs);
    this.restore(ours);
    this.restore(theirs);
    return false;
  }

  private snapshot(value: Register): Snapshot {
    const mentions = this.values.mentionsOf(value);
    const held = mentions.map((gap) => this.gaps.held[gap]);
    return { mentions, held, stored: mentions.map((gap) => this.placer.stored[gap]) };
  }

  private release({ mentions }: Snapshot): void {
    for (let i = 0; i < mentions.length; i++) this.room.setHeld(mentions[i], 0);
  }

  private restore({ mentions, held, stored }: Snapshot): void {
    for (let i = 0; i < mentions.length; i++) {
      this.room.setHeld(mentions[i], held[i]);
      this.placer.stored[mentions[i]] = stored[i];
    }
  }
}
