// Dominator-based value numbering (Briggs, Cooper and Simpson, 1997), on top of the simplifier: one walk down the
// dominator tree simplifies each instruction, then looks for its answer among the branches that led here, the
// memory accesses before it and the equal instructions that dominate it.
import type { DominatorTree } from '@spillway/cfg';
import {
  Attribute,
  isCommutative,
  NO_VALUE,
  Op,
  voidType,
  type Block,
  type IrFunction,
  type Value,
} from '@spillway/ir';
import { Simplifier } from '../algebra/simplify.js';
import type { LinkingOptions } from '../analysis/definitions.js';
import { flowOf, type Flow } from '../analysis/flow.js';
import { Table } from '../analysis/table.js';
import { AvailableLoads } from './available-loads.js';
import { BranchFacts } from './branch-facts.js';

/** Chained hashing. Each chain runs from the latest instruction to the earliest. */
const buckets = new Table(NO_VALUE);
const nextInBucket = new Table(NO_VALUE);

/** Simplifies, and removes computations, comparisons and loads whose result is already at hand. */
export function numberValues(fn: IrFunction, options: LinkingOptions = {}): boolean {
  const flow = flowOf(fn);
  return new ValueNumbering(flow, options).run(flow.dominators.preorder, 0);
}

function isSameOrder(first: readonly Block[], second: readonly Block[]): boolean {
  return first.every((block, index) => block === second[index]);
}

class ValueNumbering extends Simplifier {
  private readonly dominators: DominatorTree<Block>;
  private readonly facts: BranchFacts;
  private readonly loads: AvailableLoads;
  private readonly mask: number;

  constructor(flow: Flow, options: LinkingOptions) {
    super(flow, options);
    this.dominators = flow.dominators;
    this.facts = new BranchFacts(flow);
    this.loads = new AvailableLoads(flow, this.replacements);
    this.mask = -1 >>> Math.clz32((flow.fn.valueCount >> 1) | 1);
    buckets.clear();
  }

  protected override enter(block: Block): void {
    this.facts.enter(block);
  }

  protected override findEqual(instruction: Value, op: Op): Value {
    const { fn } = this;
    if (op <= Op.Phi) {
      const decided = op === Op.ICmp ? this.facts.decideComparison(instruction) : NO_VALUE;
      return decided !== NO_VALUE ? decided : this.number(instruction, op);
    }
    if (op === Op.Load) return this.loads.valueOf(instruction);
    if (op === Op.Store) this.loads.noteStore(instruction);
    else if (op === Op.Branch || op === Op.Switch) {
      if (this.facts.decideBranch(instruction)) this.replacements.count++;
    } else if (op === Op.Call) {
      const isPure = fn.callAttributes(instruction) & Attribute.ReadNone && fn.type(instruction) !== voidType;
      if (isPure && !this.passesMemory(instruction)) return this.number(instruction, op);
    }
    return NO_VALUE;
  }

  private passesMemory(call: Value): boolean {
    return this.fn.callSite(call).signature.parameters.some(({ byValue }) => byValue !== undefined);
  }

  /** The equal instruction that dominates this one. If there is none, this one is noted for those to come. */
  private number(instruction: Value, op: Op): Value {
    const { fn } = this;
    const block = fn.blockOf(instruction);
    const bucket = this.hash(instruction, op === Op.Phi ? block : op) & this.mask;
    // The walk has left for good the subtree of a block that does not dominate this one.
    let head = buckets.get(bucket);
    while (head !== NO_VALUE && !this.dominators.dominates(fn.blockOf(head), block)) head = nextInBucket.get(head);
    for (let earlier = head; earlier !== NO_VALUE; earlier = nextInBucket.get(earlier)) {
      if (!this.areEqual(earlier, instruction)) continue;
      fn.setFlags(earlier, fn.flags(earlier) & fn.flags(instruction));
      return earlier;
    }
    nextInBucket.set(instruction, head);
    buckets.set(bucket, instruction);
    return NO_VALUE;
  }

  /** Does not depend on the order of the operands. Every step stays a small integer, which needs no allocation. */
  private hash(instruction: Value, seed: number): number {
    const { fn } = this;
    let hash = seed;
    for (let index = fn.operandCount(instruction) - 1; index >= 0; index--) {
      const operand = fn.operand(instruction, index);
      const low = operand & 0x3fff;
      hash = (hash + operand + low * low) & 0x1fffffff;
    }
    return hash ^ (hash >> 9);
  }

  private areEqual(a: Value, b: Value): boolean {
    const { fn } = this;
    const op = fn.op(a);
    const count = fn.operandCount(a);
    if (op !== fn.op(b) || fn.type(a) !== fn.type(b) || count !== fn.operandCount(b)) return false;
    if (op === Op.Phi) {
      if (fn.blockOf(a) !== fn.blockOf(b) || !isSameOrder(fn.phiBlocks(a), fn.phiBlocks(b))) return false;
    } else if (op !== Op.Call && fn.immediate(a) !== fn.immediate(b)) return false;
    if (isCommutative(op) && fn.operand(a, 0) === fn.operand(b, 1)) return fn.operand(a, 1) === fn.operand(b, 0);
    for (let index = 0; index < count; index++) if (fn.operand(a, index) !== fn.operand(b, index)) return false;
    return true;
  }
}
