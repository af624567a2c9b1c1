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

/** Ends a list of uses. */
export const NO_OPERAND = -1 as Operand;
/** In place of the definer of a register that has several. */
const SEVERAL = -2;

/** An instruction reads at its own position and writes at the next. A block starts with a step for all its phis. */
const STEP = 2;

const definerMemory = new Scratch();
const definitionMemory = new Scratch();
const firstUseMemory = new Scratch();
const nextUseMemory = new Scratch();
const blockMemory = new Scratch();
const positionMemory = new Scratch();
const topMemory = new Scratch();

/** All that leaving SSA needs to know of a function, from one walk: where each value is made and where it is read. */
export class Values {
  /** The blocks that have phis. */
  readonly joins: Block[] = [];
  /** The instructions that have a `Tied` operand. */
  readonly tied: Instruction[] = [];
  private readonly copies: Instruction[] = [];
  /** By register. */
  private readonly definers: Int32Array;
  private readonly definitions: Int32Array;
  private readonly firstUses: Int32Array;
  /** By operand. */
  private readonly nextUses: Int32Array;
  private readonly blocks: Int32Array;
  private readonly positions: Int32Array;
  private readonly tops: Int32Array;
  private readonly count: number;

  constructor(private readonly fn: MachineFunction) {
    const { registerCount, operandTotal, blockCount } = fn;
    this.count = registerCount;
    this.definers = definerMemory.filled(registerCount, NO_INSTRUCTION);
    this.definitions = definitionMemory.take(registerCount);
    this.firstUses = firstUseMemory.filled(registerCount, NO_OPERAND);
    this.nextUses = nextUseMemory.take(operandTotal);
    this.blocks = blockMemory.take(operandTotal);
    this.positions = positionMemory.take(operandTotal);
    const tops = (this.tops = topMemory.take(blockCount + 1));
    tops[0] = 0;
    for (let block = 0 as Block; block < blockCount; block++) tops[block + 1] = this.scan(block);
    for (let i = 0; i < this.joins.length; i++) this.placePhis(this.joins[i]);
  }

  /** Returns the position at which the block ends. */
  private scan(block: Block): number {
    const { fn, definers, definitions, firstUses, nextUses, blocks, positions } = this;
    let position = this.tops[block] + STEP;
    let instruction = fn.first(block);
    if (fn.opcode(instruction) === Generic.Phi) this.joins.push(block);
    for (; instruction !== NO_INSTRUCTION; instruction = fn.next(instruction), position += STEP) {
      const end = fn.endOperand(instruction);
      let virtuals = 0;
      let role = 0;
      for (let operand = fn.firstOperand(instruction); operand < end; operand++) {
        const register = fn.register(operand);
        role = fn.role(operand);
        if (register < FIRST_VIRTUAL) continue;
        virtuals++;
        blocks[operand] = block;
        if (role & Role.Def) {
          positions[operand] = role & Role.EarlyClobber ? position : position + 1;
          definers[register] = definers[register] === NO_INSTRUCTION ? instruction : SEVERAL;
          definitions[register] = operand;
        } else {
          positions[operand] = position + 1;
          nextUses[operand] = firstUses[register];
          firstUses[register] = operand;
        }
      }
      if (role & Role.Tied) this.tied.push(instruction);
      else if (virtuals === 2 && fn.isCopy(instruction)) this.copies.push(instruction);
    }
    return position;
  }

  /** A phi writes at the top of its block, and reads at the ends of the predecessors. */
  private placePhis(join: Block): void {
    const { fn, blocks, positions, tops } = this;
    const predecessors = fn.predecessors[join];
    for (let phi = fn.first(join); fn.opcode(phi) === Generic.Phi; phi = fn.next(phi)) {
      const result = fn.firstOperand(phi);
      positions[result] = tops[join];
      for (let i = 0, use = result + 1; i < predecessors.length; i++, use++) {
        positions[use] = tops[(blocks[use] = predecessors[i]) + 1];
      }
    }
  }

  /** Where a block starts. It ends where the next by number starts. */
  top(block: number): number {
    return this.tops[block];
  }

  /** Whether a register is virtual and has exactly one definition. Nothing else is renamed. */
  isSingle(register: Register): boolean {
    return register >= FIRST_VIRTUAL && register < this.count && this.definers[register] >= 0;
  }

  definition(register: Register): Operand {
    return this.definitions[register] as Operand;
  }

  private definer(register: Register): Instruction {
    return this.definers[register] as Instruction;
  }

  firstUse(register: Register): Operand {
    return this.firstUses[register] as Operand;
  }

  nextUse(use: Operand): Operand {
    return this.nextUses[use] as Operand;
  }

  /** The block in which an operand is written or read. */
  blockOf(operand: Operand): Block {
    return this.blocks[operand] as Block;
  }

  /** Where a definition starts its value's life, or how far a use needs it to last. */
  positionOf(operand: Operand): number {
    return this.positions[operand];
  }

  /** Where a value's life starts. */
  startOf(register: Register): number {
    return this.positions[this.definitions[register]];
  }

  /** Where a value's life ends, if only the block that makes it reads it; otherwise 0. */
  localEndOf(register: Register): number {
    const { blocks, positions, nextUses } = this;
    const definition = this.definitions[register];
    const home = blocks[definition];
    let end = positions[definition] + 1;
    for (let use = this.firstUses[register]; use !== NO_OPERAND; use = nextUses[use]) {
      if (blocks[use] !== home) return 0;
      if (positions[use] > end) end = positions[use];
    }
    return end;
  }

  /** Makes a use last until its instruction has written its result. */
  prolong(use: Operand): void {
    this.positions[use]++;
  }

  /** Whether a value is better made again than copied: it is a constant, or undefined. */
  isRemade(register: Register): boolean {
    return this.isSingle(register) && this.isRepeatable(this.definers[register] as Instruction);
  }

  /** Whether a register has one definition, and would be copied and not made again. */
  isCopied(register: Register): boolean {
    return this.isSingle(register) && !this.isRepeatable(this.definers[register] as Instruction);
  }

  private isRepeatable(definer: Instruction): boolean {
    return this.fn.has(definer, Trait.Rematerializable) || this.fn.opcode(definer) === Generic.Undefined;
  }

  /**
   * Makes an instruction that gives `to` the value of `from`. It takes the place of one use of `from`, so a constant's
   * list is shortened by one, and from then on tells only how many uses are left.
   */
  transfer(to: Register, from: Register): Instruction {
    const { fn } = this;
    if (!this.isRemade(from)) return fn.createCopy(to, from);
    const original = this.definer(from);
    const repeat = fn.clone(original);
    fn.setRegister(fn.firstOperand(repeat), to);
    this.firstUses[from] = this.nextUse(this.firstUse(from));
    if (this.firstUse(from) === NO_OPERAND) fn.remove(original);
    return repeat;
  }

  /** Makes every mention of a register name its `heir` instead, which also gets the source's name unless it has one. */
  rename(register: Register, heir: Register): void {
    const { fn, nextUses } = this;
    const { registerNames } = fn;
    fn.setRegister(this.definition(register), heir);
    for (let use = this.firstUse(register); use !== NO_OPERAND; use = nextUses[use] as Operand)
      fn.setRegister(use, heir);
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
    if (copies.length === 0) return;
    const originals = new Set<Register>();
    for (let i = 0; i < copies.length; i++) {
      const chain: Register[] = [];
      let original = fn.registerAt(copies[i], 0);
      for (let copy = copies[i]; this.isRemovableCopy(copy); copy = this.definer(original)) {
        chain.push(original);
        original = fn.registerAt(copy, 1);
        fn.remove(copy);
        this.blocks[fn.operandAt(copy, 1)] = NO_BLOCK;
      }
      for (let link = 0; link < chain.length; link++) {
        this.rename(chain[link], original);
        this.relink(this.firstUse(chain[link]), original);
        originals.add(original);
      }
    }
    for (const original of originals) {
      const first = this.firstUse(original);
      this.firstUses[original] = NO_OPERAND;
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
      if (this.blocks[use] !== NO_BLOCK) {
        this.nextUses[use] = this.firstUse(register);
        this.firstUses[register] = use;
      }
      use = next;
    }
  }
}
