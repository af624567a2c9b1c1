import { Flag, isConstantOp, NO_VALUE, Op, TypeKind } from '@spillway/ir';
import type { Block, IrFunction, Type, Value } from '@spillway/ir';
import { isPlainAccess } from '../analysis/alias.js';
import type { LinkingOptions } from '../analysis/definitions.js';
import { flowOf, type Flow } from '../analysis/flow.js';
import { Replacements } from '../edit/replacements.js';
import { arithmeticRules } from './arithmetic-rules.js';
import { bitwiseRules } from './bitwise-rules.js';
import { castRules } from './cast-rules.js';
import { comparisonRules } from './comparison-rules.js';
import { loadConstant } from './constant-memory.js';
import { fold } from './fold.js';
import { Match, type Emitter, type Rule } from './match.js';
import { memoryRules } from './memory-rules.js';

/** How deeply rules may apply to what other rules made. */
const MAX_DEPTH = 12;
const MAX_INSERTIONS_SKIPPED = 32;

let rulesByOp: Rule[][] | undefined;

/** The rules of each operation, in the order in which they are tried. */
function indexRules(): Rule[][] {
  const index = Array.from({ length: Op.Unreachable + 1 }, (): Rule[] => []);
  for (const group of [arithmeticRules, bitwiseRules, castRules, comparisonRules, memoryRules]) {
    for (const rule of group()) for (const op of rule.ops) index[op].push(rule);
  }
  return index;
}

/** Rules know only scalars of up to 64 bits. */
function suitsRules(type: Type): boolean {
  return type.kind < TypeKind.Vector && type.bits <= 64;
}

/** Folds constants and applies the algebraic rules, in one walk that meets definitions before their uses. */
export function simplify(fn: IrFunction, options: LinkingOptions = {}): boolean {
  const flow = flowOf(fn);
  return new Simplifier(flow, options).run(flow.order);
}

export class Simplifier implements Emitter {
  protected readonly fn: IrFunction;
  protected readonly replacements: Replacements;
  private readonly rules: Rule[][] = (rulesByOp ??= indexRules());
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

  run(order: readonly Block[]): boolean {
    const { fn } = this;
    for (let position = 0; position < order.length; position++) {
      this.enter(order[position]);
      for (let each = fn.first(order[position]); each !== NO_VALUE; each = fn.next(each)) this.visit(each);
    }
    // Operands that come round a loop were met before their definitions.
    return this.flow.hasLoops ? this.replacements.apply() : this.replacements.count > 0;
  }

  protected enter(_block: Block): void {}

  /** An earlier value that is known to equal this instruction, which no rule could improve; or `NO_VALUE`. */
  protected findEqual(_instruction: Value): Value {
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
    this.replacements.resolveOperands(instruction);
    let better = this.improve(instruction);
    if (better === NO_VALUE) better = this.findEqual(instruction);
    if (better !== NO_VALUE) this.replacements.replace(instruction, better);
  }

  private improve(instruction: Value): Value {
    const { fn } = this;
    const op = fn.op(instruction);
    if (op === Op.Phi) return this.onlyIncoming(instruction);
    if (op === Op.Load) {
      if (!isPlainAccess(fn, instruction)) return NO_VALUE;
      return loadConstant(fn, fn.type(instruction), fn.operand(instruction, 0), this.options);
    }
    if (op === Op.MemCopy || op === Op.MemMove) return this.applyRules(instruction);
    if (op >= Op.FrameAddress) return NO_VALUE;
    if (op === Op.ExtractValue || op === Op.ExtractElement) return this.member(instruction);
    if (op === Op.Select) {
      const chosen = this.chosenArm(instruction);
      if (chosen !== NO_VALUE) return chosen;
    }
    return op <= Op.PtrAdd ? this.applyRules(instruction) : NO_VALUE;
  }

  private applyRules(instruction: Value): Value {
    const { fn } = this;
    if (this.depth === MAX_DEPTH) return NO_VALUE;
    if (this.depth === this.matches.length) this.matches.push(new Match(fn, this));
    const m = this.matches[this.depth];
    if (fn.op(instruction) !== Op.Select) this.defineOperands(instruction);
    m.load(instruction);
    if (m.inner <= Op.Global && m.op < Op.Phi) {
      const constant = fold(fn, m.op, m.type, m.immediate, m.a, m.b, m.c);
      if (constant !== NO_VALUE) return constant;
    }
    if (!suitsRules(m.type) || !suitsRules(fn.type(m.a))) return NO_VALUE;
    if (m.x !== NO_VALUE && m.op !== Op.Bitcast && !suitsRules(fn.type(m.x))) return NO_VALUE;
    const rules = this.rules[m.op];
    for (let index = 0; index < rules.length; index++) {
      if (!rules[index].guard(m)) continue;
      this.depth++;
      const result = rules[index].result(m);
      this.depth--;
      return result;
    }
    return NO_VALUE;
  }

  /** An undefined operand may be anything, and zero is what folds best. */
  private defineOperands(instruction: Value): void {
    const { fn } = this;
    for (let index = fn.operandCount(instruction) - 1; index >= 0; index--) {
      const operand = fn.operand(instruction, index);
      if (fn.op(operand) === Op.Undef) fn.setOperand(instruction, index, fn.zero(fn.type(operand)));
    }
  }

  private chosenArm(select: Value): Value {
    const { fn } = this;
    const condition = fn.operand(select, 0);
    const ifTrue = fn.operand(select, 1);
    const ifFalse = fn.operand(select, 2);
    if (fn.op(condition) === Op.Constant) return fn.low(condition) === 0 ? ifFalse : ifTrue;
    if (ifTrue === ifFalse || fn.op(ifFalse) === Op.Undef) return ifTrue;
    return fn.op(ifTrue) === Op.Undef ? ifFalse : NO_VALUE;
  }

  /** The one value, apart from itself and `undef`, that a phi chooses. */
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
    if (undefinedOperand === NO_VALUE || fn.op(only) <= Op.Parameter) return only;
    const home = fn.blockOf(only);
    return home !== fn.blockOf(phi) && this.flow.dominators.dominates(home, fn.blockOf(phi)) ? only : NO_VALUE;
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
