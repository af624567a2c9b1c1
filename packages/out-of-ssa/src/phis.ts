import {
  type Block,
  Generic,
  type Instruction,
  type MachineFunction,
  NO_INSTRUCTION,
  NO_REGISTER,
  Trait,
} from '@spillway/mir';
import { ParallelCopy } from './parallel-copy.js';
import type { Values } from './values.js';
import type { Webs } from './webs.js';

/** Copies may run ahead of a two-way branch if, for each time they are needed, this many run in vain: about a jump. */
const MAX_WASTED_COPIES = 2;

/** Replaces the phis by a parallel copy on each edge. */
export class PhiLowering {
  private readonly copy: ParallelCopy;

  constructor(
    private readonly fn: MachineFunction,
    private readonly values: Values,
    private readonly webs: Webs,
    /** Whether each web has become one register. */
    private readonly isRenamed: boolean,
  ) {
    this.copy = new ParallelCopy(fn, values);
  }

  run(): void {
    const { fn } = this;
    const { joins } = this.values;
    // Splitting waits until the end, because a new block has no position.
    const criticalJoins: Block[] = [];
    const criticalIndices: number[] = [];
    for (let i = 0; i < joins.length; i++) {
      const join = joins[i];
      for (let index = 0; index < fn.predecessors[join].length; index++) {
        if (this.lowerWithoutSplitting(join, index)) continue;
        criticalJoins.push(join);
        criticalIndices.push(index);
      }
    }
    for (let i = 0; i < criticalJoins.length; i++) {
      const join = criticalJoins[i];
      const from = fn.predecessors[join][criticalIndices[i]];
      this.gather(join, criticalIndices[i]);
      this.copy.emitAhead(fn.last(fn.splitEdge(from, fn.successorIndex(from, join))));
    }
    for (let i = 0; i < joins.length; i++) {
      while (fn.opcode(fn.first(joins[i])) === Generic.Phi) fn.remove(fn.first(joins[i]));
    }
  }

  private gather(join: Block, index: number): void {
    const { fn } = this;
    for (let phi = fn.first(join); fn.opcode(phi) === Generic.Phi; phi = fn.next(phi)) {
      this.copy.add(fn.registerAt(phi, 0), fn.registerAt(phi, index + 1));
    }
  }

  private lowerWithoutSplitting(join: Block, index: number): boolean {
    const { fn, copy } = this;
    this.gather(join, index);
    if (copy.size === 0) return true;
    const from = fn.predecessors[join][index];
    if (fn.predecessors[join].length === 1) copy.emitAhead(this.afterPhis(join));
    else if (this.fitsAheadOfBranch(from, join)) copy.emitAhead(this.endOf(from));
    else {
      copy.clear();
      return false;
    }
    return true;
  }

  private afterPhis(join: Block): Instruction {
    let instruction = this.fn.first(join);
    while (this.fn.opcode(instruction) === Generic.Phi) instruction = this.fn.next(instruction);
    return instruction;
  }

  /** Copies go ahead of a comparison too where they can, since processors fuse it with a branch that follows at once. */
  private endOf(block: Block): Instruction {
    const { fn } = this;
    const terminator = fn.last(block);
    const previous = fn.previous(terminator);
    if (previous === NO_INSTRUCTION || fn.successors[block].length === 1) return terminator;
    if (fn.opcode(previous) < Generic.FirstOfTarget || fn.has(previous, Trait.Call)) return terminator;
    for (let operand = fn.firstOperand(previous); operand < fn.endOperand(previous); operand++) {
      if (fn.isDef(operand)) return terminator;
    }
    return this.copy.disturbs(previous) ? terminator : previous;
  }

  private fitsAheadOfBranch(from: Block, join: Block): boolean {
    const { fn, copy } = this;
    const successors = fn.successors[from];
    if (successors.length > 2 || copy.disturbs(fn.last(from))) return false;
    if (successors.length === 1) return true;
    const side = successors[0] === join ? 0 : 1;
    const probability = fn.probabilities[from][side];
    if (copy.size * (1 - probability) > MAX_WASTED_COPIES * probability) return false;
    return !this.harms(from, successors[1 - side]);
  }

  /** Whether the copy writes a register that matters on the way to the branch's other side: the lost-copy problem. */
  private harms(from: Block, other: Block): boolean {
    const { fn, copy, webs } = this;
    for (let i = 0; i < copy.size; i++) {
      const member = webs.memberAt(copy.destination(i), this.values.top(other));
      if (this.isRenamed ? member !== NO_REGISTER : member === copy.destination(i)) return true;
    }
    if (fn.opcode(fn.first(other)) !== Generic.Phi) return false;
    const index = fn.predecessorIndex(from, other);
    for (let phi = fn.first(other); fn.opcode(phi) === Generic.Phi; phi = fn.next(phi)) {
      if (copy.writes(fn.registerAt(phi, index + 1))) return true;
    }
    return false;
  }
}
