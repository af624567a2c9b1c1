import { Role, Trait, type Instruction, type MachineFunction, type RegisterMask } from '@spillway/mir';
import { Flags, flagsReadBy } from '@spillway/x64';
import { FLAG_SHIFT, Form, formOf } from './forms.js';

/**
 * A set of the things that are tracked beside whole registers: the upper half of each general register, by its
 * number, and the flags, `FLAG_SHIFT` bits up.
 */
export type Parts = number;

export const GENERAL_REGISTERS: RegisterMask = 0xffff;
/** No rule is tried on an instruction with one of these. */
export const UNTOUCHABLE = Trait.Volatile | Trait.Frame;
const PINNING_TRAITS = UNTOUCHABLE | Trait.Call | Trait.Terminator;

/** What an allocated instruction reads and writes, and what is live after it. */
export class Effect {
  opcode: number = 0;
  traits: Trait = Trait.None;
  form: Form = Form.Known;
  reads: RegisterMask = 0;
  writes: RegisterMask = 0;
  partsRead: Parts = 0;
  partsWritten: Parts = 0;
  /** These two are known once the backward sweep has reached the instruction. */
  liveAfter: RegisterMask = 0;
  partsLiveAfter: Parts = 0;

  /** Reads the instruction afresh. Registers go by the roles of the operands, which say more than the opcode does. */
  update(fn: MachineFunction, at: Instruction): void {
    const form = formOf((this.opcode = fn.opcode(at)));
    let reads = 0;
    let writes = fn.clobbers(at);
    let wide = 0;
    const first = fn.firstOperand(at);
    const end = fn.endOperand(at);
    const endOfNarrow = form & Form.NarrowOperands ? first + (form & Form.RegisterCount) : first;
    for (let operand = first; operand < end; operand++) {
      const role = fn.role(operand);
      const bit = 1 << fn.register(operand);
      if (role & Role.Def) writes |= bit;
      if (!(role & Role.Use)) continue;
      reads |= bit;
      if (operand >= endOfNarrow || (form & Form.Partial && role & Role.Def)) wide |= bit;
    }
    let parts = form & Form.NarrowAddress ? 0 : wide & GENERAL_REGISTERS;
    if (form & Form.ReadsFlags) {
      parts |= (form & Form.Conditional ? flagsReadBy(fn.variant(at)) : Flags.Carry) << FLAG_SHIFT;
    }
    this.form = (this.traits = fn.traits(at)) & PINNING_TRAITS ? form | Form.Pinned : form;
    this.reads = reads;
    this.writes = writes;
    this.partsRead = parts;
    this.partsWritten = (writes & GENERAL_REGISTERS) | (form & Form.AllFlags);
  }
}

/** By instruction. One list serves every function, since the sweeps rewrite instructions in place and make none. */
export type Effects = readonly Effect[];
