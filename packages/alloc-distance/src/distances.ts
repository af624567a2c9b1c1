import type { Block, Register } from '@spillway/mir';
import { DEAD, LIVE_OUT, Mention, NO_MENTION, type Gaps } from './gaps.js';
import type { Values } from './values.js';

/** Irreducible loops are solved by plain iteration, which is cut short here. */
export const MOST_SWEEPS = 12;

/**
 * Distances to next uses, in instructions. Inside a block they are counted. Those beyond its end are worked out for
 * one value at a time, when it first becomes a candidate for eviction, so most values never have them.
 */
export abstract class Distances {
  /** By gap that is live out: the distance from the bottom of its block. */
  private readonly beyond: Float32Array;
  private readonly isSolved: Uint8Array;

  constructor(
    protected readonly gaps: Gaps,
    private readonly values: Values,
  ) {
    this.beyond = new Float32Array(gaps.end - gaps.first);
    this.isSolved = new Uint8Array(gaps.layout.fn.registerCount);
  }

  /** From the instruction at a position, within a gap of `block`, to the next use of the gap's value. */
  from(position: number, gap: number, block: Block): number {
    const { gaps } = this;
    const next = gaps.next[gap];
    if (next >= 0) return gaps.positions[next] - position;
    if (next === DEAD) return Infinity;
    if (this.isSolved[gaps.value(gap)] === 0) this.solve(gaps.value(gap));
    return gaps.layout.ends[block] - 1 - position + this.beyond[gap - gaps.first];
  }

  /** Notes that the value is live into a block, and is read by its `distance`th instruction. */
  protected abstract setUse(block: Block, distance: number): void;

  /** Finds the distances at the tops of the blocks that the value only passes through, given latest first. */
  protected abstract propagate(passed: readonly Block[]): void;

  protected abstract atBottom(block: Block): number;

  /** Makes the value dead at the top of a block, ready for the next value. */
  protected abstract forget(block: Block): void;

  private solve(value: Register): void {
    const { gaps } = this;
    const { last, earlier } = this.values;
    const { kinds, next, positions } = gaps;
    const passed: Block[] = [];
    for (let gap = last[value]; gap !== NO_MENTION; gap = earlier[gap]) {
      if (kinds[gap] !== Mention.Top) continue;
      if (next[gap] === LIVE_OUT) passed.push(gaps.block(gap));
      else this.setUse(gaps.block(gap), positions[next[gap]] - positions[gap]);
    }
    this.propagate(passed);
    for (let gap = last[value]; gap !== NO_MENTION; gap = earlier[gap]) {
      if (next[gap] === LIVE_OUT) this.beyond[gap - gaps.first] = this.atBottom(gaps.block(gap));
    }
    for (let gap = last[value]; gap !== NO_MENTION; gap = earlier[gap]) {
      if (kinds[gap] === Mention.Top) this.forget(gaps.block(gap));
    }
    this.isSolved[value] = 1;
  }
}
