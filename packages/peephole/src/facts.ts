/**
 * What the forward sweep knows at a point: what each register holds, and which compare the flags come from.
 * Facts flow along edges in reverse postorder. Where paths join, those that all agree on survive; at the head of a loop
 * none does.
 */
import {
  Anchor,
  FIRST_VIRTUAL,
  lowestRegister,
  NO_INSTRUCTION,
  Role,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type Register,
  type RegisterMask,
} from '@spillway/mir';
import { memoryBytes, Operation, operationOf, RSP, Shape, shapeOf, Width, widthOf } from '@spillway/x64';
import { GENERAL_REGISTERS, type Effect, type Effects } from './effects.js';
import { Form } from './forms.js';

/** What is known at one point. Each register in one of the first three masks also has a detail. */
class FactSet {
  /** Registers that equal another; the detail is the other. */
  copies: RegisterMask = 0;
  /** Registers that equal a spill slot; the detail is a `slotKey`. */
  slots: RegisterMask = 0;
  /** Registers that hold a constant; the detail is the instruction that made it. */
  constants: RegisterMask = 0;
  /** Registers with only zeros above so many bits. */
  within8: RegisterMask = 0;
  within16: RegisterMask = 0;
  within32: RegisterMask = 0;
  /** The compare that would set the flags as they are if it ran again, or `NO_INSTRUCTION`. */
  compare: Instruction = NO_INSTRUCTION;
  /** How many edges have brought facts to a block. */
  arrivals: number = 0;

  /** `start` is where its details lie, by register, in a table that the sets share. */
  constructor(readonly start: number) {}

  /** The registers that have a detail. */
  detailed(): RegisterMask {
    return this.copies | this.slots | this.constants;
  }
}

const NOTHING_KNOWN = new FactSet(0);
const MAX_SLOT_BYTES = 16;

/** Spill slots never overlap, so a displacement names one. A vector register mirrors either 8 bytes of it or 16. */
function slotKey(fn: MachineFunction, move: Instruction): number {
  return fn.displacement(move) | (memoryBytes(fn.opcode(move)) === MAX_SLOT_BYTES ? 1 : 0);
}

export class Facts {
  /** The facts at the sweep's place, whose details come first, and by block those on entry to it. */
  private readonly here: FactSet = new FactSet(0);
  private readonly onEntry: FactSet[] = [];
  private details: Int32Array = new Int32Array(0);

  constructor(
    public fn: MachineFunction,
    readonly effects: Effects,
  ) {}

  reset(fn: MachineFunction): void {
    this.fn = fn;
    const { onEntry } = this;
    const { blockCount } = fn;
    const length = (blockCount + 1) * FIRST_VIRTUAL;
    if (length > this.details.length) this.details = new Int32Array(2 * length);
    for (let block = onEntry.length; block < blockCount; block++)
      onEntry.push(new FactSet((block + 1) * FIRST_VIRTUAL));
    for (let block = 0; block < blockCount; block++) onEntry[block].arrivals = 0;
  }

  /** The registers that are copies of others. */
  copies(): RegisterMask {
    return this.here.copies;
  }

  /** The register that this one is a copy of, or else itself. */
  original(register: Register): Register {
    return (this.here.copies >> register) & 1 ? (this.details[register] as Register) : register;
  }

  /** The instruction that put a constant in a register, or `NO_INSTRUCTION`. */
  constantIn(register: Register): Instruction {
    return (this.here.constants >> register) & 1 ? (this.details[register] as Instruction) : NO_INSTRUCTION;
  }

  /** The registers that hold what is in the slot that a spill or a reload moves. */
  mirrorsOf(move: Instruction): RegisterMask {
    let mirrors = 0;
    for (let rest = this.here.slots; rest !== 0; rest &= rest - 1) {
      if (this.details[lowestRegister(rest)] === slotKey(this.fn, move)) mirrors |= rest & -rest;
    }
    return mirrors;
  }

  /** Whether a register has only zeros above a width of 8, 16 or 32 bits. */
  fits(register: Register, width: Width): boolean {
    return this.widthHeld(register) <= width;
  }

  /** The compare that would set the flags as they are if it ran again, or `NO_INSTRUCTION`. */
  get compare(): Instruction {
    return this.here.compare;
  }

  enter(block: Block): void {
    const saved = this.onEntry[block];
    const isComplete = saved.arrivals > 0 && saved.arrivals === this.fn.predecessors[block].length;
    this.copy(isComplete ? saved : NOTHING_KNOWN, this.here);
  }

  /** Carries the facts along an edge. */
  sendTo(block: Block): void {
    const { here, details } = this;
    const saved = this.onEntry[block];
    if (saved.arrivals++ === 0) return this.copy(here, saved);
    let agreed = -1;
    for (let rest = saved.detailed() & here.detailed(); rest !== 0; rest &= rest - 1) {
      const register = lowestRegister(rest);
      if (details[register] !== details[saved.start + register]) agreed &= ~(1 << register);
    }
    saved.copies &= here.copies & agreed;
    saved.slots &= here.slots & agreed;
    saved.constants &= here.constants & agreed;
    saved.within8 &= here.within8;
    saved.within16 &= here.within16;
    saved.within32 &= here.within32;
    if (saved.compare !== here.compare) saved.compare = NO_INSTRUCTION;
  }

  private copy(from: FactSet, to: FactSet): void {
    const { details } = this;
    to.copies = from.copies;
    to.slots = from.slots;
    to.constants = from.constants;
    to.within8 = from.within8;
    to.within16 = from.within16;
    to.within32 = from.within32;
    to.compare = from.compare;
    for (let rest = from.detailed(); rest !== 0; rest &= rest - 1) {
      const register = lowestRegister(rest);
      details[to.start + register] = details[from.start + register];
    }
  }

  /** Steps over an instruction. */
  pass(at: Instruction, effect: Effect): void {
    const { here } = this;
    const { form, writes, traits } = effect;
    const { compare } = here;
    if (compare !== NO_INSTRUCTION && outdates(this.effects[compare], form, writes)) here.compare = NO_INSTRUCTION;
    if (form & Form.Pinned) {
      // The stack pointer may move, or `setjmp` may return again.
      if (!(traits & Trait.Terminator)) here.slots = 0;
      if (writes) this.forget(writes);
    } else if (writes) {
      if (traits & Trait.Spill) this.overwriteSlot(at);
      this.define(at, effect);
    } else if (!(form & Form.WritesMemory)) here.compare = at;
    else if (traits & Trait.Spill) {
      this.overwriteSlot(at);
      if (form & Form.WholeMove) this.noteMirror(at);
    }
  }

  private overwriteSlot(at: Instruction): void {
    const { here, details } = this;
    for (let rest = here.slots; rest !== 0; rest &= rest - 1) {
      if ((details[lowestRegister(rest)] & ~1) === this.fn.displacement(at)) here.slots &= ~(rest & -rest);
    }
  }

  private forget(registers: RegisterMask): void {
    const { here } = this;
    const others = ~registers;
    let copies = here.copies & others;
    for (let rest = copies; rest !== 0; rest &= rest - 1) {
      if ((registers >> this.details[lowestRegister(rest)]) & 1) copies &= ~(rest & -rest);
    }
    here.copies = copies;
    here.slots &= others;
    here.constants &= others;
    here.within8 &= others;
    here.within16 &= others;
    here.within32 &= others;
  }

  /** Notes that the register of a spill or a reload equals its slot. That takes the place of any other detail. */
  private noteMirror(move: Instruction): void {
    const { fn, here } = this;
    const register = fn.registerAt(move, 0);
    here.copies &= ~(1 << register);
    here.constants &= ~(1 << register);
    here.slots |= 1 << register;
    this.details[register] = slotKey(fn, move);
  }

  private define(at: Instruction, effect: Effect): void {
    const { fn, here } = this;
    const { opcode: packed, form, writes } = effect;
    const result = fn.registerAt(at, 0);
    const bit = 1 << result;
    const width = writes & bit & GENERAL_REGISTERS ? this.resultWidth(at, result, packed, form) : Width.W64;

    this.forget(writes);
    if (width <= Width.W32) {
      here.within32 |= bit;
      if (width <= Width.W16) here.within16 |= bit;
      if (width === Width.W8) here.within8 |= bit;
    }
    if (form & Form.WholeMove && !(form & Form.ReadsMemory)) {
      const source = fn.registerAt(at, 1);
      if (width <= Width.W32) effect.form |= Form.CleanSource;
      if (source === result || source === RSP) return;
      here.copies |= bit;
      this.details[result] = source;
    } else if (effect.traits & Trait.Reload) {
      if (form & Form.WholeMove) this.noteMirror(at);
    } else if (isConstant(fn, at, packed)) {
      here.constants |= bit;
      this.details[result] = at;
    }
  }

  private widthHeld(register: Register): Width {
    const { here } = this;
    const bit = 1 << register;
    if (!(here.within32 & bit)) return Width.W64;
    return here.within8 & bit ? Width.W8 : here.within16 & bit ? Width.W16 : Width.W32;
  }

  /** The least width above which an instruction surely leaves zeros in its first operand, a general register. */
  private resultWidth(at: Instruction, result: Register, packed: number, form: Form): Width {
    const { fn } = this;
    if (form & Form.Partial)
      return fn.role(fn.firstOperand(at)) & Role.Use ? Math.max(this.widthHeld(result), widthOf(packed)) : Width.W64;
    const most = form & Form.ClearsUpperHalf ? Width.W32 : Width.W64;
    switch (operationOf(packed)) {
      case Operation.Mov:
      case Operation.And:
        if (shapeOf(packed) === Shape.RR) return narrower(most, this.widthHeld(fn.registerAt(at, 1)));
        return shapeOf(packed) === Shape.RI ? narrower(most, immediateWidth(fn, at)) : most;
      case Operation.Zero:
      case Operation.Movzx8:
        return Width.W8;
      case Operation.Movzx16:
        return Width.W16;
      case Operation.Shr:
        return narrower(most, this.widthHeld(result));
      default:
        return most;
    }
  }
}

/** Whether an instruction that does `form` and `writes` makes the flags of an earlier compare stale. */
function outdates(compare: Effect, form: Form, writes: RegisterMask): boolean {
  if (form & Form.WritesFlags || compare.reads & writes) return true;
  if (!(form & (Form.WritesMemory | Form.Pinned)) || (form & Form.Conditional && form & Form.Pinned)) return false;
  return (compare.form & Form.ReadsMemory) !== 0;
}

function narrower(a: Width, b: Width): Width {
  return a < b ? a : b;
}

function immediateWidth(fn: MachineFunction, at: Instruction): Width {
  const value = fn.immediate(at);
  if (value < 0 || fn.immediateHigh(at) !== 0) return Width.W64;
  return value < 0x100 ? Width.W8 : value < 0x10000 ? Width.W16 : Width.W32;
}

function isConstant(fn: MachineFunction, at: Instruction, packed: number): boolean {
  const operation = operationOf(packed);
  if (operation === Operation.Lea) return fn.anchor(at) !== Anchor.None && fn.operandCount(at) === 1;
  return operation === Operation.ZeroXmm || (operation === Operation.Mov && shapeOf(packed) === Shape.RI);
}
