import { Scratch } from '@spillway/dataflow';
import type { SpillView } from '@spillway/interference';
import {
  type Block,
  type Instruction,
  type MachineFunction,
  NO_INSTRUCTION,
  NO_REGISTER,
  type Operand,
  type Register,
  type RegisterFile,
  Role,
} from '@spillway/mir';
import type { SpillCosts } from './costs.js';

/** In place of a group. */
const NOT_SPILLED = 0;
const REMATERIALIZED = -1;

const groupMemory = new Scratch();
const temporaryMemory = new Scratch();

/** The values that have lost their registers so far, and the temporaries that carry them to and from instructions. */
export class Spills implements SpillView {
  /** The spilled values that need a slot. */
  readonly stored: Register[] = [];
  isEmpty: boolean = true;
  temporaryCount: number = 0;
  /** By register: a name for the values that were spilled with it as one node, and so share a slot. */
  private readonly groups: Int32Array;
  private readonly temporaries: Int32Array;
  /** By temporary, from the first: the value that it carries, and where. */
  private readonly carried: Register[] = [];
  private readonly sites: Instruction[] = [];

  constructor(
    private readonly fn: MachineFunction,
    private readonly registers: RegisterFile,
    private readonly costs: SpillCosts,
  ) {
    this.groups = groupMemory.filled(fn.registerCount, NOT_SPILLED);
    this.temporaries = temporaryMemory.filled(fn.operandTotal, NO_REGISTER);
  }

  add(register: Register, group: Register): void {
    const isRemade = this.costs.isRematerializable(register);
    this.groups[register] = isRemade ? REMATERIALIZED : group;
    if (!isRemade) this.stored.push(register);
    this.isEmpty = false;
  }

  isOmitted(register: Register): boolean {
    return this.groups[register] !== NOT_SPILLED;
  }

  isRematerialized(register: Register): boolean {
    return this.groups[register] === REMATERIALIZED;
  }

  groupOf(register: Register): Register {
    return this.groups[register] as Register;
  }

  temporaryAt(operand: Operand): Register {
    return this.temporaries[operand] as Register;
  }

  /** The function's own register that a node stands for. */
  valueOf(node: Register): Register {
    return node < this.fn.registerCount ? node : this.carried[node - this.fn.registerCount];
  }

  /** The instruction that a temporary serves. */
  siteOf(temporary: Register): Instruction {
    return this.sites[temporary - this.fn.registerCount];
  }

  /** Decides afresh, for each mention of a spilled value, whether it works in memory or through a temporary. */
  planTemporaries(): void {
    const { fn } = this;
    this.temporaryCount = 0;
    for (let block = 0 as Block; block < fn.blockCount; block++) {
      for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
        if (this.isMentionedBy(instruction)) this.plan(instruction);
      }
    }
  }

  isMentionedBy(instruction: Instruction): boolean {
    const { fn } = this;
    const end = fn.endOperand(instruction);
    for (let operand = fn.firstOperand(instruction); operand < end; operand++) {
      if (this.isOmitted(fn.register(operand))) return true;
    }
    return false;
  }

  private plan(instruction: Instruction): void {
    const { fn, temporaries } = this;
    const staysInSlot =
      fn.isCopy(instruction) && this.shareSlot(fn.registerAt(instruction, 0), fn.registerAt(instruction, 1));
    let isMemoryTaken = false;
    for (let operand = fn.firstOperand(instruction); operand < fn.endOperand(instruction); operand++) {
      const register = fn.register(operand);
      if (!this.isOmitted(register)) continue;
      const twin = this.otherMention(instruction, operand);
      const mayBeMemory = (fn.role(operand) & Role.MayBeMemory) !== 0 && !this.isRematerialized(register);
      if (staysInSlot || (this.isRematerialized(register) && fn.isDef(operand))) temporaries[operand] = NO_REGISTER;
      else if (twin < operand) temporaries[operand] = temporaries[twin];
      else if (twin === operand && mayBeMemory && !isMemoryTaken && !this.isUpdatedInRun(instruction, operand)) {
        temporaries[operand] = NO_REGISTER;
        isMemoryTaken = true;
      } else {
        this.carried[this.temporaryCount] = register;
        this.sites[this.temporaryCount] = instruction;
        temporaries[operand] = fn.registerCount + this.temporaryCount++;
      }
    }
  }

  /** An update in memory loads and stores. Beside another mention, one of the two can stay in a register instead. */
  private isUpdatedInRun(instruction: Instruction, operand: Operand): boolean {
    const { fn } = this;
    const register = fn.register(operand);
    if (!fn.isDef(operand) || !fn.isUse(operand)) return false;
    // A temporary would take a spare register, where nothing may linger.
    if (this.registers.classes[fn.classOf(register)].spare.length > 0) return false;
    return this.mentions(fn.previous(instruction), register) || this.mentions(fn.next(instruction), register);
  }

  private mentions(instruction: Instruction, register: Register): boolean {
    const { fn } = this;
    if (instruction === NO_INSTRUCTION) return false;
    for (let operand = fn.firstOperand(instruction); operand < fn.endOperand(instruction); operand++) {
      if (fn.register(operand) === register) return true;
    }
    return false;
  }

  private shareSlot(a: Register, b: Register): boolean {
    return this.groups[a] > 0 && this.groups[a] === this.groups[b];
  }

  /** The first other operand with the same register, or else the operand itself. */
  private otherMention(instruction: Instruction, operand: Operand): Operand {
    const { fn } = this;
    for (let other = fn.firstOperand(instruction); other < fn.endOperand(instruction); other++) {
      if (other !== operand && fn.register(other) === fn.register(operand)) return other;
    }
    return operand;
  }
}
