import { Scratch } from '@spillway/dataflow';
import {
  type Block,
  FIRST_VIRTUAL,
  Generic,
  type Instruction,
  type MachineFunction,
  NO_INSTRUCTION,
  type Operand,
  type Register,
  Role,
  Trait,
} from '@spillway/mir';

/** In place of the definition of a register that has several. */
const SEVERAL = -2;

const definitionMemory = new Scratch();
const useMemory = new Scratch();
const originalMemory = new Scratch();

/** Where each value of a function is made, how often it is read, and the instructions that leaving SSA has to change. */
export class Values {
  /** The blocks that have phis. */
  readonly joins: Block[] = [];
  /** The instructions that have a `Tied` operand. */
  readonly tied: Instruction[] = [];
  private readonly copies: Instruction[] = [];
  private readonly definitions: Int32Array;
  private readonly useCounts: Int32Array;
  private readonly count: number;

  constructor(private readonly fn: MachineFunction) {
    this.count = fn.registerCount;
    this.definitions = definitionMemory.filled(this.count, NO_INSTRUCTION);
    this.useCounts = useMemory.filled(this.count, 0);
    for (let block = 0 as Block; block < fn.blockCount; block++) this.scan(block);
  }

  private scan(block: Block): void {
    const { fn, definitions, useCounts } = this;
    if (fn.opcode(fn.first(block)) === Generic.Phi) this.joins.push(block);
    for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
      const end = fn.endOperand(instruction);
      for (let operand = fn.firstOperand(instruction); operand < end; operand++) {
        const register = fn.register(operand);
        const role = fn.role(operand);
        if (role & Role.Use) useCounts[register]++;
        if (role & Role.Def) definitions[register] = definitions[register] === NO_INSTRUCTION ? instruction : SEVERAL;
        if (role & Role.Tied) this.tied.push(instruction);
      }
      if (fn.isCopy(instruction) && this.isVirtualCopy(instruction)) this.copies.push(instruction);
    }
  }

  private isVirtualCopy(copy: Instruction): boolean {
    return this.fn.registerAt(copy, 0) >= FIRST_VIRTUAL && this.fn.registerAt(copy, 1) >= FIRST_VIRTUAL;
  }

  /** Whether a value is better made again than copied: it is a constant, or undefined. */
  isRemade(register: Register): boolean {
    if (register < FIRST_VIRTUAL || register >= this.count) return false;
    const definition = this.definitions[register] as Instruction;
    if (definition < 0) return false;
    return this.fn.has(definition, Trait.Rematerializable) || this.fn.opcode(definition) === Generic.Undefined;
  }

  /** Makes an instruction that gives `to` the value of `from`. It takes the place of one use of `from`. */
  transfer(to: Register, from: Register): Instruction {
    const { fn } = this;
    if (!this.isRemade(from)) return fn.createCopy(to, from);
    const original = this.definitions[from] as Instruction;
    const repeat = fn.clone(original);
    fn.setRegister(fn.firstOperand(repeat), to);
    if (--this.useCounts[from] === 0) fn.remove(original);
    return repeat;
  }

  /**
   * Deletes the copies between virtual registers. In SSA form both sides of one hold the same value wherever either is
   * live, so they never interfere; and afterwards each value has one name, so that any overlap is an interference.
   */
  propagateCopies(): void {
    const { fn, copies, definitions, useCounts } = this;
    if (copies.length === 0) return;
    const originals = originalMemory.filled(this.count, 0);
    for (let i = 0; i < copies.length; i++) {
      const to = fn.registerAt(copies[i], 0);
      const from = originalOf(originals, fn.registerAt(copies[i], 1));
      if (definitions[to] < 0 || definitions[from] < 0 || to === from) continue;
      originals[to] = from;
      useCounts[from] += useCounts[to] - 1;
      inheritName(fn, from, to);
      fn.remove(copies[i]);
    }
    for (let operand = 0 as Operand; operand < fn.operandTotal; operand++) {
      const register = fn.register(operand);
      if (originals[register] > 0) fn.setRegister(operand, originalOf(originals, register));
    }
  }
}

function originalOf(originals: Int32Array, register: Register): Register {
  while (originals[register] !== 0) {
    const above = originals[register];
    if (originals[above] !== 0) originals[register] = originals[above];
    register = above as Register;
  }
  return register;
}

/** Passes on the source's name for a register that is going away, unless its heir has one. */
export function inheritName({ registerNames }: MachineFunction, heir: Register, register: Register): void {
  if (registerNames.size === 0) return;
  const name = registerNames.get(register);
  registerNames.delete(register);
  if (name !== undefined && !registerNames.has(heir)) registerNames.set(heir, name);
}
