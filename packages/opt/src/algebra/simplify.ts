import { Flag, isConstantOp, NO_BLOCK, NO_VALUE, Op } from '@spillway/ir';
import type { Block, IrFunction, Type, Value } from '@spillway/ir';
import type { LinkingOptions } from '../analysis/definitions.js';
import { flowOf, type Flow } from '../analysis/flow.js';
import { Marks } from '../analysis/table.js';
import { Replacements } from '../edit/replacements.js';
import { loadConstant } from './constant-memory.js';
import { fold } from './fold.js';
import { Match, type Emitter } from './match.js';
import { rulesFor } from './rule-index.js';

/** How deeply rules may apply to what other rules made. */
const MAX_DEPTH = 12;
const MAX_INSERTIONS_SKIPPED = 32;

/** The blocks that have gained something other than phis. In the rest, the walk leaps from user to user. */
const extendedBlocks = new Marks();

/**
 * Whether a value is at hand everywhere and is never poison. Masking `undef` gives defined bits, as when a bit-field of a
 * fresh variable is set; but the rules drop a mask that a flag such as `nsw` makes needless, even where the flag is untrue.
 */
function canStandForUndef(fn: IrFunction, value: Value): boolean {
  return isConstantOp(fn.op(value)) || fn.isStaticAlloca(value);
}

/** Folds constants and applies the algebraic rules, in one walk that meets definitions before their uses. */
export function simplify(fn: IrFunction, options: LinkingOptions = {}): boolean {
  return simplifyFrom(fn, options, 0);
}

/**
 * Clears up after a pass that has added to simplified code. It looks only at phis, at the values from `firstNew` on,
 * and at the users of what it replaces. An instruction that it passes by is as right as it was.
 */
export function simplifyFrom(fn: IrFunction, options: LinkingOptions, firstNew: number): boolean {
  const flow = flowOf(fn);
  return new Simplifier(flow, options).run(flow.order, firstNew);
}

export class Simplifier implements Emitter {
  protected readonly fn: IrFunction;
  protected readonly replacements: Replacements;
  /** One for each rule that is in the middle of making its result. */
  private readonly matches: Match[] = [];
  private depth = 0;

  constructor(
    protected readonly flow: Flow,
    private readonly options: LinkingOptions,
  ) {
    this.fn = flow.fn;
    this.replacements = new Replacements(flow.fn);
  }

  /** Visits, in `order`, what `simplifyFrom` describes: with a `firstNew` of 0, everything. */
  run(order: readonly Block[], firstNew: number): boolean {
    const { fn, replacements } = this;
    extendedBlocks.clear();
    for (let value = firstNew as Value, end = firstNew > 0 ? fn.valueCount : 0; value < end; value++) {
      if (fn.op(value) !== Op.Phi && fn.blockOf(value) !== NO_BLOCK) extendedBlocks.add(fn.blockOf(value));
    }
    for (let position = 0; position < order.length; position++) {
      const block = order[position];
      this.enter(block);
      this.visitBlock(block, firstNew, firstNew === 0 || extendedBlocks.has(block));
    }
    if (replacements.count === 0) return false;
    // Only a phi can be met before its operands, which come round a loop.
    for (let position = 0; position < order.length && this.flow.hasLoops; position++) {
      let phi = fn.first(order[position]);
      for (; fn.op(phi) === Op.Phi; phi = fn.next(phi)) replacements.resolveOperands(phi);
    }
    return true;
  }

  private visitBlock(block: Block, firstNew: number, isExtended: boolean): void {
    const { fn, replacements } = this;
    for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) {
      if (!isExtended && fn.op(each) !== Op.Phi) each = replacements.nextUser(each);
      if (each === NO_VALUE) return;
      if (replacements.resolveOperands(each) || each >= firstNew || fn.op(each) === Op.Phi) this.visit(each);
    }
  }

  protected enter(_block: Block): void {}

  /** An earlier value that is known to equal this instruction, which no rule could improve; or `NO_VALUE`. */
  protected findEqual(_instruction: Value, _op: Op): Value {
    return NO_VALUE;
  }

  emit(before: Value, op: Op, type: Type, a: Value, b: Value, c: Value, immediate: number, flags: Flag): Value {
    const { fn, replacements } = this;
    const constant = op < Op.Phi ? fold(fn, op, type, immediate, a, b, c) : NO_VALUE;
    if (constant !== NO_VALUE) return constant;
    const instruction = fn.create(op, type, a, b, c);
    fn.setImmediate(instruction, immediate);
    fn.setFlags(instruction, flags);
    fn.setLocation(instruction, fn.location(before));
    fn.insert(instruction, fn.blockOf(before), before);
    this.visit(instruction);
    return replacements.resolve(instruction);
  }

  private visit(instruction: Value): void {
    const op = this.fn.op(instruction);
    let better = op <= Op.PtrAdd ? this.applyRules(instruction, op) : this.improve(instruction, op);
    if (better === NO_VALUE) better = this.findEqual(instruction, op);
    if (better !== NO_VALUE) this.replacements.replace(instruction, better);
  }

  /** Simplifies what is not arithmetic. */
  private improve(instruction: Value, op: Op): Value {
    if (op > Op.MemMove) return NO_VALUE;
    if (op === Op.Load) return loadConstant(this.fn, instruction, this.fn.operand(instruction, 0), this.options);
    if (op === Op.Phi) return this.onlyIncoming(instruction);
    if (op >= Op.MemCopy) return this.applyRules(instruction, op);
    return op === Op.ExtractValue || op === Op.ExtractElement ? this.member(instruction) : NO_VALUE;
  }

  private applyRules(instruction: Value, op: Op): Value {
    const { fn, depth } = this;
    const chosen = op === Op.Select ? this.chosenArm(instruction) : NO_VALUE;
    if (chosen !== NO_VALUE || depth === MAX_DEPTH) return chosen;
    const m = (this.matches[depth] ??= new Match(fn, this));
    m.load(instruction, op);
    if (op !== Op.Select && m.hasUndefined) m.defineOperands();
    if (m.inner <= Op.Global && op < Op.Phi) {
      const constant = fold(fn, op, m.type, m.immediate, m.a, m.b, m.c);
      if (constant !== NO_VALUE) return constant;
    }
    const rules = rulesFor(op, m.inner);
    const rule = rules && m.findRule(rules);
    if (rule === undefined) return NO_VALUE;
    this.depth = depth + 1;
    const result = rule.result(m);
    this.depth = depth;
    return result;
  }

  private chosenArm(select: Value): Value {
    const { fn } = this;
    const condition = fn.operand(select, 0);
    const ifTrue = fn.operand(select, 1);
    const ifFalse = fn.operand(select, 2);
    if (fn.op(condition) === Op.Constant) return fn.low(condition) === 0 ? ifFalse : ifTrue;
    if (ifTrue === ifFalse) return ifTrue;
    const defined = fn.op(ifFalse) === Op.Undef ? ifTrue : fn.op(ifTrue) === Op.Undef ? ifFalse : NO_VALUE;
    if (defined === NO_VALUE || canStandForUndef(fn, defined)) return defined;
    return this.emit(select, Op.Freeze, fn.type(select), defined, NO_VALUE, NO_VALUE, 0, Flag.None);
  }

  /** The one value that a phi chooses, apart from itself and from an `undef` that this value can stand for. */
  private onlyIncoming(phi: Value): Value {
    const { fn } = this;
    let only = NO_VALUE;
    let undefinedOperand = NO_VALUE;
    for (let index = fn.operandCount(phi) - 1; index >= 0; index--) {
      const operand = fn.operand(phi, index);
      if (operand === phi || operand === only) continue;
      if (fn.op(operand) === Op.Undef) undefinedOperand = operand;
      else if (only !== NO_VALUE) return NO_VALUE;
      else only = operand;
    }
    if (only === NO_VALUE) return undefinedOperand;
    return undefinedOperand === NO_VALUE || canStandForUndef(fn, only) ? only : NO_VALUE;
  }

  /** The member or lane that an extraction gives, if the aggregate or vector was put together in sight. */
  private member(extraction: Value): Value {
    const { fn } = this;
    const isLane = fn.op(extraction) === Op.ExtractElement;
    const indexOf = (access: Value, operand: number): number => {
      if (!isLane) return fn.immediate(access);
      return fn.isSmallConstant(fn.operand(access, operand)) ? fn.low(fn.operand(access, operand)) : -1;
    };
    const wanted = indexOf(extraction, 1);
    let whole = fn.operand(extraction, 0);
    if (wanted < 0 || wanted >= fn.type(whole).count) return NO_VALUE;
    for (let skipped = 0; skipped < MAX_INSERTIONS_SKIPPED; skipped++) {
      if (isConstantOp(fn.op(whole))) return fn.constantMember(whole, wanted);
      if (fn.op(whole) !== (isLane ? Op.InsertElement : Op.InsertValue) || indexOf(whole, 2) < 0) break;
      if (indexOf(whole, 2) === wanted) return fn.operand(whole, 1);
      whole = fn.operand(whole, 0);
    }
    return NO_VALUE;
  }
}
