import { gapBefore, Phase, type LiveIntervals } from '@spillway/dataflow';
import { Trait, type Block, type MachineFunction, type Register } from '@spillway/mir';
import type { Piece } from './piece.js';
import { NO_LOOP, type Terrain } from './terrain.js';
import type { Workspace } from './workspace.js';

/** What a further use in the same block adds, since one reload is likely to serve them all. */
const REPEATED_USE = 0.25;
/** Making a constant again, against loading it. */
const REMATERIALIZATION = 0.4;
/** A use this many positions away makes a spill half as bad again as a distant one does. */
const NEAR = 16 * Phase.Count;
/** How many blocks and uses `worthKeepingUntil` looks through. */
const LOOKAHEAD = 24;

enum Kind {
  NotWeighed,
  Variable,
  /** It can be rematerialised. */
  Constant,
}

/** Estimates, in executed loads and stores, what it costs to take values out of registers. */
export class SpillCosts {
  /** By value: it has been spilled somewhere, so its store is paid for. */
  readonly isSpilled: Int32Array;
  /** By value. Most are never in question, so each is weighed only when it first is. */
  private readonly kinds: Int32Array;
  /** By use: the weight of it and of its value's earlier uses. After those, by value: the weight of its definitions. */
  private readonly sums: Float64Array;

  constructor(
    private readonly fn: MachineFunction,
    private readonly intervals: LiveIntervals,
    private readonly terrain: Terrain,
    workspace: Workspace,
  ) {
    this.isSpilled = workspace.table(fn.registerCount);
    this.kinds = workspace.table(fn.registerCount);
    this.sums = workspace.fractions(fn.registerCount + fn.operandTotal);
  }

  isConstant(value: Register): boolean {
    return this.weigh(value) === Kind.Constant;
  }

  /** The earliest point at which a piece can leave its register with no use before `position` losing it. */
  afterLastUse(piece: Piece, position: number): number {
    const use = this.intervals.useFrom(piece.value, position);
    return use === piece.use ? piece.start : this.intervals.usePosition(use - 1) + 1;
  }

  /** The cost of a piece's value having no register from `position` to `horizon`. */
  ofLeaving(piece: Piece, position: number, horizon: number): number {
    const { fn, intervals, terrain, sums } = this;
    const { value } = piece;
    const split = terrain.outOfLoops(position, this.afterLastUse(piece, position));
    const loop = terrain.loopAt(split);
    const loopStart = loop === NO_LOOP ? -1 : terrain.loopStart(loop);
    // A value that starts each round of a loop in a register has to be back in it by the end of the round.
    const returns = piece.start <= loopStart && loopStart < split && intervals.isLiveAt(value, loopStart);
    let cost = returns ? terrain.frequencyAt(loopStart) : 0;

    const kind = this.weigh(value);
    const next = intervals.useFrom(value, position);
    const beyond = intervals.useFrom(value, Math.max(position, returns ? terrain.loopEnd(loop) : 0, horizon));
    let distance = intervals.positionCount;
    if (next < intervals.endUse(value)) {
      const at = intervals.usePosition(next);
      distance = at - position;
      if (next === beyond)
        cost += Math.min(terrain.frequencyAt(at), terrain.splitFrequency(terrain.outOfLoops(at, position + 1)));
      else cost += terrain.frequencyAt(at) + sums[beyond - 1] - sums[next];
    }
    if (kind === Kind.Constant) cost *= REMATERIALIZATION;
    else if (this.isSpilled[value] === 0)
      cost += Math.min(sums[fn.operandTotal + value], terrain.splitFrequency(split));
    return cost * (1 + NEAR / (NEAR + distance));
  }

  private weigh(value: Register): Kind {
    const { fn, intervals, kinds, sums } = this;
    if (kinds[value] !== Kind.NotWeighed) return kinds[value];
    let sum = 0;
    let definitions = 0;
    let previous = -1;
    for (let use = intervals.firstUse(value); use < intervals.endUse(value); use++) {
      const position = intervals.usePosition(use);
      const block = intervals.blockAt(position);
      const frequency = fn.frequencies[block];
      if (fn.isDef(intervals.useOperand(use))) {
        const isFirst = kinds[value] === Kind.NotWeighed;
        const isRepeatable = fn.has(intervals.instructionAt(position), Trait.Rematerializable);
        kinds[value] = isFirst && isRepeatable ? Kind.Constant : Kind.Variable;
        definitions += frequency;
        sum += frequency;
      } else sum += block === previous ? REPEATED_USE * frequency : frequency;
      sums[use] = sum;
      previous = block;
    }
    sums[fn.operandTotal + value] = definitions;
    return kinds[value];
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
      last = use;
      gain = 0;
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
    return cost > 0 && intervals.isLiveAt(value, intervals.blockStart(block)) ? cost : 0;
  }
}
