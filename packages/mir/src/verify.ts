import { DominatorTree, reversePostorder } from '@spillway/cfg';
import type { MachineFunction } from './function.js';
import {
  Anchor,
  ENTRY,
  Generic,
  NO_INSTRUCTION,
  Role,
  Trait,
  type Block,
  type Instruction,
  type Operand,
} from './instructions.js';
import { FIRST_VIRTUAL, type RegisterMask } from './registers.js';
import { printBlockLabel, printInstruction, printRegister } from './text/print-function.js';
import type { Syntax } from './text/syntax.js';

/** A function breaks a rule of the machine IR. */
export class VerificationError extends Error {
  override readonly name: string = 'VerificationError';
}

/** What `verifyFunction` should expect. */
export interface VerifyOptions {
  /** Each virtual register has one definition, which dominates its uses. Otherwise there is no phi or tied operand. */
  readonly ssa?: boolean;
  /** Registers have been allocated: none is virtual, and physical ones live across blocks. */
  readonly allocated?: boolean;
  /** Registers that may be read with no definition, such as a stack pointer. */
  readonly reserved?: RegisterMask;
  readonly syntax?: Syntax;
}

/** Throws a `VerificationError` at the first broken rule. It is for a function whose blocks are not yet laid out. */
export function verifyFunction(fn: MachineFunction, options: VerifyOptions = {}): void {
  const verifier = new Verifier(fn, options);
  verifier.graph();
  for (let block = 0 as Block; block < fn.blockCount; block++) verifier.block(block);
  if (options.ssa === true) verifier.dominance();
}

const PROBABILITY_TOLERANCE = 1e-3;

class Verifier {
  /** By virtual register: its latest definition so far. */
  private readonly definitions: Int32Array;
  /** By instruction: a number that grows along a block. */
  private readonly ranks: Int32Array;
  private readonly isSsa: boolean;
  private readonly isAllocated: boolean;
  private definedPhysical: RegisterMask = 0;

  constructor(
    private readonly fn: MachineFunction,
    private readonly options: VerifyOptions,
  ) {
    this.definitions = new Int32Array(fn.registerCount).fill(NO_INSTRUCTION);
    this.ranks = new Int32Array(fn.instructionCount);
    this.isSsa = options.ssa === true;
    this.isAllocated = options.allocated === true;
  }

  graph(): void {
    const { fn } = this;
    if (fn.blockCount === 0) throw new VerificationError(`${fn.name}: it has no blocks`);
    const edges = new Set<number>();
    for (let block = 0 as Block; block < fn.blockCount; block++) this.edgesFrom(block, edges);
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      for (const from of fn.predecessors[block]) {
        if (!edges.delete(from * fn.blockCount + block)) this.failIn(block, 'it lists a predecessor that has no edge');
      }
    }
    for (const edge of edges) this.failIn((edge % fn.blockCount) as Block, 'a predecessor is missing from its list');
    if (fn.predecessors[ENTRY].length > 0) this.failIn(ENTRY, 'an edge leads to the entry block');
    const reached = new Set(reversePostorder(fn));
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      if (!reached.has(block)) this.failIn(block, 'it cannot be reached');
    }
    for (const { block, entries } of fn.jumpTables) {
      const count = fn.successors[block]?.length ?? 0;
      if (entries.some((edge) => edge >= count)) this.failIn(block, 'its jump table names an edge that it lacks');
    }
  }

  private edgesFrom(block: Block, edges: Set<number>): void {
    const { fn } = this;
    const probabilities = fn.probabilities[block];
    for (const to of fn.successors[block]) {
      if (!(to >= 0 && to < fn.blockCount)) this.failIn(block, `its successor ${to} is not a block`);
      if (edges.has(block * fn.blockCount + to)) this.failIn(block, 'it names a successor twice');
      edges.add(block * fn.blockCount + to);
    }
    if (probabilities.length !== fn.successors[block].length) this.failIn(block, 'an edge has no probability');
    const sum = probabilities.reduce((total, probability) => total + probability, 0);
    if (probabilities.length > 0 && !(Math.abs(sum - 1) < PROBABILITY_TOLERANCE)) {
      this.failIn(block, `the probabilities of its edges sum to ${sum}`);
    }
    if (!(fn.frequencies[block] >= 0)) this.failIn(block, `its frequency is ${fn.frequencies[block]}`);
  }

  block(block: Block): void {
    const { fn } = this;
    const last = fn.last(block);
    if (last === NO_INSTRUCTION || !fn.has(last, Trait.Terminator)) this.failIn(block, 'it has no terminator');
    if (block === ENTRY && !this.isAllocated && fn.opcode(fn.first(block)) !== Generic.Entry) {
      this.failIn(block, `it does not open with 'entry'`);
    }
    this.definedPhysical = this.isAllocated ? ~0 : 0;
    for (let at = fn.first(block), rank = 0; at !== NO_INSTRUCTION; at = fn.next(at)) {
      this.ranks[at] = rank++;
      if (fn.blockOf(at) !== block) this.failIn(block, 'it holds an instruction of another block');
      if (at !== last && fn.has(at, Trait.Terminator)) this.fail(at, 'a terminator must be last in its block');
      this.operands(at);
      this.generic(at, block);
      this.traits(at, block);
    }
  }

  private operands(at: Instruction): void {
    const { fn } = this;
    let defined = 0;
    for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
      const register = fn.register(operand);
      this.role(at, operand);
      if ((fn.role(operand) & Role.InSlot) !== 0) {
        if (!this.isAllocated) this.fail(at, 'an operand is in a slot before allocation');
        if (register >= fn.frame.slots.length) this.fail(at, `there is no slot ${register}`);
      } else if (register < 0 || register >= fn.registerCount) this.fail(at, `there is no register ${register}`);
      else if (register >= FIRST_VIRTUAL) this.virtual(at, operand);
      else {
        const readable = this.definedPhysical | (this.options.reserved ?? 0);
        if (fn.isUse(operand) && (readable & (1 << register)) === 0) {
          this.failOn(at, operand, 'is read where its block has given it no value');
        }
        if (fn.isDef(operand)) defined |= 1 << register;
      }
    }
    if (!this.isAllocated) this.definedPhysical = (this.definedPhysical & ~fn.clobbers(at)) | defined;
  }

  private role(at: Instruction, operand: Operand): void {
    const { fn } = this;
    const role = fn.role(operand);
    if ((role & (Role.Use | Role.Def)) === 0) this.failOn(at, operand, 'is neither read nor written');
    if ((role & Role.EarlyClobber) !== 0 && !fn.isDef(operand)) this.failOn(at, operand, 'is early but not written');
    if ((role & Role.Tied) === 0) return;
    if (!this.isSsa) this.failOn(at, operand, 'is tied outside SSA form');
    if (operand !== fn.endOperand(at) - 1 || !fn.isDef(fn.firstOperand(at))) {
      this.failOn(at, operand, 'is tied, so it must be last and the first operand must be a definition');
    }
  }

  private virtual(at: Instruction, operand: Operand): void {
    const { fn, definitions } = this;
    if (this.isAllocated) this.failOn(at, operand, 'is still virtual');
    if (!fn.isDef(operand)) return;
    const register = fn.register(operand);
    if (fn.has(at, Trait.Terminator)) this.failOn(at, operand, 'is defined by a terminator');
    if (definitions[register] === at || (this.isSsa && definitions[register] !== NO_INSTRUCTION)) {
      this.failOn(at, operand, 'is defined twice');
    }
    definitions[register] = at;
  }

  private generic(at: Instruction, block: Block): void {
    const { fn } = this;
    switch (fn.opcode(at)) {
      case Generic.Copy:
        return this.transfer(at, 1);
      case Generic.Phi:
        if (!this.isSsa) this.fail(at, 'a phi stands outside SSA form');
        if (at !== fn.first(block) && fn.opcode(fn.previous(at)) !== Generic.Phi) {
          this.fail(at, 'phis must come first in their block');
        }
        return this.transfer(at, fn.predecessors[block].length);
      case Generic.Entry:
        if (at !== fn.first(ENTRY) && !this.isAllocated) this.fail(at, `only the function may open with 'entry'`);
        return;
      case Generic.Undefined:
        return this.transfer(at, 0);
      case Generic.Jump:
        if (at !== fn.last(block) || fn.successors[block].length !== 1) this.fail(at, 'a jump needs one successor');
    }
  }

  /** Checks for a destination and so many sources like it. */
  private transfer(at: Instruction, sources: number): void {
    const { fn } = this;
    if (fn.operandCount(at) !== sources + 1) this.fail(at, `it should have ${sources + 1} operands`);
    const to = fn.registerAt(at, 0);
    for (let index = 0; index <= sources; index++) {
      const operand = fn.operandAt(at, index);
      const from = fn.register(operand);
      if (fn.isDef(operand) !== (index === 0) || fn.isUse(operand) === (index === 0)) {
        this.failOn(at, operand, index === 0 ? 'should only be written' : 'should only be read');
      }
      if (this.isAllocated || to < FIRST_VIRTUAL || from < FIRST_VIRTUAL) continue;
      if (fn.classOf(from) !== fn.classOf(to) || fn.sizeOf(from) !== fn.sizeOf(to)) {
        this.failOn(at, operand, 'differs from the destination in class or size');
      }
    }
  }

  private traits(at: Instruction, block: Block): void {
    const { fn } = this;
    if (fn.has(at, Trait.Return) && fn.successors[block].length > 0) this.fail(at, 'a return has successors');
    if (fn.has(at, Trait.Rematerializable) && !this.isAllocated) {
      if (fn.operandCount(at) !== 1 || fn.isUse(fn.firstOperand(at)) || fn.clobbers(at) !== 0) {
        this.fail(at, 'to be rematerialised it must define one register and touch no other');
      }
    }
    const id = fn.anchorId(at);
    if (fn.anchor(at) === Anchor.Slot && id >= fn.frame.slots.length) this.fail(at, `there is no slot ${id}`);
    if (fn.anchor(at) === Anchor.JumpTable && id >= fn.jumpTables.length) this.fail(at, `there is no table ${id}`);
  }

  dominance(): void {
    const { fn, ranks } = this;
    const tree = new DominatorTree(fn);
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
        const isPhi = fn.opcode(at) === Generic.Phi;
        for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
          if (!fn.isUse(operand) || fn.register(operand) < FIRST_VIRTUAL) continue;
          const definition = this.definitions[fn.register(operand)] as Instruction;
          if (definition === NO_INSTRUCTION) this.failOn(at, operand, 'is never defined');
          const reader = isPhi ? fn.last(fn.predecessors[block][operand - fn.firstOperand(at) - 1]) : at;
          const from = fn.blockOf(definition);
          const to = fn.blockOf(reader);
          if (from === to ? ranks[definition] >= ranks[reader] : !tree.dominates(from, to)) {
            this.failOn(at, operand, 'is not defined on every path to here');
          }
        }
      }
    }
  }

  private failIn(block: Block, reason: string): never {
    throw new VerificationError(`${this.fn.name}, block ${printBlockLabel(this.fn, block)}: ${reason}`);
  }

  private fail(at: Instruction, reason: string): never {
    this.failIn(this.fn.blockOf(at), `in '${printInstruction(this.fn, at, this.options.syntax)}', ${reason}`);
  }

  private failOn(at: Instruction, operand: Operand, reason: string): never {
    this.fail(at, `${printRegister(this.fn, this.fn.register(operand), this.options.syntax)} ${reason}`);
  }
}
