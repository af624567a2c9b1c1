/**
 * The scan of Wimmer and Mössenböck's linear scan. Pieces are taken in order of their start. Each gets a register that
 * is free for all of it, or one that is free for a first part, or the register of a piece that needs it less; or it
 * waits in memory for its next use. The paper evicts the furthest next use. Here frequencies weigh in too.
 */
import { gapBefore, type LiveIntervals } from '@spillway/dataflow';
import {
  ENTRY,
  FIRST_VIRTUAL,
  maskOf,
  NO_INSTRUCTION,
  NO_REGISTER,
  type MachineFunction,
  type Register,
  type RegisterFile,
  type RegisterMask,
  type Tracer,
} from '@spillway/mir';
import type { FixedRegisters } from './fixed-registers.js';
import { Piece } from './piece.js';
import type { SpillCosts } from './spill-costs.js';
import type { Splitter } from './splitting.js';
import { NO_LOOP, type Terrain } from './terrain.js';
import { Timeline } from './timeline.js';
import type { Workspace } from './workspace.js';

/** A push and a pop. */
const SAVE_COST = 2;
/** How many of a piece's uses are searched for a copy that suggests a register. */
const HINT_USES = 6;

/** Gives every piece of a function a register or none. */
export class Scan {
  /** The first piece of each value, in order of start. */
  readonly heads: Piece[] = [];
  /** Callee-saved registers that nothing has used yet. */
  unsaved: RegisterMask;
  private readonly fixed: FixedRegisters;
  private readonly timelines: Timeline[] = [];
  private readonly classMasks: RegisterMask[] = [];
  /** By value: one more than the register that it had last, or 0. */
  private readonly latest: Int32Array;

  // About the piece whose turn it is.
  /** How far it wants a register. */
  private end: number = 0;
  /** The registers that are fixed somewhere before that. */
  private fixedMask: RegisterMask = 0;
  /** The best offer so far: a register, how far it can be kept, who must leave it, and the cost of it all. */
  private offer: Register = NO_REGISTER;
  private offerEnd: number = 0;
  private victim: Piece | undefined = undefined;
  private victimExit: number = 0;
  private offerCost: number = 0;

  constructor(
    private readonly fn: MachineFunction,
    private readonly registers: RegisterFile,
    private readonly intervals: LiveIntervals,
    private readonly terrain: Terrain,
    private readonly costs: SpillCosts,
    private readonly splitter: Splitter,
    workspace: Workspace,
    private readonly trace: Tracer | undefined,
  ) {
    this.fixed = workspace.fixed;
    this.unsaved = registers.calleeSaved;
    for (const { order } of registers.classes) this.classMasks.push(maskOf(order));
    this.latest = workspace.table(fn.registerCount);
    for (let register = 0; register < FIRST_VIRTUAL; register++) this.timelines.push(new Timeline());
  }

  run(): void {
    const { intervals } = this;
    const { byStart } = intervals;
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
      this.heads.push(head);
      this.allocate(head);
    }
    this.drainQueue(intervals.positionCount);
  }

  private drainQueue(position: number): void {
    const { queue } = this.splitter;
    for (let piece = queue.takeUpTo(position); piece !== undefined; piece = queue.takeUpTo(position))
      this.allocate(piece);
  }

  private allocate(piece: Piece): void {
    const { value } = piece;
    this.end = piece.end;
    if (this.costs.isSpilled[value] === 1 && !this.wantsRegisterAgain(piece)) return this.splitter.spillCurrent(piece);
    const { end } = this;
    const registerClass = this.fn.classOf(value);
    const offered = this.classMasks[registerClass];
    this.fixedMask = this.fixed.meet(this.intervals, value, piece.range, piece.start, end, offered);
    const candidates = offered & ~this.fixedMask & ~this.unsaved;
    const { order } = this.registers.classes[registerClass];
    const hint = this.freeHint(piece, candidates);
    if (hint !== NO_REGISTER) return this.assign(piece, hint, end);
    for (let index = 0; index < order.length; index++) {
      if (this.isFree(order[index], piece, candidates)) return this.assign(piece, order[index], end);
    }
    this.bargain(piece, order);
  }

  /** Decides how far a value that has been in memory should be kept, and whether that beats using it where it is. */
  private wantsRegisterAgain(piece: Piece): boolean {
    const { intervals } = this;
    const endUse = intervals.endUse(piece.value);
    if (piece.use === endUse) return false;
    this.end = this.costs.worthKeepingUntil(piece);
    const isOnlyUse = piece.use + 1 === endUse || intervals.usePosition(piece.use + 1) >= this.end;
    return !isOnlyUse || intervals.usePosition(piece.use) > piece.start || !this.splitter.mayStayInMemory(piece);
  }

  private isFree(register: Register, piece: Piece, candidates: RegisterMask): boolean {
    if ((candidates & (1 << register)) === 0) return false;
    return this.timelines[register].freeUntil(this.intervals, piece, this.end, undefined) === this.end;
  }

  /** A free register that would save a move: the value's last, or one that it is copied from or to. */
  private freeHint(piece: Piece, candidates: RegisterMask): Register {
    const { fn, intervals } = this;
    const { value } = piece;
    const own = this.lastRegister(value);
    if (own !== NO_REGISTER && this.end === piece.end && this.isFree(own, piece, candidates)) return own;
    const endUse = Math.min(intervals.endUse(value), piece.use + HINT_USES);
    for (let use = piece.use; use < endUse && intervals.usePosition(use) < this.end; use++) {
      const at = intervals.instructionAt(intervals.usePosition(use));
      if (!fn.isCopy(at)) continue;
      const partner = fn.registerAt(at, fn.isDef(intervals.useOperand(use)) ? 1 : 0);
      const hint = partner < FIRST_VIRTUAL ? partner : this.lastRegister(partner);
      if (hint !== NO_REGISTER && this.isFree(hint, piece, candidates)) return hint;
    }
    return own !== NO_REGISTER && this.isFree(own, piece, candidates) ? own : NO_REGISTER;
  }

  private lastRegister(value: Register): Register {
    return (this.latest[value] - 1) as Register;
  }

  private fixedFrom(register: Register): number {
    return (this.fixedMask & (1 << register)) === 0 ? this.end : this.fixed.firstMeeting(register);
  }

  /** No register is simply free. Finds the cheapest of: a first part only, a new save, an eviction, and memory. */
  private bargain(piece: Piece, order: readonly Register[]): void {
    const { intervals, splitter } = this;
    const { value, start } = piece;
    const firstUse = piece.use < intervals.endUse(value) ? intervals.usePosition(piece.use) : this.end;
    const hasSpare = this.registers.classes[this.fn.classOf(value)].spare.length > 1;
    const mustHave = firstUse === start && !hasSpare && !splitter.mayStayInMemory(piece);
    this.offer = NO_REGISTER;
    this.victim = undefined;
    this.offerCost = mustHave ? Infinity : this.costs.ofLeaving(piece, start, this.end);
    const needed = Math.max(firstUse, this.hoistedLoopEnd(piece));
    const freeUntil = this.offerFreeRegisters(piece, order, needed);
    for (let index = 0; index < order.length; index++) {
      if (this.fixedFrom(order[index]) > freeUntil) this.offerEviction(piece, order[index], freeUntil);
    }
    if (this.offer === NO_REGISTER) return splitter.spillCurrent(piece);
    if (this.victim !== undefined) this.evict(this.victim, piece);
    this.assign(piece, this.offer, this.offerEnd);
  }

  /** A reload ahead of a loop gains nothing unless the register lasts the loop. Returns the last position of it. */
  private hoistedLoopEnd(piece: Piece): number {
    const { terrain } = this;
    if (this.costs.isSpilled[piece.value] === 0 || this.intervals.instructionAt(piece.start) !== NO_INSTRUCTION)
      return 0;
    const loop = terrain.loopAt(piece.start);
    return loop !== NO_LOOP && terrain.loopStart(loop) === piece.start
      ? Math.min(this.end, terrain.loopEnd(loop)) - 1
      : 0;
  }

  /** Returns how far the best register is free that costs no save, or `needed` if that is further. */
  private offerFreeRegisters(piece: Piece, order: readonly Register[], needed: number): number {
    let best = NO_REGISTER;
    let bestUntil = needed;
    let unsaved = NO_REGISTER;
    let unsavedUntil = needed;
    for (let index = 0; index < order.length; index++) {
      const register = order[index];
      const limit = this.fixedFrom(register);
      if (limit <= bestUntil) continue;
      const until = this.timelines[register].freeUntil(this.intervals, piece, limit, undefined);
      if ((this.unsaved & (1 << register)) !== 0) {
        if (until > unsavedUntil) unsaved = register;
        unsavedUntil = Math.max(unsavedUntil, until);
      } else if (until > bestUntil) {
        best = register;
        bestUntil = until;
      }
    }
    if (best !== NO_REGISTER) {
      const hint = this.partialHint(piece, bestUntil);
      this.consider(piece, hint === NO_REGISTER ? best : hint, bestUntil, needed, 0);
    }
    const saveCost = SAVE_COST * this.fn.frequencies[ENTRY];
    if (unsavedUntil > bestUntil) this.consider(piece, unsaved, unsavedUntil, needed, saveCost);
    return bestUntil;
  }

  /** A hinted register that is free for as long as the best one is. */
  private partialHint(piece: Piece, until: number): Register {
    const { end } = this;
    const { order } = this.registers.classes[this.fn.classOf(piece.value)];
    let candidates = 0;
    for (let index = 0; index < order.length; index++) {
      if (this.fixedFrom(order[index]) >= until) candidates |= 1 << order[index];
    }
    this.end = until;
    const hint = this.freeHint(piece, candidates & ~this.unsaved);
    this.end = end;
    return hint;
  }

  private offerEviction(piece: Piece, register: Register, needed: number): void {
    const { intervals } = this;
    const timeline = this.timelines[register];
    const limit = this.fixedFrom(register);
    const meeting = timeline.freeUntil(intervals, piece, limit, undefined);
    const victim = timeline.obstacle;
    if (victim === undefined) return;
    const exit = this.splitter.exitPoint(victim.value, meeting);
    const use = intervals.useFrom(victim.value, exit);
    if (use < intervals.endUse(victim.value) && intervals.usePosition(use) <= piece.start) return;
    const until = timeline.freeUntil(intervals, piece, limit, victim);
    if (until <= needed) return;
    if (!this.consider(piece, register, until, needed, this.costs.ofLeaving(victim, exit, until))) return;
    this.victim = victim;
    this.victimExit = exit;
  }

  /** Takes up an offer of a register until a position, if it lasts beyond `needed` and is the cheapest so far. */
  private consider(piece: Piece, register: Register, until: number, needed: number, price: number): boolean {
    if (price > this.offerCost) return false;
    const exit = until === this.end ? until : this.splitter.exitPoint(piece.value, until);
    if (exit <= needed) return false;
    const cost = price + (exit === this.end ? 0 : this.costs.ofLeaving(piece, exit, this.end));
    // A register that is there for the taking is never worse than memory.
    if (cost >= this.offerCost && (price > 0 || this.offer !== NO_REGISTER)) return false;
    this.offer = register;
    this.offerEnd = exit;
    this.offerCost = cost;
    return true;
  }

  private evict(victim: Piece, winner: Piece): void {
    const { splitter, victimExit } = this;
    this.trace?.({
      step: 'evict',
      registers: [victim.value, winner.value],
      place: victim.place,
      instruction: splitter.instructionNear(winner.start),
      candidates: this.activeSet(winner),
    });
    const departure = splitter.departure(victim, victimExit);
    this.timelines[victim.place].release(victim, departure);
    const rest = departure > victim.start ? splitter.split(victim, departure) : victim;
    // It comes back strictly later, or the two could evict each other for ever.
    splitter.spill(rest, Math.max(victimExit, winner.start + 1));
  }

  private assign(piece: Piece, register: Register, until: number): void {
    const { splitter } = this;
    this.trace?.({
      step: 'assign',
      registers: [piece.value],
      place: register,
      instruction: splitter.instructionNear(piece.start),
      candidates: this.activeSet(piece),
    });
    if (until < piece.end && !this.shorten(piece, until)) return;
    piece.place = register;
    this.latest[piece.value] = register + 1;
    this.unsaved &= ~(1 << register);
    this.timelines[register].book(this.intervals, piece);
  }

  /** Cuts off what lies beyond a position, and says whether what is left is worth a register. */
  private shorten(piece: Piece, until: number): boolean {
    const { splitter } = this;
    const departure = until === this.end ? until : splitter.departure(piece, until);
    if (departure === piece.start) {
      splitter.spill(piece, until);
      return false;
    }
    // Where the register runs out, another may be free to take over.
    const gap = gapBefore(departure);
    const mayMove = until < this.end && gap > piece.start && this.costs.isSpilled[piece.value] === 0;
    if (mayMove && !this.costs.isConstant(piece.value)) splitter.queue.add(splitter.split(piece, gap));
    else splitter.spill(splitter.split(piece, departure), until);
    return true;
  }

  /** The values in registers when a piece starts, each with the cost of evicting it. */
  private activeSet(piece: Piece): { register: Register; place: number; score: number }[] {
    return this.registers.classes[this.fn.classOf(piece.value)].order.flatMap((place) => {
      const holder = this.timelines[place].holderAt(piece.start);
      if (holder === undefined) return [];
      return { register: holder.value, place, score: this.costs.ofLeaving(holder, piece.start, this.end) };
    });
  }
}
