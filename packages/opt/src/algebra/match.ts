import { Flag, i1, NO_VALUE, Op, ptr, TypeKind, voidType } from '@spillway/ir';
import type { IntegerPredicate, IrFunction, Type, Value } from '@spillway/ir';

/** Makes an instruction ahead of `before`, and gives what is left of it once it is simplified. */
export interface Emitter {
  emit(before: Value, op: Op, type: Type, a: Value, b: Value, c: Value, immediate: number, flags: Flag): Value;
}

/** Rules know only scalars of up to 64 bits. */
function suitsRules(type: Type): boolean {
  return type.kind < TypeKind.Vector && type.bits <= 64;
}

/**
 * The instruction that a rule looks at, taken apart as `op(a, b, c)` with `a = inner(x, y)` and `b = other(…)`.
 * `k` is `b` and `j` is `y` as signed numbers when they are small constants, and NaN otherwise.
 */
export class Match {
  value: Value = NO_VALUE;
  op: Op = Op.Undef;
  type: Type = voidType;
  immediate: number = 0;
  a: Value = NO_VALUE;
  b: Value = NO_VALUE;
  c: Value = NO_VALUE;
  inner: Op = Op.Undef;
  /** With no `b`, the same as `op`. */
  other: Op = Op.Undef;
  x: Value = NO_VALUE;
  y: Value = NO_VALUE;
  k: number = NaN;
  j: number = NaN;
  /** The width of `a`. */
  bits: number = 0;
  /** Whether an operand is `undef`. */
  hasUndefined: boolean = false;

  constructor(
    readonly fn: IrFunction,
    private readonly emitter: Emitter,
  ) {}

  load(value: Value, op: Op): void {
    const { fn } = this;
    const count = fn.operandCount(value);
    const a = (this.a = fn.operand(value, 0));
    const b = (this.b = count > 1 ? fn.operand(value, 1) : NO_VALUE);
    const c = (this.c = count > 2 ? fn.operand(value, 2) : NO_VALUE);
    const inner = (this.inner = fn.op(a));
    const other = (this.other = count > 1 ? fn.op(b) : op);
    this.value = value;
    this.op = op;
    this.type = fn.type(value);
    this.immediate = fn.immediate(value);
    this.hasUndefined = inner === Op.Undef || other === Op.Undef || (count > 2 && fn.op(c) === Op.Undef);
    this.k = other === Op.Constant ? this.numberOf(b) : NaN;
    const innerCount = inner > Op.Parameter && inner < Op.Phi ? fn.operandCount(a) : 0;
    this.x = innerCount > 0 ? fn.operand(a, 0) : NO_VALUE;
    this.y = innerCount > 1 ? fn.operand(a, 1) : NO_VALUE;
    this.j = innerCount > 1 ? this.numberOf(this.y) : NaN;
  }

  /** An undefined operand may be anything, and zero is what folds best. */
  defineOperands(): void {
    const { fn, value } = this;
    for (let index = fn.operandCount(value) - 1; index >= 0; index--) {
      const operand = fn.operand(value, index);
      if (fn.op(operand) === Op.Undef) fn.setOperand(value, index, fn.zero(fn.type(operand)));
    }
    this.load(value, this.op);
  }

  /** The first of `rules` that applies. */
  findRule(rules: readonly Rule[]): Rule | undefined {
    const { fn, x } = this;
    const operandType = fn.type(this.a);
    if (!suitsRules(operandType) || (this.type !== operandType && !suitsRules(this.type))) return undefined;
    if (x !== NO_VALUE && this.op !== Op.Bitcast && !suitsRules(fn.type(x))) return undefined;
    this.bits = operandType.bits;
    for (let index = 0, count = rules.length; index < count; index++) if (rules[index].guard(this)) return rules[index];
    return undefined;
  }

  /** Whether the result is an integer. */
  get isInteger(): boolean {
    return this.type.kind === TypeKind.Integer;
  }

  numberOf(value: Value): number {
    const { fn } = this;
    return value !== NO_VALUE && fn.isSmallConstant(value) ? fn.low(value) : NaN;
  }

  isConstant(value: Value): boolean {
    return value !== NO_VALUE && this.fn.op(value) === Op.Constant;
  }

  /** Whether `value` is made by `op`. */
  is(value: Value, op: Op): boolean {
    return this.fn.op(value) === op;
  }

  left(value: Value): Value {
    return this.fn.operand(value, 0);
  }

  right(value: Value): Value {
    return this.fn.operand(value, 1);
  }

  /** Whether `value` is `0 - something`. */
  isNegation(value: Value): boolean {
    return this.is(value, Op.Sub) && this.fn.isConstantEqualTo(this.left(value), 0);
  }

  /** Those of `flags` that the instruction has. */
  flags(flags: Flag): Flag {
    return this.fn.flags(this.value) & flags;
  }

  /** A constant of the type of `a`. */
  int(value: number | bigint): Value {
    return this.fn.integer(this.fn.type(this.a), value);
  }

  emit(op: Op, type: Type, a: Value, b: Value = NO_VALUE, c: Value = NO_VALUE, immediate: number = 0): Value {
    return this.emitter.emit(this.value, op, type, a, b, c, immediate, Flag.None);
  }

  binary(op: Op, a: Value, b: Value, flags: Flag = Flag.None): Value {
    return this.emitter.emit(this.value, op, this.fn.type(a), a, b, NO_VALUE, 0, flags);
  }

  negate(a: Value): Value {
    return this.binary(Op.Sub, this.fn.zero(this.fn.type(a)), a);
  }

  not(a: Value): Value {
    return this.binary(Op.Xor, a, this.fn.integer(this.fn.type(a), -1));
  }

  /** A conversion; `a` itself if it already has the type. */
  cast(op: Op, a: Value, type: Type = this.type, flags: Flag = Flag.None): Value {
    return this.fn.type(a) === type ? a : this.emitter.emit(this.value, op, type, a, NO_VALUE, NO_VALUE, 0, flags);
  }

  /** Truncates `a`, or extends it with `extension`, to the type of the instruction. */
  resize(a: Value, extension: Op): Value {
    return this.cast(this.fn.type(a).bits > this.type.bits ? Op.Trunc : extension, a);
  }

  compare(predicate: IntegerPredicate, a: Value, b: Value): Value {
    return this.emit(Op.ICmp, i1, a, b, NO_VALUE, predicate);
  }

  select(condition: Value, ifTrue: Value, ifFalse: Value): Value {
    return this.emit(Op.Select, this.fn.type(ifTrue), condition, ifTrue, ifFalse);
  }

  ptrAdd(base: Value, index: Value, scale: number): Value {
    return this.emit(Op.PtrAdd, ptr, base, index, NO_VALUE, scale);
  }
}

/** One rewrite. Its guard has no effect, and its result is the value that takes the instruction's place. */
export interface Rule {
  /** The rewrite in symbols. */
  readonly name: string;
  readonly ops: readonly Op[];
  /** What must make the first operand for the guard to be asked at all; anything, if absent. */
  readonly inners: readonly Op[] | undefined;
  readonly guard: (m: Match) => boolean;
  readonly result: (m: Match) => Value;
}

/** An entry of a rule table. `name` is the rewrite in symbols, and `guard` has no effects. */
export function rule(name: string, ops: readonly Op[], guard: Rule['guard'], result: Rule['result']): Rule {
  return { name, ops, inners: undefined, guard, result };
}

/** A rule for instructions whose first operand is made by one of `inners`. */
export function nested(
  name: string,
  ops: readonly Op[],
  inners: readonly Op[],
  guard: Rule['guard'],
  result: Rule['result'],
): Rule {
  return { name, ops, inners, guard, result };
}

/** The guard of a rule that asks for nothing but its operations. */
export const always = (): boolean => true;
