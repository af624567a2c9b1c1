import type { Register } from '@spillway/mir';
import { Mention, type Gaps } from './gaps.js';
import type { Edge } from './layout.js';
import type { Placer } from './placement.js';
import type { Values } from './values.js';

/** A store or a reload on an edge, from or to the register of a gap. */
export interface Transfer {
  readonly edge: Edge;
  readonly gap: number;
}

/** The code that a placement calls for, besides a reload at each use that closes a gap which is not held. */
export class SpillCode {
  /** The mentions, definitions or tops, that are followed by a store. */
  readonly stores: number[] = [];
  readonly edgeStores: Transfer[] = [];
  readonly edgeReloads: Transfer[] = [];
  /** The values that need a slot. */
  readonly spilled: Register[] = [];

  constructor(
    private readonly gaps: Gaps,
    values: Values,
    private readonly placer: Placer,
  ) {
    for (const value of placer.costs.keys()) {
      if (!values.isEvicted(value)) continue;
      if (!values.isRematerializable(value)) this.spilled.push(value);
      const mentions = values.mentionsOf(value);
      placer.findExits(mentions);
      for (let i = 0; i < mentions.length; i++) {
        const gap = mentions[i];
        if (gaps.kinds[gap] === Mention.Top) this.resolveEdges(gap);
        else if ((gaps.kinds[gap] & Mention.Writes) !== 0 && placer.stored[gap] === 1) this.stores.push(gap);
      }
    }
  }

  private resolveEdges(top: number): void {
    const { gaps, edgeStores } = this;
    const { stored, exits } = this.placer;
    const incoming = gaps.layout.incoming[gaps.block(top)];
    const storesBefore = edgeStores.length;
    for (let i = 0; i < incoming.length; i++) {
      const edge = incoming[i];
      const exit = exits[edge.from];
      if (gaps.held[top] > gaps.held[exit]) this.edgeReloads.push({ edge, gap: top });
      if (stored[top] > stored[exit]) edgeStores.push({ edge, gap: exit });
    }
    // One store in the block does for a store on each edge into it.
    if (gaps.held[top] === 0 || incoming.length < 2 || edgeStores.length - storesBefore < incoming.length) return;
    edgeStores.length = storesBefore;
    this.stores.push(top);
  }
}
