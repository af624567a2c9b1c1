import type { LiveIntervals } from '@spillway/dataflow';
import { ENTRY, NO_REGISTER, type MachineFunction, type Register, type RegisterClass } from '@spillway/mir';
import type { Occupancy } from './occupancy.js';
import type { Piece } from './piece.js';
import type { SpillCosts } from './spill-costs.js';
import type { Splitter } from './splitting.js';
import { NO_LOOP, type Terrain } from './terrain.js';

/** A push and a pop. */
const SAVE_COST = 2;

/**
 * Settles a piece for which no register is simply free. It finds the cheapest of a register for a first part only, a
 * new save, an eviction, and memory. The paper evicts the furthest next use; here frequencies weigh in too.
 */
export class Bargain {
  /** The outcome: a register or none, how far it can be kept, and who must leave it by when. */
  register: Register = NO_REGISTER;
  until: number = 0;
  victim: Piece | undefined = undefined;
  victimExit: number = 0;
  private cost: number = Infinity;
  /** How far the piece wants a register. */
  private end: number = 0;

  constructor(
    private readonly fn: MachineFunction,
    private readonly intervals: LiveIntervals,
    private readonly terrain: Terrain,
    private readonly costs: SpillCosts,
    private readonly splitter: Splitter,
    private readonly occupancy: Occupancy,
  ) {}

  /** Call it straight after `Occupancy.findFree` has failed. */
  strike(piece: Piece, end: number, { order, spare }: RegisterClass): void {
    const { intervals } = this;
    this.register = NO_REGISTER;
    this.victim = undefined;
    this.end = end;
    if (order.length === 0) return;
    const firstUse = piece.use < intervals.endUse(piece.value) ? intervals.usePosition(piece.use) : end;
    const mustHave = firstUse === piece.start && spare.length < 2 && !this.splitter.mayStayInMemory(piece);
    this.cost = mustHave ? Infinity : this.costs.ofLeaving(piece, piece.start, end);
    const freeUntil = this.offerFreeRegisters(piece, order, Math.max(firstUse, this.hoistedLoopEnd(piece)));
    if (freeUntil >= end) return;
    for (let index = 0; index < order.length; index++) this.offerEviction(piece, order[index], freeUntil);
  }

  /** A reload ahead of a loop gains nothing unless the register lasts the loop. Returns the last position of it. */
  private hoistedLoopEnd({ value, start }: Piece): number {
    const { terrain } = this;
    const loop = this.costs.isSpilled[value] === 0 ? NO_LOOP : terrain.loopAt(start);
    if (loop === NO_LOOP || terrain.loopStart(loop) !== start) return 0;
    return Math.min(this.end, terrain.loopEnd(loop)) - 1;
  }

  /** Returns how far the best register is free that costs no save, or `needed` if that is further. */
  private offerFreeRegisters(piece: Piece, order: readonly Register[], needed: number): number {
    const { occupancy } = this;
    let best = NO_REGISTER;
    let bestUntil = needed;
    let equals = 0;
    let unsaved = NO_REGISTER;
    let unsavedUntil = needed;
    for (let index = 0; index < order.length; index++) {
      const register = order[index];
      const limit = occupancy.fixedFrom(register, this.end);
      if (limit < bestUntil) continue;
      const until = occupancy.timelines.freeUntil(this.intervals, register, piece, limit);
      if ((occupancy.unsaved & (1 << register)) !== 0) {
        if (until > unsavedUntil) unsaved = register;
        unsavedUntil = Math.max(unsavedUntil, until);
      } else if (until > bestUntil) {
        best = register;
        bestUntil = until;
        equals = 1 << register;
      } else if (until === bestUntil) equals |= 1 << register;
    }
    if (best !== NO_REGISTER) {
      const hint = occupancy.freeHint(piece, bestUntil, equals);
      this.consider(piece, hint === NO_REGISTER ? best : hint, bestUntil, needed, 0);
    }
    const saveCost = SAVE_COST * this.fn.frequencies[ENTRY];
    if (unsavedUntil > bestUntil) this.consider(piece, unsaved, unsavedUntil, needed, saveCost);
    return bestUntil;
  }

  private offerEviction(piece: Piece, register: Register, needed: number): void {
    const { intervals, occupancy } = this;
    const limit = occupancy.fixedFrom(register, this.end);
    if (limit <= needed) return;
    const { timelines } = occupancy;
    const meeting = timelines.freeUntil(intervals, register, piece, limit);
    const victim = timelines.obstacle;
    if (victim === undefined) return;
    const until = timelines.freeUntil(intervals, register, piece, limit, victim);
    if (until <= needed) return;
    const exit = this.splitter.exitPoint(victim.value, meeting);
    const use = intervals.useFrom(victim.value, exit);
    if (use < intervals.endUse(victim.value) && intervals.usePosition(use) <= piece.start) return;
    if (!this.consider(piece, register, until, needed, this.costs.ofLeaving(victim, exit, until))) return;
    this.victim = victim;
    this.victimExit = exit;
  }

  /** Takes up an offer of a register until a position, if it lasts beyond `needed` and is the cheapest so far. */
  private consider(piece: Piece, register: Register, until: number, needed: number, price: number): boolean {
    if (price > this.cost) return false;
    const exit = until === this.end ? until : this.splitter.exitPoint(piece.value, until);
    if (exit <= needed) return false;
    const cost = price + (exit === this.end ? 0 : this.costs.ofLeaving(piece, exit, this.end));
    // A register that is there for the taking is never worse than memory.
    if (cost >= this.cost && (price > 0 || this.register !== NO_REGISTER)) return false;
    this.register = register;
    this.until = exit;
    this.cost = cost;
    return true;
  }
}
