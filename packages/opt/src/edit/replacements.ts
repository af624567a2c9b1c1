import { NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { Table } from '../analysis/table.js';

const standIns = new Table(NO_VALUE);

/** Gives `heir` the name of `value`, unless it has its own or is a constant. */
export function inheritName(fn: IrFunction, value: Value, heir: Value): void {
  if (fn.valueNames.size === 0 || fn.op(heir) <= Op.Parameter || fn.valueNames.has(heir)) return;
  const name = fn.valueNames.get(value);
  if (name !== undefined) fn.valueNames.set(heir, name);
}

/** Values that others now stand for. There are no use lists, so `apply` tells all users in one sweep. One at a time. */
export class Replacements {
  count: number = 0;

  constructor(private readonly fn: IrFunction) {
    standIns.clear();
  }

  /** Takes an instruction out of its block, and has its users use `standIn`. */
  replace(instruction: Value, standIn: Value): void {
    this.fn.remove(instruction);
    this.redirectUses(instruction, standIn);
  }

  redirectUses(value: Value, standIn: Value): void {
    const final = this.resolve(standIn);
    // A value can stand for itself only through a cycle of phis that nothing enters.
    standIns.set(value, final === value ? this.fn.undef(this.fn.type(value)) : final);
    inheritName(this.fn, value, final);
    this.count++;
  }

  resolve(value: Value): Value {
    let final = standIns.get(value);
    if (final === NO_VALUE) return value;
    if (standIns.get(final) === NO_VALUE) return final;
    for (let next = standIns.get(final); next !== NO_VALUE; next = standIns.get(final)) final = next;
    for (let link = value, next = standIns.get(link); next !== final; link = next, next = standIns.get(link)) {
      standIns.set(link, final);
    }
    return final;
  }

  /** The first instruction from `from` on in its block that uses a replaced value, or `NO_VALUE`. */
  nextUser(from: Value): Value {
    return this.count === 0 ? NO_VALUE : standIns.nextUser(this.fn, from);
  }

  /** Brings the operands of one instruction up to date, and tells whether any was not. */
  resolveOperands(instruction: Value): boolean {
    const isStale = this.count > 0 && standIns.hasOperandOf(this.fn, instruction);
    if (isStale) this.rewriteOperands(instruction);
    return isStale;
  }

  private rewriteOperands(instruction: Value): void {
    const { fn } = this;
    for (let index = fn.operandCount(instruction) - 1; index >= 0; index--) {
      const operand = fn.operand(instruction, index);
      if (standIns.get(operand) !== NO_VALUE) fn.setOperand(instruction, index, this.resolve(operand));
    }
  }

  /** Brings every operand up to date, and tells whether anything was replaced. */
  apply(): boolean {
    const { fn } = this;
    if (this.count === 0) return false;
    for (let block = 0 as Block, count = fn.blockCount; block < count; block++) {
      for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) {
        each = standIns.nextUser(fn, each);
        if (each === NO_VALUE) break;
        this.rewriteOperands(each);
      }
    }
    return true;
  }
}
