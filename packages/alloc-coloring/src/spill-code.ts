import {
  type Allocation,
  type Block,
  type Edit,
  FIRST_VIRTUAL,
  type Instruction,
  isSlot,
  lowestRegister,
  type MachineFunction,
  NO_EDGE,
  NO_INSTRUCTION,
  NO_REGISTER,
  NOWHERE,
  type Operand,
  type Place,
  type Register,
  type RegisterMask,
  Role,
} from '@spillway/mir';
import type { Coloring } from './coloring.js';
import type { Slots } from './slots.js';
import type { Spills } from './spills.js';

/** The colour of each operand, or of its temporary. Operands that have neither are `NOWHERE`. */
export function placeOperands(coloring: Coloring): Int32Array {
  const { fn, spills } = coloring.problem;
  const places = new Int32Array(fn.operandTotal);
  for (let operand = 0 as Operand; operand < fn.operandTotal; operand++) {
    const register = fn.register(operand);
    const node = spills.isOmitted(register) ? spills.temporaryAt(operand) : register;
    places[operand] = node === NO_REGISTER ? NOWHERE : coloring.colorOf(node);
  }
  return places;
}

/**
 * Adds a reload ahead of each use of a spilled value and a store after each definition. Within a block, a value that
 * is still in the register where it was last seen is taken from there instead, and a store that nothing reads before
 * the next one is taken back.
 */
export class SpillCode {
  private readonly edits: Edit[] = [];
  /** By physical register: the spilled value that it holds, if its bit in `holding` is set. */
  private readonly held: Register[] = [];
  private holding: RegisterMask = 0;
  /** By slot: the latest store to it in this block, until something reads it. A store may be a copy of the function's. */
  private readonly unread = new Map<Place, Edit | Instruction>();
  private readonly takenBack = new Set<Edit>();

  constructor(
    private readonly fn: MachineFunction,
    private readonly spills: Spills,
    private readonly slots: Slots,
    private readonly places: Int32Array,
    /** The registers in which a value may linger. */
    private readonly lasting: RegisterMask,
  ) {
    for (let register = 0; register < FIRST_VIRTUAL; register++) this.held.push(NO_REGISTER);
  }

  insert(): Allocation {
    const { fn, spills } = this;
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      this.holding = 0;
      if (this.unread.size > 0) this.unread.clear();
      for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
        if (spills.isMentionedBy(instruction)) this.visit(instruction);
        else if (this.holding !== 0) this.forgetOverwritten(instruction);
      }
    }
    return {
      places: this.places,
      edits: this.edits.filter((edit) => !this.takenBack.has(edit)),
      slotSizes: this.slots.sizes,
    };
  }

  private visit(instruction: Instruction): void {
    const { fn, spills, places } = this;
    const first = fn.firstOperand(instruction);
    const end = fn.endOperand(instruction);
    if (fn.isCopy(instruction) && this.staysInSlot(instruction)) {
      places[first] = places[first + 1] = this.homeOf(fn.register(first));
      this.unread.delete(places[first]);
      return this.forget(fn.register(first));
    }
    let roles = 0;
    let loaded = 0;
    for (let operand = first; operand < end; operand++) {
      roles |= fn.role(operand);
      if (!spills.isOmitted(fn.register(operand))) continue;
      const place = places[operand];
      if (place === NOWHERE) places[operand] = this.homeOf(fn.register(operand));
      else if (fn.isUse(operand) && (loaded & (1 << place)) === 0) {
        this.reload(instruction, fn.register(operand), place);
        loaded |= 1 << place;
      }
    }
    for (let operand = first; operand < end && (roles & Role.EarlyClobber) === 0; operand++) {
      const holder = isSlot(places[operand]) && !fn.isDef(operand) ? this.holderOf(fn.register(operand)) : NO_REGISTER;
      if (holder !== NO_REGISTER) places[operand] = holder;
    }
    for (let operand = first; operand < end; operand++) if (fn.isUse(operand)) this.unread.delete(places[operand]);
    this.forgetOverwritten(instruction);
    for (let operand = first; operand < end; operand++) {
      if (fn.isDef(operand) && spills.isOmitted(fn.register(operand))) this.store(instruction, operand);
    }
    if (!fn.isCopy(instruction)) return;
    this.remember(fn.register(first), places[first + 1]);
    this.remember(fn.registerAt(instruction, 1), places[first]);
  }

  private staysInSlot(copy: Instruction): boolean {
    const { fn, spills } = this;
    const to = fn.registerAt(copy, 0);
    const from = fn.registerAt(copy, 1);
    return spills.isOmitted(to) && spills.isOmitted(from) && this.homeOf(to) === this.homeOf(from);
  }

  private reload(at: Instruction, value: Register, to: Place): void {
    const holder = this.holderOf(value);
    if (holder === to) return;
    const from = holder === NO_REGISTER || this.spills.isRematerialized(value) ? this.homeOf(value) : holder;
    this.edits.push({ at, edge: NO_EDGE, value, from, to });
    this.unread.delete(from);
    this.holding &= ~(1 << to);
    this.remember(value, to);
  }

  private store(instruction: Instruction, operand: Operand): void {
    const value = this.fn.register(operand);
    const from = this.places[operand];
    this.forget(value);
    if (from === NOWHERE) return;
    const to = this.homeOf(value);
    this.takeBackStore(to);
    if (from !== to) {
      const edit = { at: this.fn.next(instruction), edge: NO_EDGE, value, from, to };
      this.edits.push(edit);
      this.unread.set(to, edit);
      this.remember(value, from);
    } else if (this.fn.isCopy(instruction) && this.lasting & (1 << this.places[operand + 1]))
      this.unread.set(to, instruction);
  }

  private takeBackStore(slot: Place): void {
    const store = this.unread.get(slot);
    if (store === undefined) return;
    this.unread.delete(slot);
    if (typeof store === 'object') this.takenBack.add(store);
    else this.places[this.fn.operandAt(store, 0)] = this.places[this.fn.operandAt(store, 1)];
  }

  private homeOf(value: Register): Place {
    return this.spills.isRematerialized(value) ? NOWHERE : this.slots.placeOf(value);
  }

  private remember(value: Register, place: Place): void {
    if (place === NOWHERE || isSlot(place) || !this.spills.isOmitted(value)) return;
    this.held[place] = value;
    this.holding |= this.lasting & (1 << place);
  }

  private holderOf(value: Register): Register {
    for (let rest = this.holding; rest !== 0; rest &= rest - 1) {
      if (this.held[lowestRegister(rest)] === value) return lowestRegister(rest);
    }
    return NO_REGISTER;
  }

  private forget(value: Register): void {
    for (let holder = this.holderOf(value); holder !== NO_REGISTER; holder = this.holderOf(value)) {
      this.holding &= ~(1 << holder);
    }
  }

  private forgetOverwritten(instruction: Instruction): void {
    const { fn, places } = this;
    this.holding &= ~fn.clobbers(instruction);
    for (let operand = fn.firstOperand(instruction); operand < fn.endOperand(instruction); operand++) {
      const place = places[operand];
      if (fn.isDef(operand) && place !== NOWHERE && !isSlot(place)) this.holding &= ~(1 << place);
    }
  }
}
