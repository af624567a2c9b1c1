import { Scratch } from '@spillway/dataflow';
import {
  type Block,
  FIRST_VIRTUAL,
  type Instruction,
  type MachineFunction,
  NO_INSTRUCTION,
  type Register,
  rematerializableDefinitions,
  Role,
} from '@spillway/mir';

/** Against a load or a store of its own, which costs 1. */
const MEMORY_OPERAND_COST = 0.75;
const REMATERIALIZATION_COST = 0.4;

/** In place of an instruction. */
const UNSEEN = -2;
const BROKEN = -3;

const mentionMemory = new Scratch();

/** What it would cost to keep each value out of registers. */
export class SpillCosts {
  /** By register: the work that spilling adds, weighted by how often it would run. */
  readonly weights: number[] = [];
  private readonly definitions: Int32Array;
  /** By register: its latest mention, as long as its mentions are an unbroken run that starts with a definition. */
  private readonly mentions: Int32Array;

  constructor(private readonly fn: MachineFunction) {
    const { registerCount } = fn;
    this.definitions = rematerializableDefinitions(fn);
    this.mentions = mentionMemory.filled(registerCount, UNSEEN);
    const remakings: number[] = [];
    for (let register = 0; register < registerCount; register++) {
      this.weights.push(0);
      remakings.push(0);
    }
    for (let block = 0 as Block; block < fn.blockCount; block++) this.scan(block, remakings);
    for (let register = FIRST_VIRTUAL; register < registerCount; register++) {
      if (this.isRematerializable(register))
        this.weights[register] = REMATERIALIZATION_COST * Math.max(0, remakings[register]);
    }
  }

  isRematerializable(register: Register): boolean {
    return this.definitions[register] !== NO_INSTRUCTION;
  }

  /** Whether every instruction of the value's life mentions it, so that spilling it would hardly free a register. */
  isBrief(register: Register): boolean {
    return this.mentions[register] >= 0;
  }

  /** `remakings` counts how much more often each register is read than written. */
  private scan(block: Block, remakings: number[]): void {
    const { fn, weights } = this;
    const frequency = fn.frequencies[block];
    for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
      const end = fn.endOperand(instruction);
      for (let operand = fn.firstOperand(instruction); operand < end; operand++) {
        const register = fn.register(operand);
        if (register < FIRST_VIRTUAL) continue;
        const role = fn.role(operand);
        const cost = role & Role.MayBeMemory && !fn.isCopy(instruction) ? MEMORY_OPERAND_COST * frequency : frequency;
        this.mention(register, instruction, role);
        if (role & Role.Use) {
          weights[register] += cost;
          remakings[register] += frequency;
        }
        if (role & Role.Def) {
          weights[register] += cost;
          remakings[register] -= frequency;
        }
      }
    }
  }

  private mention(register: Register, instruction: Instruction, role: Role): void {
    const latest = this.mentions[register];
    const isUnbroken =
      latest === UNSEEN ? (role & Role.Use) === 0 : latest === instruction || latest === this.fn.previous(instruction);
    this.mentions[register] = isUnbroken ? instruction : BROKEN;
  }
}
