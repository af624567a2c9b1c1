import {
  Anchor,
  FIRST_VIRTUAL,
  Generic,
  NO_BLOCK,
  NO_INSTRUCTION,
  Role,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type Register,
} from '@spillway/mir';
import { Form, formOf } from '../forms.js';

/** The rules pay for their time only in blocks that run this often for each entry to the function. */
export const HOT = 1.5;

// prettier-ignore
enum Field { Definition, Uses, AddressUses,  UseBlock, Stride }

/** Where each virtual register of a function in SSA form is defined and used. */
export class Values {
  private records: Int32Array = new Int32Array(0);

  constructor(public fn: MachineFunction) {}

  reset(fn: MachineFunction): void {
    this.fn = fn;
    const length = fn.registerCount * Field.Stride;
    if (length > this.records.length) this.records = new Int32Array(2 * length);
    else this.records.fill(0, 0, length);
  }

  /** Notes what an instruction defines and uses. A phi uses each source at the end of a predecessor. */
  add(at: Instruction, block: Block): void {
    const { fn, records } = this;
    const first = fn.firstOperand(at);
    const end = fn.endOperand(at);
    const isPhi = fn.opcode(at) === Generic.Phi;
    for (let operand = first; operand < end; operand++) {
      const record = fn.register(operand) * Field.Stride;
      const role = fn.role(operand);
      if ((role & Role.Def) !== 0) {
        records[record + Field.Definition] = at;
        continue;
      }
      const where = isPhi ? fn.predecessors[block][operand - first - 1] : block;
      const isAlone = records[record + Field.Uses]++ === 0 || records[record + Field.UseBlock] === where;
      records[record + Field.UseBlock] = isAlone ? where : NO_BLOCK;

      if ((role & (Role.Base | Role.Index)) !== 0) records[record + Field.AddressUses]++;
    }
  }

  /** Forgets the uses of an instruction that is about to change, move or go. */
  withdraw(at: Instruction): void {
    const { fn, records } = this;
    for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
      if (fn.isDef(operand)) continue;
      const record = fn.register(operand) * Field.Stride;
      records[record + Field.Uses]--;

      if ((fn.role(operand) & (Role.Base | Role.Index)) !== 0) records[record + Field.AddressUses]--;
    }
  }

  definition(register: Register): Instruction {
    return this.records[register * Field.Stride + Field.Definition] as Instruction;
  }

  uses(register: Register): number {
    return this.records[register * Field.Stride + Field.Uses];
  }

  isOnlyInAddresses(register: Register): boolean {
    return this.records[register * Field.Stride + Field.AddressUses] === this.uses(register);
  }

  /** The block that has all of a register's uses, or `NO_BLOCK`. */
  useBlock(register: Register): Block {
    return this.records[register * Field.Stride + Field.UseBlock] as Block;
  }
}

/** Whether the flags that an instruction leaves may be read. Before allocation they never outlive a block. */
function areFlagsRead(fn: MachineFunction, setter: Instruction): boolean {
  for (let at = fn.next(setter); at !== NO_INSTRUCTION; at = fn.next(at)) {
    const form = formOf(fn.opcode(at));
    if ((form & Form.ReadsFlags) !== 0) return true;
    if ((form & Form.AllFlags) === Form.AllFlags) return false;
  }
  return false;
}

/** Whether an instruction only computes its first operand, a virtual register, from virtual registers and constants. */
export function isPure(fn: MachineFunction, at: Instruction): boolean {
  if (fn.has(at, Trait.Rematerializable)) return true;
  const form = formOf(fn.opcode(at));
  if ((form & (Form.Pinned | Form.ReadsMemory | Form.ReadsFlags)) !== 0 || fn.has(at, Trait.Volatile)) return false;
  // The place of outgoing arguments moves with the stack pointer.
  if (fn.clobbers(at) !== 0 || fn.anchor(at) === Anchor.OutgoingArguments) return false;
  const first = fn.firstOperand(at);
  for (let operand = first; operand < fn.endOperand(at); operand++) {
    if (fn.register(operand) < FIRST_VIRTUAL || fn.isDef(operand) !== (operand === first)) return false;
  }
  return (form & Form.WritesFlags) === 0 || !areFlagsRead(fn, at);
}
