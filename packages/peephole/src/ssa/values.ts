import { Scratch } from '@spillway/dataflow';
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

const definitionMemory = new Scratch();
const useCountMemory = new Scratch();
const addressUseCountMemory = new Scratch();
const useBlockMemory = new Scratch();

/** Where each virtual register of a function in SSA form is defined and used. */
export class Values {
  private readonly definitions: Int32Array;
  private readonly useCounts: Int32Array;
  private readonly addressUseCounts: Int32Array;
  private readonly useBlocks: Int32Array;

  /** All share their storage: only the latest is good. */
  constructor(readonly fn: MachineFunction) {
    const count = fn.registerCount;
    this.definitions = definitionMemory.filled(count, 0);
    this.useCounts = useCountMemory.filled(count, 0);
    this.addressUseCounts = addressUseCountMemory.filled(count, 0);
    this.useBlocks = useBlockMemory.take(count);
  }

  /** Notes what an instruction defines and uses. A phi uses each source at the end of a predecessor. */
  add(at: Instruction, block: Block): void {
    const { fn, useCounts, useBlocks } = this;
    const first = fn.firstOperand(at);
    const end = fn.endOperand(at);
    const isPhi = fn.opcode(at) === Generic.Phi;
    for (let operand = first; operand < end; operand++) {
      const register = fn.register(operand);
      const role = fn.role(operand);
      if (role & Role.Def) {
        this.definitions[register] = at;
        continue;
      }
      const where = isPhi ? fn.predecessors[block][operand - first - 1] : block;
      if (useCounts[register]++ === 0) useBlocks[register] = where;
      else if (useBlocks[register] !== where) useBlocks[register] = NO_BLOCK;
      if (role & (Role.Base | Role.Index)) this.addressUseCounts[register]++;
    }
  }

  /** Forgets the uses of an instruction that is about to change, move or go. */
  withdraw(at: Instruction): void {
    const { fn } = this;
    for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
      if (fn.isDef(operand)) continue;
      const register = fn.register(operand);
      this.useCounts[register]--;
      if ((fn.role(operand) & (Role.Base | Role.Index)) !== 0) this.addressUseCounts[register]--;
    }
  }

  definition(register: Register): Instruction {
    return this.definitions[register] as Instruction;
  }

  uses(register: Register): number {
    return this.useCounts[register];
  }

  isOnlyInAddresses(register: Register): boolean {
    return this.addressUseCounts[register] === this.uses(register);
  }

  /** For a register that has uses: the block that has them all, or `NO_BLOCK`. */
  useBlock(register: Register): Block {
    return this.useBlocks[register] as Block;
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
