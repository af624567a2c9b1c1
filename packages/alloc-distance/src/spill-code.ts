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
    const { held, blocks, layout } = this.gaps;
    const { stored, exits } = this.placer;
    const incoming = layout.incoming[blocks[top]];
    const isHeld = held[top] === 1;
    const isStored = stored[top] === 1;
    let storeCount = 0;
    for (let i = 0, count = incoming.length; i < count; i++) {
      const edge = incoming[i];
      const exit = exits[edge.from];
      if (isHeld && held[exit] === 0) this.edgeReloads.push({ edge, gap: top });
      if (!isStored || stored[exit] === 1) continue;
      this.edgeStores.push({ edge, gap: exit });
      storeCount++;
    }
    // One store in the block does for a store on each edge into it.
    if (!isHeld || storeCount < 2 || storeCount < incoming.length) return;
    this.edgeStores.length -= storeCount;
    this.stores.push(top);
  }
}
