import { appended } from '@spillway/cfg';
import { positionIn } from './edge-positions.js';
import { InstructionTable } from './instruction-table.js';
import { Generic, NO_BLOCK, NO_INSTRUCTION, Role, Trait, type Block, type Instruction } from './instructions.js';
import { FIRST_VIRTUAL, type Register, type RegisterMask } from './registers.js';

const CLASS_BITS = 8;
const CLASS_MASK = 0xff;

/** A piece of the stack frame. */
export interface Slot {
  readonly size: number;
  readonly align: number;
  /** Made by an allocator: its address is never taken. */
  readonly isSpill: boolean;
}

/** What a function needs of its stack frame. */
export class Frame {
  readonly slots: Slot[] = [];
  /** The most stack that any of its calls takes for arguments, and the alignment that they need beyond the usual. */
  outgoingSize: number = 0;
  outgoingAlign: number = 0;
  /** It needs a frame pointer, which allocators are then not offered. */
  hasPointer: boolean = false;
  /** It may keep things just below the stack pointer. */
  mayUseRedZone: boolean = true;

  addSlot(size: number, align: number, isSpill: boolean = false): number {
    return this.slots.push({ size, align, isSpill }) - 1;
  }
}

/**
 * A function of machine instructions, on a machine of any kind. It is also a `Graph` of its blocks.
 *
 * Every block can be reached and ends in one terminator. A physical register is live only inside one block, from
 * the instruction that defines it to a use soon after. Both hold until registers have been allocated.
 */
export class MachineFunction extends InstructionTable {
  /** No block is named twice. */
  readonly successors: Block[][] = [];
  readonly predecessors: Block[][] = [];
  /** Beside `successors`; each list sums to 1. */
  readonly probabilities: number[][] = [];
  /** How often each block runs for one entry to the function. */
  readonly frequencies: number[] = [];
  /** Each entry is a position in the `successors` of the block that jumps through the table. */
  readonly jumpTables: { block: Block; readonly entries: readonly number[] }[] = [];
  /** The blocks to emit, in order. Empty until they have been laid out. */
  layout: Block[] = [];
  /** The blocks to start on a boundary of so many bytes. */
  readonly alignments: Map<Block, number> = new Map();
  readonly frame: Frame = new Frame();
  /** The registers that its callers expect it to leave as they were. */
  preserved: RegisterMask = 0;
  /** How many times it was entered in a profile; -1 with no profile. */
  entryCount: number = -1;
  /** What the source called its values and blocks. Kept only when someone will look. */
  readonly registerNames: Map<Register, string> = new Map();
  readonly blockNames: Map<Block, string> = new Map();
  /** Lines for a reader of its assembly. */
  readonly notes: string[] = [];
  private readonly firsts: Instruction[] = [];
  private readonly lasts: Instruction[] = [];
  /** By virtual register: its size, and below that its class. */
  private readonly registerKinds: number[] = [];

  constructor(
    readonly name: string,
    /** Its index among the module's symbols, if it belongs to a module. */
    readonly symbol: number = -1,
    capacity: number = 32,
  ) {
    super(capacity);
  }

  /** Every register, physical or virtual, is below this. */
  get registerCount(): number {
    return FIRST_VIRTUAL + this.registerKinds.length;
  }

  /** Makes a virtual register whose value takes `size` bytes, a power of two, when spilled. */
  addRegister(registerClass: number = 0, size: number = 8): Register {
    return (FIRST_VIRTUAL + this.registerKinds.push((size << CLASS_BITS) | registerClass) - 1) as Register;
  }

  /** The index of a virtual register's class in the `RegisterFile`. */
  classOf(register: Register): number {
    return this.registerKinds[register - FIRST_VIRTUAL] & CLASS_MASK;
  }

  /** The bytes that a virtual register takes when spilled. */
  sizeOf(register: Register): number {
    return this.registerKinds[register - FIRST_VIRTUAL] >> CLASS_BITS;
  }

  /**
   * Whether two registers are virtual, and of one class and size.
   * @internal
   */
  areOfOneKind(a: Register, b: Register): boolean {
    const kinds = this.registerKinds;
    return a >= FIRST_VIRTUAL && b >= FIRST_VIRTUAL && kinds[a - FIRST_VIRTUAL] === kinds[b - FIRST_VIRTUAL];
  }

  get blockCount(): number {
    return this.firsts.length;
  }

  addBlock(frequency: number = 1): Block {
    this.lasts.push(NO_INSTRUCTION);
    this.successors.push([]);
    this.predecessors.push([]);
    this.probabilities.push([]);
    this.frequencies.push(frequency);
    return (this.firsts.push(NO_INSTRUCTION) - 1) as Block;
  }

  /** Adds an edge that is not there yet. */
  addEdge(from: Block, to: Block, probability: number = 1): void {
    const shares = this.probabilities[from];
    this.successors[from] = appended(this.successors[from], to);
    this.predecessors[to] = appended(this.predecessors[to], from);
    // `appended` must see lists of integers alone, or V8 would store block numbers as floats too.
    if (shares.length < 2) this.probabilities[from] = shares.length === 0 ? [probability] : [shares[0], probability];
    else shares.push(probability);
  }

  /** Where `to` stands among the successors of `from`, or -1. */
  successorIndex(from: Block, to: Block): number {
    return positionIn(this.successors[from], to);
  }

  /** Where `from` stands among the predecessors of `to`, or -1. */
  predecessorIndex(from: Block, to: Block): number {
    return positionIn(this.predecessors[to], from);
  }

  /** Puts a block that only jumps on the edge to a block's `index`th successor. Phis and jump tables stay right. */
  splitEdge(from: Block, index: number): Block {
    const to = this.successors[from][index];
    const middle = this.addBlock(this.frequencies[from] * this.probabilities[from][index]);
    this.successors[from][index] = middle;
    this.predecessors[middle] = [from];
    this.successors[middle] = [to];
    this.probabilities[middle] = [1];
    this.predecessors[to][this.predecessorIndex(from, to)] = middle;
    const jump = this.create(Generic.Jump, Trait.Terminator);
    this.setLocation(jump, this.location(this.last(from)));
    this.insert(jump, middle);
    return middle;
  }

  first(block: Block): Instruction {
    return this.firsts[block];
  }

  /** The terminator, once the block is complete. */
  last(block: Block): Instruction {
    return this.lasts[block];
  }

  next(instruction: Instruction): Instruction {
    return this.nexts[instruction] as Instruction;
  }

  previous(instruction: Instruction): Instruction {
    return this.previouses[instruction] as Instruction;
  }

  blockOf(instruction: Instruction): Block {
    return this.blocks[instruction] as Block;
  }

  /** Puts an instruction that is in no block ahead of `before`, or at the end of `block`. */
  insert(instruction: Instruction, block: Block, before: Instruction = NO_INSTRUCTION): void {
    const { nexts, previouses } = this;
    let after: number;
    if (before === NO_INSTRUCTION) {
      after = this.lasts[block];
      this.lasts[block] = instruction;
    } else {
      after = previouses[before];
      previouses[before] = instruction;
    }
    if (after === NO_INSTRUCTION) this.firsts[block] = instruction;
    else nexts[after] = instruction;
    this.blocks[instruction] = block;
    previouses[instruction] = after;
    nexts[instruction] = before;
  }

  /** Puts an instruction that is in no block ahead of another, and gives it the same location. */
  insertAhead(instruction: Instruction, before: Instruction): void {
    this.setLocation(instruction, this.location(before));
    this.insert(instruction, this.blockOf(before), before);
  }

  /** Takes an instruction out of its block. Its `next` and `previous` stay readable, so a walk can go on. */
  remove(instruction: Instruction): void {
    const { blocks, nexts, previouses } = this;
    const earlier = previouses[instruction] as Instruction;
    const later = nexts[instruction] as Instruction;
    if (earlier === NO_INSTRUCTION) this.firsts[blocks[instruction]] = later;
    else nexts[earlier] = later;
    if (later === NO_INSTRUCTION) this.lasts[blocks[instruction]] = earlier;
    else previouses[later] = earlier;
    blocks[instruction] = NO_BLOCK;
  }

  /** Makes a copy, in no block yet. */
  createCopy(destination: Register, source: Register): Instruction {
    const copy = this.create(Generic.Copy);
    this.addOperand(copy, destination, Role.Def | Role.MayBeMemory);
    this.addOperand(copy, source, Role.Use | Role.MayBeMemory);
    return copy;
  }
}
