import type { MachineFunction } from './function.js';
import type { Instruction } from './instructions.js';
import { FIRST_VIRTUAL, type Register, type RegisterFile } from './registers.js';

/**
 * A register allocator. It reads a function that is out of SSA form and says where every value goes, changing
 * nothing. `applyAllocation` carries out any answer, `checkAllocation` proves it, and `countAllocation` measures it.
 */
export interface Allocator {
  readonly name: string;
  /**
   * How it wants SSA form left. With `copies`, each phi and each tied operand has become plain copies, for the
   * allocator to coalesce. With `coalesced`, every such copy that can go has gone.
   */
  readonly input: 'copies' | 'coalesced';
  allocate(fn: MachineFunction, registers: RegisterFile, trace?: Tracer): Allocation;
}

/** Where a value is: a physical register by its own number, a spill slot from `slotPlace`, or `NOWHERE`. */
export type Place = number;

/** The place of a value that is made again wherever it is needed. */
export const NOWHERE: Place = -1;

/** The place that is an allocation's `index`th spill slot. */
export function slotPlace(index: number): Place {
  return FIRST_VIRTUAL + index;
}

/** Whether a place is a spill slot. */
export function isSlot(place: Place): boolean {
  return place >= FIRST_VIRTUAL;
}

/** The inverse of `slotPlace`. */
export function slotIndex(place: Place): number {
  return place - FIRST_VIRTUAL;
}

/** The `edge` of an edit that stands ahead of its instruction. */
export const NO_EDGE = -1;

/**
 * An instruction to add: a move between registers, a spill to a slot, a reload from one, or, from `NOWHERE` to a
 * register, a repeat of the value's one definition, which must be `Rematerializable`. No edit goes from slot to slot.
 */
export interface Edit {
  /** It goes just ahead of this instruction, which is not the `Entry`; or, with an `edge`, after this terminator. */
  readonly at: Instruction;
  /** The position among the block's successors of the edge that it goes on, or `NO_EDGE`. */
  readonly edge: number;
  /** The virtual register whose value it carries. */
  readonly value: Register;
  readonly from: Place;
  readonly to: Place;
}

/** An allocator's answer. */
export interface Allocation {
  /**
   * A place for each operand, `operandTotal` in all. Those of physical operands are ignored.
   *
   * - A register must be of the value's class, and a slot at least its size.
   * - One `MayBeMemory` operand of an instruction may be in a slot. Both sides of a copy may, if it is the same slot.
   * - A copy within one place is dropped, and so is a `Rematerializable` instruction that defines into `NOWHERE`.
   */
  readonly places: ArrayLike<Place>;
  /** In any order, except that those at one point run in the order given. */
  readonly edits: readonly Edit[];
  /** The bytes of each spill slot. Earlier slots get the shorter addresses. */
  readonly slotSizes: readonly number[];
}

/** One decision of an allocator, for someone who is watching. */
export interface TraceEvent {
  /** The algorithm's own word for the step: `simplify`, `coalesce`, `spill`, `select`, `evict`... */
  readonly step: string;
  /** The registers that it is about, the main one first. */
  readonly registers: readonly Register[];
  readonly place?: Place;
  readonly instruction?: Instruction;
  /** What it chose among (an active set, candidates for eviction), with the figure that it went by. */
  readonly candidates?: readonly { readonly register: Register; readonly place: Place; readonly score: number }[];
}

/** Call it as `trace?.({ ... })`, so that the event is not even made when nobody watches. */
export type Tracer = (event: TraceEvent) => void;
