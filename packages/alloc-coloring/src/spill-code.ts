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
export function placeOperands(coloring: Coloring): Place[] {
  const { fn, spills } = coloring.problem;
  const places: Place[] = [];
  for (let operand = 0 as Operand; operand < fn.operandTotal; operand++) {
    const register = fn.register(operand);
    const node = spills.isOmitted(register) ? spills.temporaryAt(operand) : register;
    places.push(node === NO_REGISTER ? NOWHERE : coloring.colorOf(node));
  }
  return places;
}

/**
 * Adds a reload ahead of each use of a spilled value and a store after each definition. Within a block, a value that
 * is still in the register where it was last seen is taken from there instead.
 */
export class SpillCode {
  private readonly edits: Edit[] = [];
  /** By physical register: the spilled value that it holds, if its bit in `holding` is set. */
  private readonly held: Register[] = [];
  private holding: RegisterMask = 0;

  constructor(
    private readonly fn: MachineFunction,
    private readonly spills: Spills,
    private readonly slots: Slots,
    private readonly places: Place[],
    /** The registers in which a value may linger. */
    private readonly lasting: RegisterMask,
  ) {
    for (let register = 0; register < FIRST_VIRTUAL; register++) this.held.push(NO_REGISTER);
  }

  insert(): Allocation {
    const { fn, spills } = this;
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      this.holding = 0;
      for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
        if (spills.isMentionedBy(instruction)) this.visit(instruction);
        else if (this.holding !== 0) this.forgetOverwritten(instruction);
      }
    }
    return { places: this.places, edits: this.edits, slotSizes: this.slots.sizes };
  }

  private visit(instruction: Instruction): void {
    const { fn, spills, places } = this;
    const first = fn.firstOperand(instruction);
    const end = fn.endOperand(instruction);
    if (fn.isCopy(instruction) && this.staysInSlot(instruction)) {
      places[first] = places[first + 1] = this.homeOf(fn.register(first));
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
    this.holding &= ~(1 << to);
    this.remember(value, to);
  }

  private store(instruction: Instruction, operand: Operand): void {
    const value = this.fn.register(operand);
    const from = this.places[operand];
    this.forget(value);
    if (from === NOWHERE || isSlot(from)) return;
    this.edits.push({ at: this.fn.next(instruction), edge: NO_EDGE, value, from, to: this.homeOf(value) });
    this.remember(value, from);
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
