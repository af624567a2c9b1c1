/**
 * Registers on the spot. An operand whose value is not in a register is used in its slot
 * where the instruction allows. Otherwise it gets a register on the spot: one that the instruction overwrites anyway,
 * one that is nobody's home, or, failing those, one that is saved before the instruction and restored after it.
 */
import { isSlot, NO_EDGE, NOWHERE, type Allocation, type Edit, type Place } from './allocator.js';
import type { MachineFunction } from './function.js';
import { NO_INSTRUCTION, Role, Trait, type Block, type Instruction, type Operand } from './instructions.js';
import type { Move } from './parallel-moves.js';
import { FIRST_VIRTUAL, maskOf, type Register, type RegisterFile, type RegisterMask } from './registers.js';
import { SpillSlots } from './spill-slots.js';

/**
 * Mends a draft that leaves values in slots, or `NOWHERE`, at operands that need a register. It gives them registers
 * on the spot, spare ones included, so an allocator never has to fail for want of one. `vacantAt` may tell which
 * registers hold no value before, during or after an instruction.
 */
export function completeAllocation(
  fn: MachineFunction,
  registers: RegisterFile,
  draft: Allocation,
  vacantAt?: (instruction: Instruction) => RegisterMask,
): Allocation {
  const mender = new Mender(fn, registers, draft, vacantAt);
  mender.bringToRegisters();
  const edits = mender.editsAfter.concat(draft.edits, mender.editsBefore);
  return { places: mender.places, edits, slotSizes: mender.slots.sizes };
}

function isAway(place: Place): boolean {
  return place === NOWHERE || isSlot(place);
}

class Mender {
  readonly places: Int32Array;
  /** At one point, what finishes the previous instruction comes first, and what prepares the next comes last. */
  readonly editsAfter: Edit[] = [];
  readonly editsBefore: Edit[] = [];
  readonly slots: SpillSlots;
  private readonly blocksToMend: Block[] = [];
  private homeRegisters: RegisterMask = 0;
  /** The registers that temporaries have used, and whose save is therefore paid for. */
  private paidFor: RegisterMask = 0;

  // The state of the instruction being mended.
  /** The registers that are spoken for while it reads, and those while it writes. */
  private busyBefore: RegisterMask = 0;
  private busyAfter: RegisterMask = 0;
  /** The registers that it defines, and those that can be taken with no save. */
  private defined: RegisterMask = 0;
  private vacant: RegisterMask = 0;
  private readonly stores: Move[] = [];
  private readonly restores: Move[] = [];

  constructor(
    private readonly fn: MachineFunction,
    private readonly registers: RegisterFile,
    draft: Allocation,
    private readonly vacantAt: ((instruction: Instruction) => RegisterMask) | undefined,
  ) {
    this.places = new Int32Array(draft.places);
    this.slots = new SpillSlots(fn, [...draft.slotSizes]);
    for (const { to } of draft.edits) if (!isAway(to)) this.homeRegisters |= 1 << to;
    this.findBlocksToMend();
  }

  private findBlocksToMend(): void {
    const { fn, places } = this;
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      let isWhole = true;
      for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
        for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
          const register = fn.register(operand);
          if (register < FIRST_VIRTUAL) places[operand] = register;
          else if (isAway(places[operand])) isWhole = false;
          else this.homeRegisters |= 1 << places[operand];
        }
      }
      if (!isWhole) this.blocksToMend.push(block);
    }
  }

  bringToRegisters(): void {
    const { fn } = this;
    const physicalLiveOut: RegisterMask[] = [];
    for (const block of this.blocksToMend) {
      let live = 0;
      for (let at = fn.last(block); at !== NO_INSTRUCTION; at = fn.previous(at)) {
        physicalLiveOut.push(live);
        live = (live & ~fn.physicalRegisters(at, Role.Def)) | fn.physicalRegisters(at, Role.Use);
      }
      for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
        const liveOut = physicalLiveOut.pop() ?? 0;
        if (this.needsMending(at)) this.mend(at, liveOut);
      }
    }
  }

  private needsMending(at: Instruction): boolean {
    const { fn, places } = this;
    const first = fn.firstOperand(at);
    if (fn.isCopy(at) && places[first] === places[first + 1]) return false;
    if (fn.has(at, Trait.Rematerializable) && places[first] === NOWHERE) return false;
    for (let operand = first; operand < fn.endOperand(at); operand++) if (isAway(places[operand])) return true;
    return false;
  }

  private mend(at: Instruction, physicalLiveOut: RegisterMask): void {
    const { fn, places } = this;
    const inMemory = this.memoryOperand(at);
    this.survey(at, physicalLiveOut);
    // Those that need a register all through the instruction have the fewest to choose from.
    for (let round = 0; round < 2; round++) {
      for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
        if (operand === inMemory || !isAway(places[operand])) continue;
        if (round === 1 || spansInstruction(fn.role(operand))) this.giveRegister(at, operand);
      }
    }
    this.emitAfter(at, this.stores);
    this.emitAfter(at, this.restores);
  }

  /** The operand that stays in its slot, or -1. One that is written gains the most. */
  private memoryOperand(at: Instruction): number {
    const { fn, places } = this;
    let best = -1;
    for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
      if (!isSlot(places[operand]) || (fn.role(operand) & Role.MayBeMemory) === 0) continue;
      if (best === -1 || fn.isDef(operand)) best = operand;
    }
    return best;
  }

  private survey(at: Instruction, physicalLiveOut: RegisterMask): void {
    const { fn, places } = this;
    let read = 0;
    this.defined = 0;
    for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
      if (isAway(places[operand])) continue;
      if (fn.isDef(operand)) this.defined |= 1 << places[operand];
      if ((fn.role(operand) & (Role.Use | Role.EarlyClobber)) !== 0) read |= 1 << places[operand];
    }
    this.busyBefore = read | (physicalLiveOut & ~this.defined);
    this.busyAfter = physicalLiveOut | this.defined;
    this.vacant = ~this.homeRegisters | this.defined | fn.clobbers(at) | (this.vacantAt?.(at) ?? 0);
  }

  private giveRegister(at: Instruction, operand: Operand): void {
    const { fn, places } = this;
    const value = fn.register(operand);
    const home = places[operand];
    const role = fn.role(operand);
    const isRead = (role & (Role.Use | Role.EarlyClobber)) !== 0;
    let busy = (isRead ? this.busyBefore : 0) | (fn.isDef(operand) ? this.busyAfter : 0);
    if ((role & Role.EarlyClobber) !== 0) busy |= fn.clobbers(at);
    const register = this.takeRegister(at, value, busy);
    if (isRead) this.busyBefore |= 1 << register;
    places[operand] = register;
    if (fn.isDef(operand)) {
      this.busyAfter |= 1 << register;
      this.stores.push({ value, from: register, to: home });
    }
    if (!fn.isUse(operand)) return;
    this.editsBefore.push({ at, edge: NO_EDGE, value, from: home, to: register });
    for (let other = fn.firstOperand(at); other < fn.endOperand(at); other++) {
      if (fn.register(other) === value && !fn.isDef(other)) places[other] = register;
    }
  }

  private takeRegister(at: Instruction, value: Register, busy: RegisterMask): Register {
    const { fn, registers } = this;
    const registerClass = registers.classes[fn.classOf(value)];
    const { order, spare } = registerClass;
    const allowed = (maskOf(order) | maskOf(spare)) & ~busy;
    if (allowed === 0) {
      throw new RangeError(`${fn.name}: an instruction needs more ${registerClass.name} registers than there are`);
    }
    const vacant = allowed & this.vacant;
    const cheap = vacant & (~registers.calleeSaved | this.homeRegisters | this.paidFor);
    const best = vacant & this.defined || cheap || vacant || allowed;
    const isBest = (register: Register): boolean => (best & (1 << register)) !== 0;
    const register = order.find(isBest) ?? spare[spare.findIndex(isBest)];
    this.paidFor |= 1 << register;
    if (vacant !== 0) return register;
    const saved = this.slots.temporary(fn.classOf(value), this.restores.length);
    this.editsBefore.push({ at, edge: NO_EDGE, value, from: register, to: saved });
    this.restores.push({ value, from: saved, to: register });
    this.vacant |= 1 << register;
    return register;
  }

  /** Puts the moves after the instruction, and empties the list. */
  private emitAfter(at: Instruction, moves: Move[]): void {
    const { fn, editsAfter: edits } = this;
    const next = fn.next(at);
    for (const { value, from, to } of moves) {
      if (next !== NO_INSTRUCTION) edits.push({ at: next, edge: NO_EDGE, value, from, to });
      else fn.successors[fn.blockOf(at)].forEach((_, edge) => edits.push({ at, edge, value, from, to }));
    }
    moves.length = 0;
  }
}

function spansInstruction(role: Role): boolean {
  return (role & Role.Def) !== 0 && (role & (Role.Use | Role.EarlyClobber)) !== 0;
}
