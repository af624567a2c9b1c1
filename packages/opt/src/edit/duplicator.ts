import { NO_BLOCK, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { flowOf } from '../analysis/flow.js';
import { mapIntegers, Table } from '../analysis/table.js';
import { SsaUpdater } from '../ssa/updater.js';
import { Copier } from './copier.js';
import { addBlockLike, copyIncoming, redirect, replaceWithJump } from './edges.js';

/** A value, its copies, and the operands that must choose among them. */
interface Family {
  readonly original: Value;
  /** The earliest is last. */
  readonly copies: Value[];
  /** Pairs of an instruction and the index of an operand. */
  readonly uses: number[];
}

/** The copies of each value, as a linked list. */
const latestCopies = new Table(NO_VALUE);
const earlierCopies = new Table(NO_VALUE);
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
    latestCopies.clear();
    familyIndexes.clear();
  }

  override copy(instruction: Value, block: Block, before: Value = NO_VALUE): Value {
    const copy = super.copy(instruction, block, before);
    earlierCopies.set(copy, latestCopies.get(instruction));
    latestCopies.set(instruction, copy);
    this.changed = true;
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
    const targets = fn.successors[twin];
    for (let index = 0; index < targets.length; index++) copyIncoming(fn, targets[index], block, twin);
    for (let index = 0; index < predecessors.length; index++) redirect(fn, predecessors[index], block, twin);
    return twin;
  }

  /** Makes the phis of `twin` take from `sources` the original values that those of `block` take from `models`. */
  enterFrom(block: Block, twin: Block, models: readonly Block[], sources: readonly Block[]): void {
    const { fn } = this;
    for (let phi = fn.first(block), copy = fn.first(twin); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
      const values = mapIntegers(models, (model) => fn.incoming(phi, model));
      fn.setIncoming(copy, sources.slice(), values);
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
    const { fn, families } = this;
    const flow = flowOf(fn);
    const { order } = flow;
    for (let position = 0; position < order.length; position++) {
      const block = order[position];
      let user = latestCopies.nextUser(fn, fn.first(block));
      for (; user !== NO_VALUE; user = latestCopies.nextUser(fn, fn.next(user))) this.noteUses(user, block);
    }
    const updater = new SsaUpdater(flow);
    families.sort((a, b) => a.copies[a.copies.length - 1] - b.copies[b.copies.length - 1]);
    for (let index = 0; index < families.length; index++) this.update(families[index], updater);
    return true;
  }

  private noteUses(user: Value, block: Block): void {
    const { fn } = this;
    const isPhi = fn.op(user) === Op.Phi;
    for (let index = fn.operandCount(user) - 1; index >= 0; index--) {
      const operand = fn.operand(user, index);
      if (!isPhi && fn.blockOf(operand) === block) continue;
      if (latestCopies.get(operand) !== NO_VALUE) this.familyOf(operand).uses.push(user, index);
    }
  }

  private familyOf(original: Value): Family {
    const { families } = this;
    if (familyIndexes.get(original) < 0) {
      const copies: Value[] = [];
      for (let copy = latestCopies.get(original); copy !== NO_VALUE; copy = earlierCopies.get(copy)) copies.push(copy);
      familyIndexes.set(original, families.push({ original, copies, uses: [] }) - 1);
    }
    return families[familyIndexes.get(original)];
  }

  private update({ original, copies, uses }: Family, updater: SsaUpdater): void {
    const { fn } = this;
    updater.begin(fn.type(original), original);
    for (let index = copies.length; index >= 0; index--) {
      const member = index === copies.length ? original : copies[index];
      // A block that can no longer be reached has been emptied.
      if (fn.blockOf(member) !== NO_BLOCK) updater.define(fn.blockOf(member), member);
    }
    for (let index = 0; index < uses.length; index += 2) {
      const user = uses[index] as Value;
      const reaching =
        fn.op(user) === Op.Phi
          ? updater.valueAtEnd(fn.phiBlocks(user)[uses[index + 1]])
          : updater.valueOnEntry(fn.blockOf(user));
      fn.setOperand(user, uses[index + 1], reaching);
    }
  }
}
