import {
  Builder,
  errorAt,
  Extension,
  Flag,
  i64,
  integerType,
  IntegerPredicate,
  isConstantOp,
  NO_BLOCK,
  NO_VALUE,
  Op,
  ptr,
  TypeKind,
  type CompileError,
  type IrFunction,
  type Type,
  type Value,
} from '@spillway/ir';
import { isLegalType, isPacked, partTypes, repeat, times } from './parts.js';
import { uniformConstant } from './vector-facts.js';
import { constantRegisters } from './vector-registers.js';

/**
 * The builder that the rules write with. It knows what has replaced each value and what the parts of each illegal
 * value are, and it folds the identities that splitting leaves behind, such as adding a half that is zero.
 */
export class Rewriter extends Builder {
  /** Vector instructions that are already in the form that the selector wants. */
  readonly finished: Set<Value> = new Set();
  /** The scalars that each register built from scalars holds. */
  readonly knownLanes: Map<Value, readonly Value[]> = new Map();
  /** Registers whose lanes are all the same. */
  readonly uniform: Set<Value> = new Set();
  /** Phis that were split, and the phis of legal type that wait for their operands. */
  readonly splitPhis: { readonly original: Value; readonly phis: readonly Value[] }[] = [];
  /** The replacement of each value, plus one. */
  private replacements: Int32Array = new Int32Array(0);
  private readonly origins = new Map<Value, Value>();
  private readonly vectorConstants = new Map<string, Value>();
  private readonly partLists = new Map<Value, readonly Value[]>();

  /** The values below this were there before any rule ran. */
  written: number;

  /** `resultExtension` is that of the function before its signature was made legal. */
  constructor(
    fn: IrFunction,
    readonly resultExtension: Extension = Extension.None,
  ) {
    super(fn);
    this.written = fn.valueCount;
  }

  /** What now stands for a value. */
  resolve(value: Value): Value {
    const { replacements } = this;
    while (value < replacements.length && replacements[value] !== 0) value = (replacements[value] - 1) as Value;
    return value;
  }

  replace(value: Value, replacement: Value): void {
    if (value >= this.replacements.length) {
      const larger = new Int32Array(64 + this.fn.valueCount + (this.fn.valueCount >> 2));
      larger.set(this.replacements);
      this.replacements = larger;
    }
    this.replacements[value] = replacement + 1;
    if (replacement > value && this.fn.type(value).kind === TypeKind.Vector)
      this.origins.set(replacement, this.origins.get(value) ?? value);
  }

  /** The instruction that a vector was before any rule replaced it. It is in no block, but can still be read. */
  originOf(vector: Value): Value {
    const value = this.resolve(vector);
    return this.origins.get(value) ?? value;
  }

  /** Undoes `replace`. */
  reinstate(value: Value): void {
    this.replacements[value] = 0;
  }

  /** The parts of a value that has been visited. A value of legal type is its own only part. */
  parts(value: Value): Value[] {
    value = this.resolve(value);
    if (isLegalType(this.fn.type(value))) return [value];
    if (isConstantOp(this.fn.op(value))) return this.constantParts(value);
    return (this.partLists.get(value) ?? this.extractMembers(value)).map((part) => this.resolve(part));
  }

  /** A value of `type` made of `parts`. It is in no block: only its parts are ever used. */
  join(type: Type, parts: readonly Value[]): Value {
    if (isLegalType(type)) return parts[0];
    const whole = this.fn.create(Op.Freeze, type);
    this.partLists.set(whole, parts);
    return whole;
  }

  private constantParts(constant: Value): Value[] {
    const { fn } = this;
    const type = fn.type(constant);
    if (type.kind === TypeKind.Vector && isPacked(type)) return this.finishing(() => constantRegisters(this, constant));
    if (type.kind !== TypeKind.Integer) return times(type.count, (index) => fn.constantMember(constant, index));
    const bits = fn.op(constant) === Op.Undef ? 0n : fn.bitsOf(constant);
    return partTypes(type).map((part, index) => fn.integer(part, bits >> BigInt(64 * index)));
  }

  /** The struct that a legal call or overflow operation gives is read just after it, once. */
  private extractMembers(tuple: Value): Value[] {
    const { fn } = this;
    if (fn.blockOf(tuple) === NO_BLOCK) throw new Error(`value ${tuple} is used before it is defined`);
    const after = new Builder(fn).ahead(fn.next(tuple));
    const members = times(fn.type(tuple).count, (index) => after.extractValue(tuple, index));
    this.partLists.set(tuple, members);
    return members;
  }

  /** Whether any value has been taken apart. */
  get hasSplit(): boolean {
    return this.partLists.size > 0 || this.finished.size > 0;
  }

  /** Runs a rule whose vector instructions are final. Its scalar ones are still visited. */
  finishing<Result>(rule: () => Result): Result {
    const { fn } = this;
    const start = fn.valueCount;
    const result = rule();
    const isVector = (value: Value): boolean => fn.type(value).kind === TypeKind.Vector;
    for (let value = start as Value; value < fn.valueCount; value++) {
      if (fn.blockOf(value) === NO_BLOCK || !(isVector(value) || fn.operands(value).some(isVector))) continue;
      this.finished.add(value);
      fn.setOperands(
        value,
        fn.operands(value).map((operand) => this.shared(operand)),
      );
    }
    return result;
  }

  /** Equal vector constants become one value, so that a loop keeps them in one register. */
  private shared(value: Value): Value {
    if (this.fn.op(value) !== Op.Aggregate) return value;
    const key = `${this.fn.type(value).id} ${this.fn.operands(value).join()}`;
    if (!this.vectorConstants.has(key)) this.vectorConstants.set(key, value);
    return this.vectorConstants.get(key) ?? value;
  }

  /** An error at the instruction in hand, ready to throw. */
  refuse(message: string): CompileError {
    return errorAt(this.fn.module.locations, this.location || this.fn.symbol.location, message);
  }

  /** An integer constant; for a vector, the same in every lane. */
  constant(type: Type, value: number | bigint): Value {
    return this.splat(type, this.fn.integer(type.element, value));
  }

  /** A scalar constant; for a vector type, the vector that has it in every lane. */
  splat(type: Type, lane: Value): Value {
    if (type.kind !== TypeKind.Vector) return lane;
    return this.fn.isConstantEqualTo(lane, 0) ? this.fn.zero(type) : this.fn.aggregate(type, repeat(lane, type.count));
  }

  /** An operation between a value and a constant of its type. */
  by(op: Op, value: Value, constant: number | bigint): Value {
    return this.binary(op, value, this.constant(this.fn.type(value), constant));
  }

  /** A comparison of a value with a constant. */
  test(predicate: IntegerPredicate, value: Value, constant: number | bigint): Value {
    return this.icmp(predicate, value, this.constant(this.fn.type(value), constant));
  }

  isNegative(value: Value): Value {
    return this.test(IntegerPredicate.Slt, value, 0);
  }

  /** All ones for a negative value, otherwise zero. */
  signOf(value: Value): Value {
    return this.by(Op.AShr, value, this.fn.type(value).element.bits - 1);
  }

  negate(value: Value): Value {
    return this.sub(this.fn.zero(this.fn.type(value)), value);
  }

  zeroExtend(value: Value, type: Type): Value {
    const constant = type.kind === TypeKind.Vector ? uniformConstant(this.fn, value) : undefined;
    if (constant === undefined) return this.resize(value, type, Op.ZExt);
    return this.constant(type, BigInt.asUintN(this.fn.type(value).element.bits, constant));
  }

  truncate(value: Value, type: Type): Value {
    return this.resize(value, type, Op.ZExt);
  }

  bitcast(value: Value, type: Type): Value {
    const { fn } = this;
    const op = fn.op(value);
    if (op === Op.Undef) return fn.undef(type);
    if (op === Op.Zero) return fn.zero(type);
    if (op === Op.Constant && type.kind !== TypeKind.Vector) return fn.constantOfBits(type, fn.bitsOf(value));
    if (op === Op.Bitcast && isLegalType(type) && fn.type(fn.operand(value, 0)) === type) return fn.operand(value, 0);
    return this.cast(Op.Bitcast, value, type);
  }

  /** The bits of a scalar, as an integer. */
  toInteger(value: Value): Value {
    const type = this.fn.type(value);
    return type === ptr ? this.cast(Op.PtrToInt, value, i64) : this.bitcast(value, integerType(type.bits));
  }

  fromInteger(value: Value, type: Type): Value {
    return type === ptr ? this.cast(Op.IntToPtr, value, ptr) : this.bitcast(value, type);
  }

  /** Loads a piece of what the load `whole` reads. */
  loadPiece(whole: Value, type: Type, offset: number): Value {
    const address = this.offset(this.fn.operand(whole, 0), offset);
    return this.load(type, address, this.alignmentAt(whole, offset), this.fn.flags(whole));
  }

  /** Stores a piece of what the store `whole` writes. */
  storePiece(whole: Value, piece: Value, offset: number): Value {
    const address = this.offset(this.fn.operand(whole, 0), offset);
    this.store(address, piece, this.alignmentAt(whole, offset), this.fn.flags(whole));
    return NO_VALUE;
  }

  private alignmentAt(access: Value, offset: number): number {
    const bits = this.fn.alignment(access) | offset;
    return bits & -bits;
  }

  override binary(op: Op, left: Value, right: Value, flags: Flag = Flag.None): Value {
    const folded = this.fold(op, left, right);
    return folded === NO_VALUE ? super.binary(op, left, right, flags) : folded;
  }

  private fold(op: Op, left: Value, right: Value): Value {
    const { fn } = this;
    const zeroIsIdentity = op === Op.Add || op === Op.Or || op === Op.Xor;
    const isShift = op >= Op.Shl && op <= Op.AShr;
    const zeroAbsorbs = op === Op.Mul || op === Op.And || op === Op.UMulHigh;
    if (this.isZero(right)) return zeroAbsorbs ? right : zeroIsIdentity || isShift || op === Op.Sub ? left : NO_VALUE;
    if (this.isZero(left)) return zeroIsIdentity ? right : zeroAbsorbs || isShift ? left : NO_VALUE;
    if (op === Op.And && uniformConstant(fn, right) === -1n) return left;
    if (op === Op.And && uniformConstant(fn, left) === -1n) return right;
    if (op === Op.Mul && fn.isConstantEqualTo(right, 1)) return left;
    const a = uniformConstant(fn, left);
    const b = a === undefined ? undefined : uniformConstant(fn, right);
    if (a === undefined || b === undefined) return NO_VALUE;
    const type = fn.type(left);
    const { bits } = type.element;
    if (op >= Op.And && op <= Op.Xor) return this.constant(type, op === Op.And ? a & b : op === Op.Or ? a | b : a ^ b);
    if (!isShift || b < 0 || b >= bits) return NO_VALUE;
    return this.constant(type, op === Op.Shl ? a << b : (op === Op.AShr ? a : BigInt.asUintN(bits, a)) >> b);
  }

  isZero(value: Value): boolean {
    return this.fn.op(value) === Op.Zero || this.fn.isConstantEqualTo(value, 0);
  }
}
