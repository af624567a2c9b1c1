import { gapBefore, Phase, type LiveIntervals, type Liveness } from '@spillway/dataflow';
import { NO_INSTRUCTION, type Block, type MachineFunction, type Register } from '@spillway/mir';
import type { Piece } from './piece.js';
import { NO_LOOP, type Terrain } from './terrain.js';

/** What a further use in the same block adds, since one reload is likely to serve them all. */
const REPEATED_USE = 0.25;
/** Making a constant again, against loading it. */
const REMATERIALIZATION = 0.4;
/** A use this many positions away makes a spill half as bad again as a distant one does. */
const NEAR = 16 * Phase.Count;
/** How many blocks and uses `worthKeepingUntil` looks through. */
const LOOKAHEAD = 24;

/** Estimates, in executed loads and stores, what it costs to take values out of registers. */
export class SpillCosts {
  /** By value: it has been spilled somewhere, so its store is paid for. */
  readonly isSpilled: Uint8Array;
  /** By value, once asked for: the running sums of the weights of its uses, then the weight of its definitions. */
  private readonly sums: Map<Register, number[]> = new Map();

  constructor(
    private readonly fn: MachineFunction,
    private readonly liveness: Liveness,
    private readonly intervals: LiveIntervals,
    private readonly terrain: Terrain,
    private readonly constants: Int32Array,
  ) {
    this.isSpilled = new Uint8Array(fn.registerCount);
  }

  isConstant(value: Register): boolean {
    return this.constants[value] !== NO_INSTRUCTION;
  }

  /** The earliest point at which a piece can leave its register with no use before `position` losing it. */
  afterLastUse(piece: Piece, position: number): number {
    const use = this.intervals.useFrom(piece.value, position);
    return use === piece.use ? piece.start : this.intervals.usePosition(use - 1) + 1;
  }

  /** The cost of a piece's value having no register from `position` to `horizon`. */
  ofLeaving(piece: Piece, position: number, horizon: number): number {
    const { intervals, terrain } = this;
    const { value } = piece;
    const split = terrain.outOfLoops(position, this.afterLastUse(piece, position));
    const loop = terrain.loopAt(split);
    const loopStart = loop === NO_LOOP ? -1 : terrain.loopStart(loop);
    // A value that starts each round of a loop in a register has to be back in it by the end of the round.
    const returns =
      piece.start <= loopStart && loopStart < split && this.liveness.isLiveIn(terrain.header(loop), value);
    let cost = returns ? terrain.frequencyAt(loopStart) : 0;

    const sums = this.sumsOf(value);
    const firstUse = intervals.firstUse(value);
    const next = intervals.useFrom(value, position);
    const beyond = intervals.useFrom(value, Math.max(position, returns ? terrain.loopEnd(loop) : 0, horizon));
    let distance = intervals.positionCount;
    if (next < intervals.endUse(value)) {
      const at = intervals.usePosition(next);
      distance = at - position;
      if (next === beyond)
        cost += Math.min(terrain.frequencyAt(at), terrain.splitFrequency(terrain.outOfLoops(at, position + 1)));
      else cost += terrain.frequencyAt(at) + sums[beyond - firstUse] - sums[next + 1 - firstUse];
    }
    if (this.isConstant(value)) cost *= REMATERIALIZATION;
    else if (this.isSpilled[value] === 0) cost += Math.min(sums[sums.length - 1], terrain.splitFrequency(split));
    return cost * (1 + NEAR / (NEAR + distance));
  }

  private sumsOf(value: Register): number[] {
    const known = this.sums.get(value);
    if (known !== undefined) return known;
    const { fn, intervals } = this;
    const sums = [0];
    let definitions = 0;
    let previous = -1;
    for (let use = intervals.firstUse(value); use < intervals.endUse(value); use++) {
      const block = intervals.blockAt(intervals.usePosition(use));
      const frequency = fn.frequencies[block];
      const isDefinition = fn.isDef(intervals.useOperand(use));
      if (isDefinition) definitions += frequency;
      sums.push(sums[sums.length - 1] + (block === previous && !isDefinition ? REPEATED_USE * frequency : frequency));
      previous = block;
    }
    sums.push(definitions);
    this.sums.set(value, sums);
    return sums;
  }

  /**
   * How far a value that is reloaded at the start of a piece should stay in its register. Each further use saves a
   * load, but each edge that comes in from before the reload costs one.
   */
  worthKeepingUntil(piece: Piece): number {
    const { fn, intervals, terrain } = this;
    const { value, start } = piece;
    const endUse = intervals.endUse(value);
    let block = intervals.blockAt(intervals.usePosition(piece.use));
    let last = piece.use;
    let gain = 0;
    let steps = 0;
    for (let use = last + 1; use < endUse && steps < LOOKAHEAD; use++) {
      const position = intervals.usePosition(use);
      for (; intervals.blockEnd(block) <= position && steps < LOOKAHEAD; steps++) {
        block = intervals.blockAt(intervals.blockEnd(block));
        gain -= this.reloadsOnEntry(value, block, start);
      }
      if (intervals.blockEnd(block) <= position) break;
      gain += fn.frequencies[block];
      if (gain <= 0) continue;
      [last, gain] = [use, 0];
      if (++steps >= LOOKAHEAD) return piece.end;
    }
    const position = intervals.usePosition(last);
    const loop = terrain.outermostLoop(position, start);
    return Math.min(piece.end, loop === NO_LOOP ? gapBefore(position) + Phase.Count : terrain.loopEnd(loop));
  }

  private reloadsOnEntry(value: Register, block: Block, start: number): number {
    const { fn, intervals } = this;
    const predecessors = fn.predecessors[block];
    let cost = 0;
    if (predecessors.length > LOOKAHEAD) cost = fn.frequencies[block];
    else {
      for (let index = 0; index < predecessors.length; index++) {
        if (intervals.blockEnd(predecessors[index]) <= start)
          cost += this.terrain.edgeFrequency(predecessors[index], block);
      }
    }
    return cost > 0 && this.liveness.isLiveIn(block, value) ? cost : 0;
  }
}
