import { IntegerPredicate, negatePredicate, NO_VALUE, Op, swapPredicate } from '@spillway/ir';
import type { Block, IrFunction, Value } from '@spillway/ir';
import { truth } from '../algebra/fold.js';
import type { Flow } from '../analysis/flow.js';
import { implies } from '../analysis/implication.js';
import { Table } from '../analysis/table.js';

/** In all that `block` dominates, some value compares thus with `bound`. */
interface Fact {
  readonly block: Block;
  readonly predicate: IntegerPredicate;
  readonly bound: Value;
  /** The index of the fact about the same value that was learnt before, or -1. */
  readonly earlier: number;
}

const MAX_FACTS_TRIED = 6;
const latestFacts = new Table<number>(-1);

/** What the branches on the way to a block say about values, during a preorder walk of the dominator tree. */
export class BranchFacts {
  private readonly fn: IrFunction;
  private readonly facts: Fact[] = [];
  /** The constants for false and true, once they are needed. */
  private readonly truths: (Value | undefined)[] = [undefined, undefined];
  private block = 0 as Block;

  constructor(private readonly flow: Flow) {
    this.fn = flow.fn;
    latestFacts.clear();
  }

  enter(block: Block): void {
    const { fn } = this;
    this.block = block;
    const sources = this.flow.predecessors[block];
    if (sources.length !== 1) return;
    const terminator = fn.last(sources[0]);
    const targets = fn.successors[sources[0]];
    if (fn.op(terminator) === Op.Branch && targets[0] !== targets[1]) {
      this.learnTruth(fn.operand(terminator, 0), targets[0] === block);
    }
  }

  private learnTruth(condition: Value, isTrue: boolean): void {
    const { fn } = this;
    this.learn(condition, IntegerPredicate.Eq, (this.truths[isTrue ? 1 : 0] ??= truth(fn, isTrue)));
    if (fn.op(condition) !== Op.ICmp) return;
    const predicate = isTrue ? fn.immediate(condition) : negatePredicate(fn.immediate(condition));
    const left = fn.operand(condition, 0);
    const right = fn.operand(condition, 1);
    this.learn(left, predicate, right);
    this.learn(right, swapPredicate(predicate), left);
  }

  private learn(value: Value, predicate: IntegerPredicate, bound: Value): void {
    if (this.fn.op(value) < Op.Parameter) return;
    latestFacts.set(value, this.facts.push({ block: this.block, predicate, bound, earlier: this.latest(value) }) - 1);
  }

  /** The latest fact about a value that holds here. All earlier ones hold too. */
  private latest(value: Value): number {
    const { facts } = this;
    const stored = latestFacts.get(value);
    let index = stored;
    while (index >= 0 && !this.flow.dominators.dominates(facts[index].block, this.block)) index = facts[index].earlier;
    if (index !== stored) latestFacts.set(value, index);
    return index;
  }

  /** The constant that a comparison must give here, or `NO_VALUE`. */
  decideComparison(comparison: Value): Value {
    const { fn, facts } = this;
    let index = this.latest(fn.operand(comparison, 0));
    for (let tried = 0; index >= 0 && tried < MAX_FACTS_TRIED; tried++, index = facts[index].earlier) {
      const { predicate, bound } = facts[index];
      const answer = implies(fn, predicate, bound, fn.immediate(comparison), fn.operand(comparison, 1));
      if (answer !== undefined) return truth(fn, answer);
    }
    return NO_VALUE;
  }

  /** Gives a branch or switch a constant operand, if its own is known here. */
  decideBranch(terminator: Value): boolean {
    const index = this.latest(this.fn.operand(terminator, 0));
    if (index < 0) return false;
    const { predicate, bound } = this.facts[index];
    if (predicate !== IntegerPredicate.Eq || this.fn.op(bound) !== Op.Constant) return false;
    this.fn.setOperand(terminator, 0, bound);
    return true;
  }
}
