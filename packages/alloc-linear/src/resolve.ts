/**
 * From pieces to an allocation. A value has at most one slot, which is kept right in the cheaper of two ways: by a
 * store after each definition, or by a store wherever it leaves a register that holds something newer than the slot.
 */
import type { LiveIntervals } from '@spillway/dataflow';
import {
  NO_EDGE,
  NOWHERE,
  orderParallelMoves,
  SpillSlots,
  type Allocation,
  type Edit,
  type MachineFunction,
  type Move,
  type Place,
  type Register,
  type RegisterFile,
  type RegisterMask,
} from '@spillway/mir';
import type { Piece } from './piece.js';
import { shareSlots } from './slots.js';
import type { SpillCosts } from './spill-costs.js';
import { Transitions, type Transition } from './transitions.js';
import type { Workspace } from './workspace.js';

/** What a store costs by being there, in runs for each entry to the function. */
const SIZE_COST = 0.03;

/** Writes the places and edits that the pieces of one function call for. */
export class Resolver {
  private readonly places: Int32Array;
  private readonly edits: Edit[] = [];
  /** By value: its slot, or `NOWHERE` if it has none; or its register if it is never split. */
  private readonly homes: Int32Array;
  /** By value: it is stored where it leaves a register, and not where it is defined. */
  private readonly storesLate: Set<Register> = new Set();

  constructor(
    private readonly fn: MachineFunction,
    private readonly registers: RegisterFile,
    private readonly intervals: LiveIntervals,
    private readonly costs: SpillCosts,
    /** The registers that would cost a save to use. */
    private readonly unsaved: RegisterMask,
    private readonly workspace: Workspace,
  ) {
    this.places = workspace.places(fn.operandTotal);
    this.homes = workspace.table(fn.registerCount);
  }

  resolve(heads: readonly Piece[]): Allocation {
    const { fn, intervals, costs, homes, places, edits } = this;
    const split: Piece[] = [];
    const inMemory: Register[] = [];
    for (let index = 0; index < heads.length; index++) {
      const head = heads[index];
      const { value } = head;
      homes[value] = head.next === undefined ? head.place : NOWHERE;
      if (head.next !== undefined) split.push(head);
      if (costs.isSpilled[value] === 1 && !costs.isConstant(value)) inMemory.push(value);
    }
    const slotSizes = inMemory.length === 0 ? [] : shareSlots(fn, intervals, inMemory, homes);
    for (let index = 0; index < heads.length; index++) this.placeOperands(heads[index]);
    if (split.length > 0) {
      const transitions = new Transitions(fn, intervals, heads, this.workspace);
      this.placeStores(split, transitions.all);
      this.addMoves(transitions, new SpillSlots(fn, slotSizes));
    }
    return { places, edits, slotSizes };
  }

  private placeOf(piece: Piece): Place {
    return piece.place === NOWHERE ? this.homes[piece.value] : piece.place;
  }

  private placeOperands(head: Piece): void {
    const { intervals, places } = this;
    for (let piece: Piece | undefined = head; piece !== undefined; piece = piece.next) {
      const place = this.placeOf(piece);
      const end = piece.next === undefined ? intervals.endUse(piece.value) : piece.next.use;
      for (let use = piece.use; use < end; use++) places[intervals.useOperand(use)] = place;
    }
  }

  private placeStores(split: readonly Piece[], transitions: readonly Transition[]): void {
    const { fn, intervals, homes } = this;
    const definitions: number[][] = [];
    for (let index = 0; index < split.length; index++) definitions.push(this.definitionsInRegisters(split[index]));
    spreadDirt(transitions);
    const lateCosts = new Map<Register, number>();
    for (let index = 0; index < transitions.length; index++) {
      const { from, to, frequency } = transitions[index];
      if (!from.isDirty || to.place !== NOWHERE) continue;
      lateCosts.set(from.value, (lateCosts.get(from.value) ?? 0) + frequency + SIZE_COST);
    }
    for (let index = 0; index < split.length; index++) {
      const { value } = split[index];
      if (homes[value] === NOWHERE) continue;
      let earlyCost = 0;
      for (const use of definitions[index])
        earlyCost += fn.frequencies[intervals.blockAt(intervals.usePosition(use))] + SIZE_COST;
      // At equal cost the early store has longer to complete before a reload.
      if ((lateCosts.get(value) ?? 0) < earlyCost) this.storesLate.add(value);
      else for (const use of definitions[index]) this.storeAfter(value, use);
    }
  }

  /** The uses that write a value in a register. Their pieces become dirty. */
  private definitionsInRegisters(head: Piece): number[] {
    const { fn, intervals } = this;
    const uses: number[] = [];
    for (let piece: Piece | undefined = head; piece !== undefined; piece = piece.next) {
      if (piece.place === NOWHERE) continue;
      const end = piece.next === undefined ? intervals.endUse(piece.value) : piece.next.use;
      for (let use = piece.use; use < end; use++) {
        if (!fn.isDef(intervals.useOperand(use))) continue;
        piece.isDirty = true;
        uses.push(use);
      }
    }
    return uses;
  }

  private storeAfter(value: Register, use: number): void {
    const { fn, intervals } = this;
    const at = fn.next(intervals.instructionAt(intervals.usePosition(use)));
    this.edits.push({ at, edge: NO_EDGE, value, from: this.places[intervals.useOperand(use)], to: this.homes[value] });
  }

  private addMoves(transitions: Transitions, slots: SpillSlots): void {
    const { fn, registers } = this;
    const { all } = transitions;
    for (let index = 0; index < all.length;) {
      const first = all[index];
      let moves: Move[] = [];
      let betweenRegisters = 0;
      for (; index < all.length && all[index].group === first.group; index++) {
        const { from, to } = all[index];
        if (from.place === to.place) continue;
        if (to.place === NOWHERE && !(from.isDirty && this.storesLate.has(from.value))) continue;
        if (from.place !== NOWHERE && to.place !== NOWHERE) betweenRegisters++;
        moves.push({ value: from.value, from: this.placeOf(from), to: this.placeOf(to) });
      }
      if (moves.length > 1) {
        const mayCycle = betweenRegisters > 1 && first.edge !== NO_EDGE;
        const free = mayCycle ? ~(transitions.occupiedAfter(first) | this.unsaved) : 0;
        moves = orderParallelMoves(moves, { fn, registers, free, slots });
      }
      for (let move = 0; move < moves.length; move++) {
        const { value, from, to } = moves[move];
        this.edits.push({ at: first.at, edge: first.edge, value, from, to });
      }
    }
  }
}

/** A piece that is entered from a dirty one, with no stop in memory, is dirty too. */
function spreadDirt(transitions: readonly Transition[]): void {
  const followers = new Map<Piece, Piece[]>();
  for (const { from, to } of transitions) {
    if (from.place === NOWHERE || to.place === NOWHERE || to.isDirty) continue;
    if (followers.get(from)?.push(to) === undefined) followers.set(from, [to]);
  }
  const pending = [...followers.keys()].filter((piece) => piece.isDirty);
  for (let piece = pending.pop(); piece !== undefined; piece = pending.pop()) {
    for (const follower of followers.get(piece) ?? []) {
      if (!follower.isDirty) pending.push(follower);
      follower.isDirty = true;
    }
  }
}
