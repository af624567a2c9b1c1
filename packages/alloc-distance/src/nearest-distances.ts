import type { Block } from '@spillway/mir';
import { Distances, MOST_SWEEPS } from './distances.js';
import type { Gaps } from './gaps.js';
import type { Values } from './values.js';

/** The length of an edge out of a loop, which puts every use after the loop behind every use within it. */
const LOOP_EXIT = 100_000;

/** Braun and Hack's distance: that to the nearest next use on any path, however unlikely. */
export class NearestDistances extends Distances {
  private readonly atTop: Float64Array;

  constructor(gaps: Gaps, values: Values, crowded: Int32Array) {
    super(gaps, values, crowded);
    this.atTop = new Float64Array(gaps.layout.fn.blockCount).fill(Infinity);
  }

  protected setUse(block: Block, distance: number): void {
    this.atTop[block] = distance;
  }

  protected propagate(passed: readonly Block[]): void {
    const { starts, ends } = this.gaps.layout;
    for (let sweep = 0, hasChanged = true; hasChanged && sweep < MOST_SWEEPS; sweep++) {
      hasChanged = false;
      for (let i = 0; i < passed.length; i++) {
        const block = passed[i];
        const distance = ends[block] - starts[block] + this.atBottom(block);
        if (distance < this.atTop[block]) hasChanged = true;
        this.atTop[block] = distance;
      }
    }
  }

  protected atBottom(block: Block): number {
    const { fn, loops } = this.gaps.layout;
    const successors = fn.successors[block];
    let nearest = Infinity;
    for (let i = 0; i < successors.length; i++) {
      const length = loops.contains(loops.loopOf(block), successors[i]) ? 0 : LOOP_EXIT;
      nearest = Math.min(nearest, length + this.atTop[successors[i]]);
    }
    return nearest;
  }

  protected forget(blocks: readonly Block[]): void {
    for (let i = 0; i < blocks.length; i++) this.atTop[blocks[i]] = Infinity;
  }
}
