/** The rules of the contract that can be judged one operand or one edit at a time. */
import {
  FIRST_VIRTUAL,
  Generic,
  isSlot,
  isVirtual,
  maskOf,
  NO_BLOCK,
  NO_EDGE,
  NO_INSTRUCTION,
  NO_REGISTER,
  NOWHERE,
  rematerializableDefinitions,
  Role,
  slotIndex,
  Trait,
  type Allocation,
  type Block,
  type Edit,
  type Instruction,
  type MachineFunction,
  type Operand,
  type Place,
  type Register,
  type RegisterFile,
  type RegisterMask,
} from '@spillway/mir';
import type { Reporter } from './error.js';

function isIndex(number: number, length: number): boolean {
  return Number.isInteger(number) && number >= 0 && number < length;
}

/** Where an operand is: its own register if that is physical. */
export function placeOf(fn: MachineFunction, allocation: Allocation, operand: Operand): Place {
  return isVirtual(fn.register(operand)) ? allocation.places[operand] : fn.register(operand);
}

/** Checks that an allocation is well formed. It may come from plain JavaScript, so no type is taken on trust. */
export class FormChecker {
  readonly definitions: Int32Array;
  private readonly members: RegisterMask[];

  constructor(
    private readonly fn: MachineFunction,
    private readonly registers: RegisterFile,
    private readonly allocation: Allocation,
    private readonly report: Reporter,
  ) {
    this.definitions = rematerializableDefinitions(fn);
    this.members = registers.classes.map(({ order, spare }) => maskOf(order) | maskOf(spare));
  }

  check(): void {
    const { fn } = this;
    this.shape();
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) this.instruction(at);
    }
    for (const [index, edit] of this.allocation.edits.entries()) {
      this.position(edit, index);
      this.edit(edit, index);
    }
  }

  private shape(): void {
    const { fn, allocation, report } = this;
    if (
      typeof allocation?.places?.length !== 'number' ||
      ![allocation.edits, allocation.slotSizes].every(Array.isArray)
    ) {
      report.failWhole('the result should be an object with the arrays places, edits and slotSizes');
    }
    if (allocation.places.length !== fn.operandTotal) {
      report.failWhole(`there are ${allocation.places.length} places for ${fn.operandTotal} operands`);
    }
    for (const [index, size] of allocation.slotSizes.entries()) {
      if (!Number.isInteger(size) || !Number.isInteger(Math.log2(size))) {
        report.failWhole(`the size of slot ${index} is ${size}, not a power of two`);
      }
    }
  }

  private instruction(at: Instruction): void {
    const { fn, allocation, report } = this;
    if (fn.opcode(at) === Generic.Phi) report.fail(at, NO_REGISTER, 'the function is still in SSA form');
    const first = fn.firstOperand(at);
    const isDroppedCopy =
      fn.isCopy(at) && placeOf(fn, allocation, first) === placeOf(fn, allocation, fn.operandAt(at, 1));
    let inMemory = 0;
    for (let operand = first; operand < fn.endOperand(at); operand++) {
      const value = fn.register(operand);
      const place = placeOf(fn, allocation, operand);
      if ((fn.role(operand) & Role.Tied) !== 0) report.fail(at, value, 'the function is still in SSA form');
      if (fn.isDef(operand)) this.overlaps(at, operand);
      if (!isVirtual(value)) continue;
      if (place === NOWHERE && (isDroppedCopy || fn.has(at, Trait.Rematerializable))) continue;
      this.fits(at, value, place);
      if (!isSlot(place) || isDroppedCopy) continue;
      if ((fn.role(operand) & Role.MayBeMemory) === 0)
        this.refuse(at, value, place, 'but this operand needs a register');
      if (++inMemory > 1) this.refuse(at, value, place, 'but another operand is already in memory');
    }
  }

  private overlaps(at: Instruction, definition: Operand): void {
    const { fn, allocation, report } = this;
    const value = fn.register(definition);
    const place = placeOf(fn, allocation, definition);
    const isEarly = (fn.role(definition) & Role.EarlyClobber) !== 0;
    for (let other = fn.firstOperand(at); other < fn.endOperand(at); other++) {
      if (fn.register(other) === value && (other === definition || !isVirtual(value))) continue;
      if (placeOf(fn, allocation, other) !== place || !(isEarly || fn.isDef(other))) continue;
      const name = report.value(fn.register(other));
      if (fn.isDef(other)) this.refuse(at, value, place, `where ${name} is written too`);
      this.refuse(at, value, place, `but it is an early clobber and ${name} is read from there`);
    }
    if (isEarly && isVirtual(value) && isIndex(place, FIRST_VIRTUAL) && (fn.clobbers(at) & (1 << place)) !== 0) {
      this.refuse(at, value, place, 'but it is written early and the instruction then clobbers that register');
    }
  }

  private fits(at: Instruction, value: Register, place: Place): void {
    const { fn } = this;
    const { slotSizes } = this.allocation;
    if (!isIndex(place, FIRST_VIRTUAL + slotSizes.length)) {
      this.refuse(at, value, place, `which is neither a register nor one of the ${slotSizes.length} slots`);
    }
    if (isSlot(place)) {
      const size = slotSizes[slotIndex(place)];
      if (size < fn.sizeOf(value))
        this.refuse(at, value, place, `which has ${size} bytes of the ${fn.sizeOf(value)} needed`);
    } else if ((this.members[fn.classOf(value)] & (1 << place)) === 0) {
      const name = this.registers.classes[fn.classOf(value)]?.name ?? fn.classOf(value);
      this.refuse(at, value, place, `which is not on offer in its class, ${name}`);
    }
  }

  private position(edit: Edit, index: number): void {
    const { fn, report } = this;
    if (!isIndex(edit?.at, fn.instructionCount) || fn.blockOf(edit.at) === NO_BLOCK) {
      report.failWhole(`edit ${index} is at ${edit?.at}, which is not an instruction of the function`);
    }
    const { at, edge } = edit;
    const block = fn.blockOf(at);
    if (edge === NO_EDGE) {
      if (fn.opcode(at) === Generic.Entry) report.fail(at, NO_REGISTER, `edit ${index} stands ahead of the entry`);
    } else if (at !== fn.last(block) || !isIndex(edge, fn.successors[block].length)) {
      report.fail(at, NO_REGISTER, `edit ${index} is on edge ${edge}, and the instruction has no such edge`);
    }
  }

  private edit({ at, value, from, to }: Edit, index: number): void {
    const { report } = this;
    if (!isIndex(value, this.fn.registerCount) || !isVirtual(value)) {
      report.fail(at, NO_REGISTER, `edit ${index} carries ${value}, which is not a virtual register`);
    }
    this.fits(at, value, to);
    if (from !== NOWHERE) this.fits(at, value, from);
    else if (this.definitions[value] === NO_INSTRUCTION) {
      report.fail(
        at,
        value,
        `edit ${index} rematerialises ${report.value(value)}, which has no single definition that allows it`,
      );
    }
    if (isSlot(to) && (from === NOWHERE || isSlot(from))) {
      const route = `from ${report.place(from)} to ${report.place(to)}`;
      report.fail(at, value, `edit ${index} takes ${report.value(value)} ${route}, and one side must be a register`);
    }
  }

  private refuse(at: Instruction, value: Register, place: Place, reason: string): never {
    const { report } = this;
    return report.fail(at, value, `${report.value(value)} is put in ${report.place(place)}, ${reason}`);
  }
}
