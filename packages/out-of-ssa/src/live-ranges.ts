import { type Liveness, Scratch } from '@spillway/dataflow';
import {
  type Block,
  Generic,
  type Instruction,
  type MachineFunction,
  NO_INSTRUCTION,
  type Register,
  Role,
} from '@spillway/mir';
import { alternativeToTied, lastOperand } from './tied.js';
import { Webs } from './webs.js';

/** An instruction reads at its own position and writes at the next, which makes two positions. */
const WRITE = 1;
const STEP = 2;
const DEAD = 0;

const endMemory = new Scratch();

/** Gives each of the `related` registers a web of its own, in one walk from the end of the function to its start. */
export function findLiveRanges(fn: MachineFunction, liveness: Liveness, related: Int32Array): Webs {
  const walk = new BackwardWalk(fn, related);
  for (let block = (fn.blockCount - 1) as Block; block >= 0; block--) {
    walk.visit(block, liveness.liveIn(block), liveness.liveOut(block));
  }
  return walk.webs;
}

class BackwardWalk {
  readonly webs: Webs;
  /** By register: where the stretch that the walk is in ends, or `DEAD`. */
  private readonly ends: Int32Array;
  private position: number;

  constructor(
    private readonly fn: MachineFunction,
    private readonly related: Int32Array,
  ) {
    this.webs = new Webs(fn.registerCount);
    this.ends = endMemory.filled(fn.registerCount, DEAD);
    this.position = STEP * (fn.instructionCount + fn.blockCount);
  }

  visit(block: Block, liveIn: readonly Register[], liveOut: readonly Register[]): void {
    const { fn, ends } = this;
    for (let i = 0; i < liveOut.length; i++) ends[liveOut[i]] = this.position;
    let instruction = fn.last(block);
    for (
      ;
      instruction !== NO_INSTRUCTION && fn.opcode(instruction) !== Generic.Phi;
      instruction = fn.previous(instruction)
    ) {
      this.step(instruction);
    }
    // The phis all write at once, at a position of the block's own.
    const top = (this.position -= STEP);
    for (; instruction !== NO_INSTRUCTION; instruction = fn.previous(instruction)) {
      this.close(fn.registerAt(instruction, 0), top);
    }
    for (let i = 0; i < liveIn.length; i++) this.close(liveIn[i], top);
  }

  private step(instruction: Instruction): void {
    const { fn, ends, related } = this;
    const position = (this.position -= STEP);
    const first = fn.firstOperand(instruction);
    const end = fn.endOperand(instruction);
    for (let operand = first; operand < end; operand++) {
      if (!fn.isDef(operand) || related[fn.register(operand)] === 0) continue;
      this.close(fn.register(operand), fn.role(operand) & Role.EarlyClobber ? position : position + WRITE);
    }
    for (let operand = first; operand < end; operand++) {
      const register = fn.register(operand);
      if (related[register] === 0 || ends[register] !== DEAD || !fn.isUse(operand)) continue;
      ends[register] = position + (this.outlastsTiedCopy(instruction, register) ? STEP : WRITE);
    }
  }

  /** The copy into the result comes first, so the result cannot share a register with an operand that is not tied. */
  private outlastsTiedCopy(instruction: Instruction, register: Register): boolean {
    const { fn } = this;
    const last = lastOperand(fn, instruction);
    if ((fn.role(last) & Role.Tied) === 0) return false;
    return register !== fn.register(last) && register !== alternativeToTied(fn, instruction);
  }

  private close(register: Register, start: number): void {
    this.webs.prepend(register, start, Math.max(this.ends[register], start + 1));
    this.ends[register] = DEAD;
  }
}
