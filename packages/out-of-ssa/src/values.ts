import { Scratch } from '@spillway/dataflow';
import {
  type Block,
  FIRST_VIRTUAL,
  Generic,
  type Instruction,
  type MachineFunction,
  NO_BLOCK,
  NO_INSTRUCTION,
  type Operand,
  type Register,
  Role,
  Trait,
} from '@spillway/mir';

/** Ends a list of uses, and stands for the definition of a register that has none. */
export const NO_OPERAND = -1 as Operand;
/** In place of the definition of a register that has several. */
const SEVERAL = -2;

/** An instruction reads at its own position and writes at the next. A block starts with a step for all its phis. */
export const STEP = 2;

/** The words kept for a register, and for an operand. */
// prettier-ignore
enum Value { Definition, FirstUse, Stride }
// prettier-ignore
enum Mention { Instruction, Position, NextUse, Stride }

const valueMemory = new Scratch();
const mentionMemory = new Scratch();
const topMemory = new Scratch();

/** All that leaving SSA needs to know of a function, from one walk: where each value is made and where it is read. */
export class Values {
  /** The blocks that have phis. */
  readonly joins: Block[] = [];
  /** The instructions that have a `Tied` operand. */
  readonly tied: Instruction[] = [];
  private readonly copies: Instruction[] = [];
  private readonly values: Int32Array;
  private readonly mentions: Int32Array;
  private readonly tops: Int32Array;
  private readonly count: number;

  constructor(private readonly fn: MachineFunction) {
    this.count = fn.registerCount;
    this.values = valueMemory.filled(this.count * Value.Stride, NO_OPERAND);
    this.mentions = mentionMemory.take(fn.operandTotal * Mention.Stride);
    this.tops = topMemory.take(fn.blockCount + 1);
    this.tops[0] = 0;
    for (let block = 0 as Block; block < fn.blockCount; block++) this.tops[block + 1] = this.scan(block);
  }

  /** Returns the position at which the block ends. */
  private scan(block: Block): number {
    const { fn, values, mentions } = this;
    let position = this.tops[block] + STEP;
    if (fn.opcode(fn.first(block)) === Generic.Phi) this.joins.push(block);
    for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
      const end = fn.endOperand(instruction);
      let virtuals = 0;
      for (let operand = fn.firstOperand(instruction); operand < end; operand++) {
        const register = fn.register(operand);
        const role = fn.role(operand);
        if (role & Role.Tied) this.tied.push(instruction);
        if (register < FIRST_VIRTUAL) continue;
        virtuals++;
        const value = register * Value.Stride;
        const mention = operand * Mention.Stride;
        mentions[mention + Mention.Instruction] = instruction;
        mentions[mention + Mention.Position] = position;
        if (role & Role.Def) {
          values[value + Value.Definition] = values[value + Value.Definition] === NO_OPERAND ? operand : SEVERAL;
        } else {
          mentions[mention + Mention.NextUse] = values[value + Value.FirstUse];
          values[value + Value.FirstUse] = operand;
        }
      }
      if (virtuals === 2 && fn.isCopy(instruction)) this.copies.push(instruction);
      position += STEP;
    }
    return position;
  }

  /** Where a block starts. It ends where the next by number starts. */
  top(block: number): number {
    return this.tops[block];
  }

  /** Whether a register is virtual and has exactly one definition. Nothing else is renamed. */
  isSingle(register: Register): boolean {
    return register >= FIRST_VIRTUAL && register < this.count && this.definition(register) >= 0;
  }

  definition(register: Register): Operand {
    return this.values[register * Value.Stride + Value.Definition] as Operand;
  }

  firstUse(register: Register): Operand {
    return this.values[register * Value.Stride + Value.FirstUse] as Operand;
  }

  nextUse(use: Operand): Operand {
    return this.mentions[use * Mention.Stride + Mention.NextUse] as Operand;
  }

  instructionOf(operand: Operand): Instruction {
    return this.mentions[operand * Mention.Stride + Mention.Instruction] as Instruction;
  }

  positionOf(operand: Operand): number {
    return this.mentions[operand * Mention.Stride + Mention.Position];
  }

  /** Whether a value is better made again than copied: it is a constant, or undefined. */
  isRemade(register: Register): boolean {
    if (!this.isSingle(register)) return false;
    const definition = this.instructionOf(this.definition(register));
    return this.fn.has(definition, Trait.Rematerializable) || this.fn.opcode(definition) === Generic.Undefined;
  }

  /**
   * Makes an instruction that gives `to` the value of `from`. It takes the place of one use of `from`, so a constant's
   * list is shortened by one, and from then on tells only how many uses are left.
   */
  transfer(to: Register, from: Register): Instruction {
    const { fn } = this;
    if (!this.isRemade(from)) return fn.createCopy(to, from);
    const original = this.instructionOf(this.definition(from));
    const repeat = fn.clone(original);
    fn.setRegister(fn.firstOperand(repeat), to);
    this.values[from * Value.Stride + Value.FirstUse] = this.nextUse(this.firstUse(from));
    if (this.firstUse(from) === NO_OPERAND) fn.remove(original);
    return repeat;
  }

  /** Makes every mention of a register name its `heir` instead, which also gets the source's name unless it has one. */
  rename(register: Register, heir: Register): void {
    const { fn } = this;
    const { registerNames } = fn;
    fn.setRegister(this.definition(register), heir);
    for (let use = this.firstUse(register); use !== NO_OPERAND; use = this.nextUse(use)) fn.setRegister(use, heir);
    if (registerNames.size === 0) return;
    const name = registerNames.get(register);
    registerNames.delete(register);
    if (name !== undefined && !registerNames.has(heir)) registerNames.set(heir, name);
  }

  /**
   * Deletes the copies between virtual registers. In SSA form both sides of one hold the same value wherever either is
   * live, so they never interfere; and afterwards each value has one name, so that any overlap is an interference.
   */
  propagateCopies(): void {
    const { fn, copies } = this;
    const originals = new Set<Register>();
    for (let i = 0; i < copies.length; i++) {
      const chain: Register[] = [];
      let original = fn.registerAt(copies[i], 0);
      for (let copy = copies[i]; this.isRemovableCopy(copy); copy = this.instructionOf(this.definition(original))) {
        chain.push(original);
        original = fn.registerAt(copy, 1);
        fn.remove(copy);
      }
      for (let link = 0; link < chain.length; link++) {
        this.rename(chain[link], original);
        this.relink(this.firstUse(chain[link]), original);
        originals.add(original);
      }
    }
    for (const original of originals) {
      const first = this.firstUse(original);
      this.values[original * Value.Stride + Value.FirstUse] = NO_OPERAND;
      this.relink(first, original);
    }
  }

  private isRemovableCopy(copy: Instruction): boolean {
    const { fn } = this;
    if (!fn.isCopy(copy) || fn.blockOf(copy) === NO_BLOCK) return false;
    return this.isSingle(fn.registerAt(copy, 0)) && this.isSingle(fn.registerAt(copy, 1));
  }

  /** Adds a list of uses to a register's, without those in deleted instructions. */
  private relink(first: Operand, register: Register): void {
    for (let use = first; use !== NO_OPERAND;) {
      const next = this.nextUse(use);
      if (this.fn.blockOf(this.instructionOf(use)) !== NO_BLOCK) {
        this.mentions[use * Mention.Stride + Mention.NextUse] = this.firstUse(register);
        this.values[register * Value.Stride + Value.FirstUse] = use;
      }
      use = next;
    }
  }
}
