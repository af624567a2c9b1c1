import { Role, Trait, type Instruction, type MachineFunction, type RegisterMask } from '@spillway/mir';
import { Flags, flagsReadBy } from '@spillway/x64';
import { FLAG_SHIFT, Form, formOf } from './forms.js';

/**
 * A set of the things that are tracked beside whole registers: the upper half of each general register, by its
 * number, and the flags, `FLAG_SHIFT` bits up.
 */
export type Parts = number;

export const GENERAL_REGISTERS: RegisterMask = 0xffff;
const PINNING_TRAITS = Trait.Volatile | Trait.Frame | Trait.Call | Trait.Terminator;

// prettier-ignore
enum Field { Form, Reads, Writes, PartsRead, LiveAfter, PartsLiveAfter, Stride }

/** What each allocated instruction reads and writes, and what is live after it. One table serves every function. */
export class Effects {
  private records: Int32Array = new Int32Array(0);

  /** Makes room for a function. The sweeps rewrite instructions in place, and make none. */
  reserve(fn: MachineFunction): void {
    const length = fn.instructionCount * Field.Stride;
    if (length > this.records.length) this.records = new Int32Array(2 * length);
  }

  /** Reads an instruction afresh. Registers go by the roles of the operands, which say more than the opcode does. */
  update(fn: MachineFunction, at: Instruction): void {
    let form = formOf(fn.opcode(at));
    let reads = 0;
    let writes = fn.clobbers(at);
    let wide = 0;
    const first = fn.firstOperand(at);
    const end = fn.endOperand(at);
    const endOfNarrow = (form & Form.NarrowOperands) === 0 ? first : first + (form & Form.RegisterCount);
    for (let operand = first; operand < end; operand++) {
      const role = fn.role(operand);
      const bit = 1 << fn.register(operand);
      if ((role & Role.Def) !== 0) writes |= bit;
      if ((role & Role.Use) === 0) continue;
      reads |= bit;
      if (operand >= endOfNarrow || ((form & Form.Partial) !== 0 && (role & Role.Def) !== 0)) wide |= bit;
    }
    let parts = (form & Form.NarrowAddress) === 0 ? wide & GENERAL_REGISTERS : 0;
    if ((form & Form.ReadsFlags) !== 0) {
      parts |= ((form & Form.Conditional) === 0 ? Flags.Carry : flagsReadBy(fn.variant(at))) << FLAG_SHIFT;
    }
    if (fn.has(at, PINNING_TRAITS)) form |= Form.Pinned;
    const { records } = this;
    const record = at * Field.Stride;
    records[record + Field.Form] = form;
    records[record + Field.Reads] = reads;
    records[record + Field.Writes] = writes;
    records[record + Field.PartsRead] = parts;
  }

  mark(at: Instruction, form: Form): void {
    this.records[at * Field.Stride + Field.Form] |= form;
  }

  form(at: Instruction): Form {
    return this.records[at * Field.Stride + Field.Form];
  }

  reads(at: Instruction): RegisterMask {
    return this.records[at * Field.Stride + Field.Reads];
  }

  writes(at: Instruction): RegisterMask {
    return this.records[at * Field.Stride + Field.Writes];
  }

  partsRead(at: Instruction): Parts {
    return this.records[at * Field.Stride + Field.PartsRead];
  }

  partsWritten(at: Instruction): Parts {
    return (this.writes(at) & GENERAL_REGISTERS) | (this.form(at) & Form.AllFlags);
  }

  /** These two are known once the backward sweep has reached the instruction. */
  liveAfter(at: Instruction): RegisterMask {
    return this.records[at * Field.Stride + Field.LiveAfter];
  }

  partsLiveAfter(at: Instruction): Parts {
    return this.records[at * Field.Stride + Field.PartsLiveAfter];
  }

  setLiveAfter(at: Instruction, registers: RegisterMask, parts: Parts): void {
    this.records[at * Field.Stride + Field.LiveAfter] = registers;
    this.records[at * Field.Stride + Field.PartsLiveAfter] = parts;
  }
}
