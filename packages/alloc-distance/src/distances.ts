import { Scratch } from '@spillway/dataflow';
import type { Block, Register } from '@spillway/mir';
import { DEAD, LIVE_OUT, Mention, NO_MENTION, type Gaps } from './gaps.js';
import type { Values } from './values.js';
import { Weights } from './weights.js';

/** Irreducible loops are solved by plain iteration, which is cut short here. */
export const MOST_SWEEPS = 12;

const memory = new Scratch();
const distances = new Weights();

/**
 * Distances to next uses, in instructions. Inside a block they are counted. Those beyond its end are worked out for
 * one value at a time, when it first becomes a candidate for eviction, so most values never have them.
 */
export abstract class Distances {
  /** By gap that is live out of a crowded block: the distance from the bottom, rounded so that equal ones tie. */
  private readonly beyond: Float64Array;
  private readonly isSolved: Int32Array;

  /** By block, `crowded` is 1 wherever a distance may be asked for. */
  constructor(
    protected readonly gaps: Gaps,
    private readonly values: Values,
    private readonly crowded: Int32Array,
  ) {
    this.beyond = distances.take(gaps.end);
    this.isSolved = memory.filled(gaps.layout.fn.registerCount, 0);
  }

  /** From the instruction at a position, within a gap of `block`, to the next use of the gap's value. */
  from(position: number, gap: number, block: Block): number {
    const { gaps } = this;
    const next = gaps.next[gap];
    if (next >= 0) return gaps.positions[next] - position;
    if (next === DEAD) return Infinity;
    if (this.isSolved[gaps.values[gap]] === 0) this.solve(gaps.value(gap));
    return gaps.layout.ends[block] - 1 - position + this.beyond[gap];
  }

  /** Notes that the value is live into a block, and is read by its `distance`th instruction. */
  protected abstract setUse(block: Block, distance: number): void;

  /** Finds the distances at the tops of the blocks that the value only passes through, given latest first. */
  protected abstract propagate(passed: readonly Block[]): void;

  protected abstract atBottom(block: Block): number;

  /** Makes the value dead at the tops of some blocks, ready for the next value. */
  protected abstract forget(blocks: readonly Block[]): void;

  private solve(value: Register): void {
    const { gaps, beyond, crowded } = this;
    const { last, earlier } = this.values;
    const { kinds, next, positions } = gaps;
    const passed: Block[] = [];
    const used: Block[] = [];
    const exits: number[] = [];
    for (let gap = last[value]; gap !== NO_MENTION; gap = earlier[gap]) {
      const block = gaps.block(gap);
      const isLiveOut = next[gap] === LIVE_OUT;
      if (isLiveOut && crowded[block] === 1) exits.push(gap);
      if (kinds[gap] !== Mention.Top) continue;
      if (isLiveOut) passed.push(block);
      else {
        used.push(block);
        this.setUse(block, positions[next[gap]] - positions[gap]);
      }
    }
    this.propagate(passed);
    for (const gap of exits) beyond[gap] = Math.fround(this.atBottom(gaps.block(gap)));
    this.forget(passed);
    this.forget(used);
    this.isSolved[value] = 1;
  }
}
