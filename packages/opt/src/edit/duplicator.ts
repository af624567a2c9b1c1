import { NO_BLOCK, NO_VALUE, Op, voidType, type Block, type IrFunction, type Value } from '@spillway/ir';
import { flowOf } from '../analysis/flow.js';
import { mapIntegers, Table } from '../analysis/table.js';
import { SsaUpdater } from '../ssa/updater.js';
import { Copier } from './copier.js';
import { addBlockLike, copyIncoming, redirect, replaceWithJump } from './edges.js';

/** A value, its copies, and the operands that must choose among them. */
interface Family {
  readonly blocks: Block[];
  /** The original is first. */
  readonly members: Value[];
  /** Pairs of an instruction and the index of an operand. */
  readonly uses: number[];
}

const familyIndexes = new Table<number>(-1);

/**
 * Duplicates blocks within a function. Until `finish`, code outside a copy goes on naming the original values;
 * then each such use gets whichever definition reaches it. A copy must not itself be copied before that.
 */
export class Duplicator extends Copier {
  private readonly families: Family[] = [];
  private changed = false;

  constructor(private readonly fn: IrFunction) {
    super(fn, fn);
    Copier.forgetAll();
    familyIndexes.clear();
  }

  override copy(instruction: Value, block: Block, before: Value = NO_VALUE): Value {
    const { fn, families } = this;
    const copy = super.copy(instruction, block, before);
    this.changed = true;
    if (fn.type(copy) === voidType) return copy;
    if (familyIndexes.get(instruction) < 0) {
      familyIndexes.set(instruction, families.length);
      families.push({ blocks: [fn.blockOf(instruction)], members: [instruction], uses: [] });
    }
    const family = families[familyIndexes.get(instruction)];
    family.blocks.push(block);
    family.members.push(copy);
    return copy;
  }

  /** Gives `predecessors` a copy of `block` to themselves. With `onlyTarget`, the copy ends by jumping there. */
  peel(block: Block, predecessors: readonly Block[], onlyTarget: Block = NO_BLOCK): Block {
    const { fn } = this;
    const twin = addBlockLike(fn, block, 'copy');
    this.copyBlock(block, twin, (target) => target);
    this.enterFrom(block, twin, predecessors, predecessors);
    this.forgetBlock(block);
    if (onlyTarget !== NO_BLOCK) replaceWithJump(fn, twin, onlyTarget);
    for (const target of new Set(fn.successors[twin])) copyIncoming(fn, target, block, twin);
    for (const predecessor of predecessors) redirect(fn, predecessor, block, twin);
    return twin;
  }

  /** Makes the phis of `twin` take from `sources` the original values that those of `block` take from `models`. */
  enterFrom(block: Block, twin: Block, models: readonly Block[], sources: readonly Block[]): void {
    const { fn } = this;
    for (let phi = fn.first(block), copy = fn.first(twin); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
      const values = mapIntegers(models, (model) => fn.incoming(phi, model));
      fn.setIncoming(copy, [...sources], values);
      copy = fn.next(copy);
    }
  }

  /** Ends the copying of a block: later copies name its original values. */
  forgetBlock(block: Block): void {
    const { fn } = this;
    for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) Copier.forget(each);
  }

  /** Restores SSA form, and tells whether anything was copied. */
  finish(): boolean {
    if (!this.changed) return false;
    const { fn } = this;
    const flow = flowOf(fn);
    for (let position = 0; position < flow.order.length; position++) this.findUses(flow.order[position]);
    const updater = new SsaUpdater(flow);
    for (const { blocks, members, uses } of this.families) {
      if (uses.length === 0) continue;
      updater.begin(fn.type(members[0]), members[0]);
      for (let index = 0; index < members.length; index++) updater.define(blocks[index], members[index]);
      for (let index = 0; index < uses.length; index += 2) {
        const user = uses[index] as Value;
        const reaching =
          fn.op(user) === Op.Phi
            ? updater.valueAtEnd(fn.phiBlocks(user)[uses[index + 1]])
            : updater.valueOnEntry(fn.blockOf(user));
        fn.setOperand(user, uses[index + 1], reaching);
      }
    }
    return true;
  }

  private findUses(block: Block): void {
    const { fn, families } = this;
    for (let user = fn.first(block); user !== NO_VALUE; user = fn.next(user)) {
      for (let index = fn.operandCount(user) - 1; index >= 0; index--) {
        const family = familyIndexes.get(fn.operand(user, index));
        if (family < 0) continue;
        if (families[family].blocks[0] !== block || fn.op(user) === Op.Phi) families[family].uses.push(user, index);
      }
    }
  }
}
