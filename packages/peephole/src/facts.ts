/**
 * What the forward sweep knows at a point: what each register holds, and which compare the flags come from.
 * Facts flow along edges in reverse postorder. Where paths join, those that all agree on survive; at the head of a loop
 * none does.
 */
import {
  Anchor,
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

/** The words of a set of facts. The first 32 say more of each register that is in one of the next three masks. */
enum Word {
  /** Registers that equal another; the detail is the other. */
  Copies = 32,
  /** Registers that equal a spill slot; the detail is a `slotKey`. */
  Slots,
  /** Registers that hold a constant; the detail is the instruction that made it. */
  Constants,
  /** Registers with only zeros above so many bits. */
  Within8,
  Within16,
  Within32,
  Compare,
  /** How many edges have brought facts to a block. */
  Arrivals,
  Stride,
}

const MAX_SLOT_BYTES = 16;

/** Spill slots never overlap, so a displacement names one. A vector register mirrors either 8 bytes of it or 16. */
function slotKey(fn: MachineFunction, move: Instruction): number {
  return fn.displacement(move) | (memoryBytes(fn.opcode(move)) === MAX_SLOT_BYTES ? 1 : 0);
}

export class Facts {
  /** The facts at the sweep's place, and after them those on entry to each block. */
  private words: Int32Array = new Int32Array(0);

  constructor(
    public fn: MachineFunction,
    readonly effects: Effects,
  ) {}

  reset(fn: MachineFunction): void {
    this.fn = fn;
    const length = (fn.blockCount + 1) * Word.Stride;
    if (length > this.words.length) this.words = new Int32Array(2 * length);
    for (let at = Word.Arrivals; at < length; at += Word.Stride) this.words[at] = 0;
  }

  /** The registers that are copies of others. */
  get copies(): RegisterMask {
    return this.words[Word.Copies];
  }

  /** The register that this one is a copy of, or else itself. */
  original(register: Register): Register {
    return ((this.words[Word.Copies] >> register) & 1) === 0 ? register : (this.words[register] as Register);
  }

  /** The instruction that put a constant in a register, or `NO_INSTRUCTION`. */
  constantIn(register: Register): Instruction {
    return ((this.words[Word.Constants] >> register) & 1) === 0
      ? NO_INSTRUCTION
      : (this.words[register] as Instruction);
  }

  /** The registers that hold what is in the slot that a spill or a reload moves. */
  mirrorsOf(move: Instruction): RegisterMask {
    const { words } = this;
    let mirrors = 0;
    for (let rest = words[Word.Slots]; rest !== 0; rest &= rest - 1) {
      if (words[lowestRegister(rest)] === slotKey(this.fn, move)) mirrors |= rest & -rest;
    }
    return mirrors;
  }

  /** Whether a register has only zeros above a width of 8, 16 or 32 bits. */
  fits(register: Register, width: Width): boolean {
    return ((this.words[Word.Within8 + width] >> register) & 1) !== 0;
  }

  /** The compare that would set the flags as they are if it ran again, or `NO_INSTRUCTION`. */
  get compare(): Instruction {
    return this.words[Word.Compare] as Instruction;
  }

  enter(block: Block): void {
    const { words } = this;
    const saved = (block + 1) * Word.Stride;
    const arrivals = words[saved + Word.Arrivals];
    if (arrivals > 0 && arrivals === this.fn.predecessors[block].length) return this.copy(saved, 0);
    for (let word = Word.Copies; word < Word.Compare; word++) words[word] = 0;
    words[Word.Compare] = NO_INSTRUCTION;
  }

  /** Carries the facts along an edge. */
  sendTo(block: Block): void {
    const { words } = this;
    const saved = (block + 1) * Word.Stride;
    if (words[saved + Word.Arrivals]++ === 0) return this.copy(0, saved);
    let agreed = -1;
    for (let rest = this.detailed(saved); rest !== 0; rest &= rest - 1) {
      const register = lowestRegister(rest);
      if (words[register] !== words[saved + register]) agreed &= ~(1 << register);
    }
    for (let word = Word.Copies; word < Word.Within8; word++) words[saved + word] &= words[word] & agreed;
    for (let word = Word.Within8; word < Word.Compare; word++) words[saved + word] &= words[word];
    if (words[saved + Word.Compare] !== words[Word.Compare]) words[saved + Word.Compare] = NO_INSTRUCTION;
  }

  private detailed(set: number): RegisterMask {
    const { words } = this;
    return words[set + Word.Copies] | words[set + Word.Slots] | words[set + Word.Constants];
  }

  private copy(from: number, to: number): void {
    const { words } = this;
    for (let word = Word.Copies; word <= Word.Compare; word++) words[to + word] = words[from + word];
    for (let rest = this.detailed(from); rest !== 0; rest &= rest - 1) {
      const register = lowestRegister(rest);
      words[to + register] = words[from + register];
    }
  }

  /** Steps over an instruction. */
  pass(at: Instruction, effect: Effect): void {
    const { words } = this;
    const { form, writes, traits } = effect;
    const compare = words[Word.Compare];
    if (compare !== NO_INSTRUCTION && outdates(this.effects[compare], form, writes))
      words[Word.Compare] = NO_INSTRUCTION;
    if (form & Form.Pinned) {
      // The stack pointer may move, or `setjmp` may return again.
      if (!(traits & Trait.Terminator)) words[Word.Slots] = 0;
      if (writes !== 0) this.forget(writes);
    } else if (writes !== 0) {
      if (traits & Trait.Spill) this.overwriteSlot(at);
      this.define(at, effect);
    } else if (!(form & Form.WritesMemory)) words[Word.Compare] = at;
    else if (traits & Trait.Spill) {
      this.overwriteSlot(at);
      if (form & Form.WholeMove) this.note(this.fn.registerAt(at, 0), Word.Slots, slotKey(this.fn, at));
    }
  }

  private overwriteSlot(at: Instruction): void {
    const { words } = this;
    for (let rest = words[Word.Slots]; rest !== 0; rest &= rest - 1) {
      if ((words[lowestRegister(rest)] & ~1) === this.fn.displacement(at)) words[Word.Slots] &= ~(rest & -rest);
    }
  }

  private forget(registers: RegisterMask): void {
    const { words } = this;
    const others = ~registers;
    let copies = words[Word.Copies] & others;
    for (let rest = copies; rest !== 0; rest &= rest - 1) {
      if (((registers >> words[lowestRegister(rest)]) & 1) !== 0) copies &= ~(rest & -rest);
    }
    words[Word.Copies] = copies;
    words[Word.Slots] &= others;
    words[Word.Constants] &= others;
    words[Word.Within8] &= others;
    words[Word.Within16] &= others;
    words[Word.Within32] &= others;
  }

  private note(register: Register, kind: Word, detail: number): void {
    const { words } = this;
    words[Word.Copies] &= ~(1 << register);
    words[Word.Constants] &= ~(1 << register);
    words[kind] |= 1 << register;
    words[register] = detail;
  }

  private define(at: Instruction, effect: Effect): void {
    const { fn, words } = this;
    const { opcode: packed, form, writes } = effect;
    const result = fn.registerAt(at, 0);
    const bit = writes & (1 << result) & GENERAL_REGISTERS;
    const width = bit === 0 ? Width.W64 : this.resultWidth(at, result, packed, form);

    this.forget(writes);
    for (let word = Word.Within8 + width; word <= Word.Within32; word++) words[word] |= bit;
    if (form & Form.WholeMove && !(form & Form.ReadsMemory)) {
      const source = fn.registerAt(at, 1);
      if (width <= Width.W32) effect.form |= Form.CleanSource;
      if (source !== result && source !== RSP) this.note(result, Word.Copies, source);
    } else if (effect.traits & Trait.Reload) {
      if (form & Form.WholeMove) this.note(result, Word.Slots, slotKey(fn, at));
    } else if (isConstant(fn, at, packed)) this.note(result, Word.Constants, at);
  }

  private widthHeld(register: Register): Width {
    if (!this.fits(register, Width.W32)) return Width.W64;
    return this.fits(register, Width.W8) ? Width.W8 : this.fits(register, Width.W16) ? Width.W16 : Width.W32;
  }

  /** The least width above which an instruction surely leaves zeros in its first operand, a general register. */
  private resultWidth(at: Instruction, result: Register, packed: number, form: Form): Width {
    const { fn } = this;
    if ((form & Form.Partial) !== 0)
      return fn.role(fn.firstOperand(at)) & Role.Use ? Math.max(this.widthHeld(result), widthOf(packed)) : Width.W64;
    const most = (form & Form.ClearsUpperHalf) === 0 ? Width.W64 : Width.W32;
    const shape = shapeOf(packed);
    switch (operationOf(packed)) {
      case Operation.Zero:
      case Operation.Movzx8:
        return Width.W8;
      case Operation.Movzx16:
        return Width.W16;
      case Operation.Mov:
      case Operation.And:
        if (shape === Shape.RR) return Math.min(most, this.widthHeld(fn.registerAt(at, 1)));
        return shape === Shape.RI ? Math.min(most, immediateWidth(fn, at)) : most;
      case Operation.Shr:
        return Math.min(most, this.widthHeld(result));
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
