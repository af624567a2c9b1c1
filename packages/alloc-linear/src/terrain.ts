import type { LoopForest } from '@spillway/cfg';
import type { LiveIntervals } from '@spillway/dataflow';
import type { Block, MachineFunction } from '@spillway/mir';

/** Stands for the code outside every loop. */
export const NO_LOOP = -1;

/** How loops and frequencies lie over the positions. A loop's extent leaves out the cold blocks of a hot loop. */
export class Terrain {
  /** Where the cold blocks start. */
  readonly coldStart: number;
  private readonly loopEnds: number[] = [];
  private readonly entryFrequencies: number[] = [];

  constructor(
    private readonly fn: MachineFunction,
    private readonly loops: LoopForest<Block>,
    private readonly intervals: LiveIntervals,
    hotCount: number,
  ) {
    const { loopEnds } = this;
    const { order } = intervals;
    this.coldStart = intervals.blockEnd(order[hotCount - 1]);
    if (loops.count === 0) return;
    for (let loop = 0; loop < loops.count; loop++) {
      loopEnds.push(0);
      this.entryFrequencies.push(-Infinity);
    }
    for (let rank = 0; rank < order.length; rank++) {
      const loop = this.loopAt(intervals.blockStart(order[rank]));
      if (loop !== NO_LOOP) loopEnds[loop] = intervals.blockEnd(order[rank]);
    }
    for (let loop = loops.count - 1; loop >= 0; loop--) {
      const outer = this.outerLoop(loop);
      if (outer !== NO_LOOP) loopEnds[outer] = Math.max(loopEnds[outer], loopEnds[loop]);
    }
  }

  frequencyAt(position: number): number {
    return this.fn.frequencies[this.intervals.blockAt(position)];
  }

  edgeFrequency(from: Block, to: Block): number {
    const { fn } = this;
    const successors = fn.successors[from];
    // Finding the edge of a wide switch would cost more than the answer is worth.
    if (successors.length > 8) return Math.min(fn.frequencies[from], fn.frequencies[to]);
    return fn.frequencies[from] * fn.probabilities[from][successors.indexOf(to)];
  }

  /** The innermost loop whose extent holds a position. */
  loopAt(position: number): number {
    return this.ifOnSameSide(this.loops.loopOf(this.intervals.blockAt(position)), position);
  }

  outerLoop(loop: number): number {
    return this.ifOnSameSide(this.loops.parent(loop), this.loopStart(loop));
  }

  private ifOnSameSide(loop: number, position: number): number {
    if (loop === NO_LOOP) return NO_LOOP;
    return position < this.coldStart === this.loopStart(loop) < this.coldStart ? loop : NO_LOOP;
  }

  header(loop: number): Block {
    return this.loops.header(loop);
  }

  loopStart(loop: number): number {
    return this.intervals.blockStart(this.loops.header(loop));
  }

  loopEnd(loop: number): number {
    return this.loopEnds[loop];
  }

  /** The outermost loop around a position that starts no earlier than `earliest`. */
  outermostLoop(position: number, earliest: number): number {
    let outermost = NO_LOOP;
    for (let loop = this.loopAt(position); loop !== NO_LOOP; loop = this.outerLoop(loop)) {
      if (this.loopStart(loop) < earliest) break;
      outermost = loop;
    }
    return outermost;
  }

  /** Moves a split point ahead of as many loops as it can without coming before `earliest`. */
  outOfLoops(position: number, earliest: number): number {
    const loop = this.outermostLoop(position, earliest);
    return loop === NO_LOOP ? position : this.loopStart(loop);
  }

  /** How often a move at a split point would run. One at the start of a loop goes on the edges that enter it. */
  splitFrequency(position: number): number {
    const loop = this.loopAt(position);
    if (loop === NO_LOOP || this.loopStart(loop) !== position) return this.frequencyAt(position);
    if (this.entryFrequencies[loop] < 0) this.entryFrequencies[loop] = this.entryFrequency(loop);
    return this.entryFrequencies[loop];
  }

  private entryFrequency(loop: number): number {
    const header = this.header(loop);
    const predecessors = this.fn.predecessors[header];
    let sum = 0;
    for (let index = 0; index < predecessors.length; index++) {
      if (!this.loops.contains(loop, predecessors[index])) sum += this.edgeFrequency(predecessors[index], header);
    }
    return sum;
  }
}
