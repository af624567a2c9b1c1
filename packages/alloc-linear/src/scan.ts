/**
 * The scan of Wimmer and Mössenböck's linear scan. Pieces are taken in order of their start. Each gets a register that
 * is free for all of it, or one that is free for a first part, or the register of a piece that needs it less; or it
 * waits in memory for its next use. What is cut off a piece joins the queue, and has its own turn later.
 */
import { gapBefore, type LiveIntervals } from '@spillway/dataflow';
import {
  NO_REGISTER,
  type MachineFunction,
  type Register,
  type RegisterFile,
  type TraceEvent,
  type Tracer,
} from '@spillway/mir';
import { Bargain } from './bargain.js';
import type { Occupancy } from './occupancy.js';
import { Piece } from './piece.js';
import type { SpillCosts } from './spill-costs.js';
import type { Splitter } from './splitting.js';
import type { Terrain } from './terrain.js';

/** Gives every piece of a function a register or none. */
export class Scan {
  private readonly bargain: Bargain;

  constructor(
    private readonly fn: MachineFunction,
    private readonly registers: RegisterFile,
    private readonly intervals: LiveIntervals,
    terrain: Terrain,
    private readonly costs: SpillCosts,
    private readonly splitter: Splitter,
    private readonly occupancy: Occupancy,
    private readonly trace: Tracer | undefined,
  ) {
    this.bargain = new Bargain(fn, intervals, terrain, costs, splitter, occupancy);
  }

  /** Returns the first piece of each value, in order of start. */
  run(): Piece[] {
    const { intervals } = this;
    const { byStart } = intervals;
    const heads = new Array<Piece>(byStart.length);
    for (let index = 0; index < byStart.length; index++) {
      const value = byStart[index];
      const start = intervals.start(value);
      this.drainQueue(start);
      const head = new Piece(
        value,
        start,
        intervals.end(value),
        intervals.firstRange(value),
        intervals.firstUse(value),
      );
      heads[index] = head;
      this.allocate(head, head.end);
    }
    this.drainQueue(intervals.positionCount);
    return heads;
  }

  private drainQueue(position: number): void {
    const { queue } = this.splitter;
    for (let piece = queue.takeUpTo(position); piece !== undefined; piece = queue.takeUpTo(position)) {
      if (this.costs.isSpilled[piece.value] === 0) this.allocate(piece, piece.end);
      else this.giveSecondChance(piece);
    }
  }

  /** A value that has been in memory is reloaded only for as far as that pays, and not for one use that can read it there. */
  private giveSecondChance(piece: Piece): void {
    const { intervals, splitter } = this;
    const endUse = intervals.endUse(piece.value);
    if (piece.use === endUse) return splitter.spillCurrent(piece);
    const end = this.costs.worthKeepingUntil(piece);
    const isOnlyUse = piece.use + 1 === endUse || intervals.usePosition(piece.use + 1) >= end;
    const isDue = intervals.usePosition(piece.use) === piece.start;
    if (isOnlyUse && isDue && splitter.mayStayInMemory(piece)) splitter.spillCurrent(piece);
    else this.allocate(piece, end);
  }

  /** Looks for a register for a piece, as far as `end`. */
  private allocate(piece: Piece, end: number): void {
    const free = this.occupancy.findFree(piece, end);
    if (free !== NO_REGISTER) return this.assign(piece, free, end, end);
    const { bargain } = this;
    bargain.strike(piece, end, this.registers.classes[this.fn.classOf(piece.value)]);
    if (bargain.register === NO_REGISTER) return this.splitter.spillCurrent(piece);
    if (bargain.victim !== undefined) this.evict(bargain.victim, bargain.victimExit, piece);
    this.assign(piece, bargain.register, bargain.until, end);
  }

  private evict(victim: Piece, exit: number, winner: Piece): void {
    const { splitter } = this;
    this.trace?.(this.event('evict', [victim.value, winner.value], victim.place, winner));
    const departure = splitter.departure(victim, exit);
    this.occupancy.timelines.release(victim, departure);
    const rest = departure > victim.start ? splitter.split(victim, departure) : victim;
    // It comes back strictly later, or the two could evict each other for ever.
    splitter.spill(rest, Math.max(exit, winner.start + 1));
  }

  /** The piece wants the register as far as `end`, and can have it `until` somewhere. */
  private assign(piece: Piece, register: Register, until: number, end: number): void {
    const { splitter, costs } = this;
    const { value } = piece;
    const departure = until === end ? until : splitter.departure(piece, until);
    if (departure === piece.start) return splitter.spill(piece, until);
    this.trace?.(this.event('assign', [value], register, piece));
    if (until < piece.end) {
      // Where this register runs out, another may be free to take over.
      const gap = gapBefore(departure);
      const mayMove = gap > piece.start && costs.isSpilled[value] === 0 && !costs.isConstant(value);
      if (mayMove) splitter.queue.add(splitter.split(piece, gap));
      else splitter.spill(splitter.split(piece, departure), until);
    }
    this.occupancy.book(piece, register);
  }

  /** The candidates are the values in registers when `current` starts, each with the cost of evicting it. */
  private event(step: string, registers: Register[], place: number, current: Piece): TraceEvent {
    const candidates = this.registers.classes[this.fn.classOf(current.value)].order.flatMap((held) => {
      const holder = this.occupancy.timelines.holderAt(held, current.start);
      if (holder === undefined) return [];
      return { register: holder.value, place: held, score: this.costs.ofLeaving(holder, current.start, current.end) };
    });
    return { step, registers, place, instruction: this.splitter.instructionNear(current.start), candidates };
  }
}
