import { Flag, Op } from './ops.js';
import type { Location } from './source.js';
import { TypeKind, type Type } from './types.js';

/** A constant, parameter or instruction of one function. An instruction is the value that it defines. */
export type Value = number & { readonly brand: 'Value' };
/** A basic block of one function. */
export type Block = number & { readonly brand: 'Block' };

/** Ends a block's list of instructions, and marks a value that is absent. */
export const NO_VALUE = -1 as Value;
/** The block of constants, parameters and removed instructions. */
export const NO_BLOCK = -1 as Block;
/** Where a function starts. No edge leads to it. */
export const ENTRY = 0 as Block;

/** The words of a value's record. A constant keeps its low half in `Immediate` and its high half in `Operands`. */
// prettier-ignore
export enum Field { Head, Operands, OperandCount, Immediate, Block, Next, Previous, Location, Stride }

// `Head` packs the op, the flags and the logarithm of the alignment.
const OP_MASK = 0xff;
const FLAG_SHIFT = 8;
const FLAG_MASK = 0xffff;
const ALIGN_SHIFT = 24;

const floatBits = new DataView(new ArrayBuffer(8));

const EMPTY = new Int32Array(0);

function grown(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

/** The values of a function, as fixed records in one typed array. Scalar constants are interned: `===` compares them. */
export class ValueTable {
  /** Every value is below this, so it sizes a side table. */
  valueCount: number = 0;
  // Set twice, or V8 would take them for constants and throw away all its optimised code when one first grows.
  protected records: Int32Array = EMPTY;
  private operandPool: Int32Array = EMPTY;
  private operandsUsed = 0;
  private readonly types: Type[] = [];
  /** Open addressing; a bucket holds a constant plus one. */
  private buckets: Int32Array = new Int32Array(16);
  private internedCount = 0;
  /** The bits of constants wider than 64, which their records index. */
  private readonly wideBits: bigint[] = [];
  private wideIndexes: Map<bigint, number> | undefined = undefined;

  /** `capacity` is a guess at the number of values; a good one saves copying. */
  constructor(capacity: number) {
    this.records = new Int32Array(capacity * Field.Stride);
    this.operandPool = new Int32Array(2 * capacity);
  }

  op(value: Value): Op {
    return this.records[value * Field.Stride] & OP_MASK;
  }

  type(value: Value): Type {
    return this.types[value];
  }

  flags(value: Value): Flag {
    return (this.records[value * Field.Stride] >> FLAG_SHIFT) & FLAG_MASK;
  }

  /** Whether any of the given flags is set. */
  has(value: Value, flags: Flag): boolean {
    return (this.records[value * Field.Stride] & (flags << FLAG_SHIFT)) !== 0;
  }

  setFlags(value: Value, flags: Flag): void {
    const at = value * Field.Stride;
    this.records[at] = (this.records[at] & ~(FLAG_MASK << FLAG_SHIFT)) | (flags << FLAG_SHIFT);
  }

  /** The alignment that an `Alloca` asks for, or that an access may count on. 1 unless set. */
  alignment(value: Value): number {
    return 1 << (this.records[value * Field.Stride] >> ALIGN_SHIFT);
  }

  setAlignment(value: Value, bytes: number): void {
    const at = value * Field.Stride;
    this.records[at] = (this.records[at] & ((1 << ALIGN_SHIFT) - 1)) | ((31 - Math.clz32(bytes)) << ALIGN_SHIFT);
  }

  /** A 32-bit number whose meaning the `Op` gives. */
  immediate(value: Value): number {
    return this.records[value * Field.Stride + Field.Immediate];
  }

  setImmediate(value: Value, immediate: number): void {
    this.records[value * Field.Stride + Field.Immediate] = immediate;
  }

  location(value: Value): Location {
    return this.records[value * Field.Stride + Field.Location] as Location;
  }

  setLocation(value: Value, location: Location): void {
    this.records[value * Field.Stride + Field.Location] = location;
  }

  operandCount(value: Value): number {
    return this.records[value * Field.Stride + Field.OperandCount];
  }

  operand(value: Value, index: number): Value {
    return this.operandPool[this.records[value * Field.Stride + Field.Operands] + index] as Value;
  }

  setOperand(value: Value, index: number, operand: Value): void {
    this.operandPool[this.records[value * Field.Stride + Field.Operands] + index] = operand;
  }

  /** A copy of the operands. Hot loops use `operand` instead. */
  operands(value: Value): Value[] {
    const operands: Value[] = [];
    for (let index = 0; index < this.operandCount(value); index++) operands.push(this.operand(value, index));
    return operands;
  }

  setOperands(value: Value, operands: readonly Value[]): void {
    const start = this.reserveOperands(value, operands.length);
    for (let index = 0; index < operands.length; index++) this.operandPool[start + index] = operands[index];
  }

  /** Makes an instruction of up to three operands, in no block yet. */
  create(op: Op, type: Type, a: Value = NO_VALUE, b: Value = NO_VALUE, c: Value = NO_VALUE): Value {
    const value = this.valueCount++ as Value;
    const at = value * Field.Stride;
    if (at === this.records.length) this.records = grown(this.records, at + Field.Stride);
    this.types.push(type);
    this.records[at + Field.Block] = NO_BLOCK;
    this.rewrite(value, op, a, b, c);
    return value;
  }

  /** Turns an instruction into another in place, so that its users see the new one. Flags and alignment are cleared. */
  rewrite(value: Value, op: Op, a: Value = NO_VALUE, b: Value = NO_VALUE, c: Value = NO_VALUE): void {
    this.records[value * Field.Stride] = op;
    const count = a === NO_VALUE ? 0 : b === NO_VALUE ? 1 : c === NO_VALUE ? 2 : 3;
    const start = this.reserveOperands(value, count);
    if (count > 0) this.operandPool[start] = a;
    if (count > 1) this.operandPool[start + 1] = b;
    if (count > 2) this.operandPool[start + 2] = c;
  }

  private reserveOperands(value: Value, count: number): number {
    const at = value * Field.Stride;
    if (count > this.records[at + Field.OperandCount]) {
      this.records[at + Field.Operands] = this.operandsUsed;
      this.operandsUsed += count;
      if (this.operandsUsed > this.operandPool.length) this.operandPool = grown(this.operandPool, this.operandsUsed);
    }
    this.records[at + Field.OperandCount] = count;
    return this.records[at + Field.Operands];
  }

  /** An integer or pointer constant, wrapped to its type. A `number` must be a safe integer. */
  integer(type: Type, value: number | bigint): Value {
    if (typeof value === 'bigint' || type.bits > 64) return this.constantOfBits(type, BigInt(value));
    return this.constantOfHalves(type, value | 0, Math.floor(value / 2 ** 32) | 0);
  }

  /** A `float` or `double` constant, rounded to its type. */
  float(type: Type, value: number): Value {
    if (type.bits > 64) throw new Error('an x86_fp80 constant is made from its bits');
    if (type.bits === 32) floatBits.setFloat32(0, value, true);
    else floatBits.setFloat64(0, value, true);
    return this.constantOfHalves(type, floatBits.getInt32(0, true), floatBits.getInt32(4, true));
  }

  /** A scalar constant of up to 64 bits. Bits beyond the type's width are ignored. */
  constantOfHalves(type: Type, low: number, high: number): Value {
    if (type.bits <= 32) {
      const extended = (low << (32 - type.bits)) >> (32 - type.bits);
      return this.intern(Op.Constant, type, extended, extended >> 31);
    }
    return this.intern(Op.Constant, type, low | 0, (high << (64 - type.bits)) >> (64 - type.bits));
  }

  /** A scalar constant of any width. Bits beyond the type's width are ignored. */
  constantOfBits(type: Type, bits: bigint): Value {
    if (type.bits <= 64) {
      return this.constantOfHalves(type, Number(BigInt.asIntN(32, bits)), Number(BigInt.asIntN(32, bits >> 32n)));
    }
    const wrapped = BigInt.asIntN(type.bits, bits);
    this.wideIndexes ??= new Map();
    let index = this.wideIndexes.get(wrapped);
    if (index === undefined) this.wideIndexes.set(wrapped, (index = this.wideBits.push(wrapped) - 1));
    return this.intern(Op.Constant, type, index, 0);
  }

  /** The value of any type whose bits are all zero. */
  zero(type: Type): Value {
    return type.kind >= TypeKind.Vector ? this.intern(Op.Zero, type, 0, 0) : this.integer(type, 0);
  }

  undef(type: Type): Value {
    return this.intern(Op.Undef, type, 0, 0);
  }

  /** A constant vector, array or struct. These are not interned. */
  aggregate(type: Type, members: readonly Value[]): Value {
    const value = this.create(Op.Aggregate, type);
    this.setOperands(value, members);
    return value;
  }

  /** One lane or member of an `Aggregate`, `Zero` or `Undef`. */
  constantMember(value: Value, index: number): Value {
    if (this.op(value) === Op.Aggregate) return this.operand(value, index);
    const type = this.type(value).member(index);
    return this.op(value) === Op.Zero ? this.zero(type) : this.undef(type);
  }

  /** The low half of a `Constant` of up to 64 bits, sign-extended from its width: `i1 true` gives -1. */
  low(constant: Value): number {
    return this.records[constant * Field.Stride + Field.Immediate];
  }

  /** The high half of a `Constant` of up to 64 bits, sign-extended from its width. */
  high(constant: Value): number {
    return this.records[constant * Field.Stride + Field.Operands];
  }

  /** Whether this is a `Constant` of up to 64 bits that `low` holds whole. */
  isSmallConstant(value: Value): boolean {
    return this.op(value) === Op.Constant && this.high(value) === this.low(value) >> 31 && this.types[value].bits <= 64;
  }

  /** Whether this is a small constant equal to `expected`, read as signed. */
  isConstantEqualTo(value: Value, expected: number): boolean {
    return this.isSmallConstant(value) && this.low(value) === expected;
  }

  /** The bits of any `Constant`, as a signed number. */
  bitsOf(constant: Value): bigint {
    if (this.types[constant].bits > 64) return this.wideBits[this.low(constant)];
    return (BigInt(this.high(constant)) << 32n) | BigInt(this.low(constant) >>> 0);
  }

  /** The number that a `float` or `double` constant stands for. */
  floatOf(constant: Value): number {
    floatBits.setInt32(0, this.low(constant), true);
    floatBits.setInt32(4, this.high(constant), true);
    return this.types[constant].bits === 32 ? floatBits.getFloat32(0, true) : floatBits.getFloat64(0, true);
  }

  protected intern(op: Op, type: Type, low: number, high: number): Value {
    const bucket = this.findBucket(op, type, low, high);
    if (this.buckets[bucket] !== 0) return (this.buckets[bucket] - 1) as Value;
    const value = this.create(op, type);
    this.records[value * Field.Stride + Field.Immediate] = low;
    this.records[value * Field.Stride + Field.Operands] = high;
    this.buckets[bucket] = value + 1;
    if (2 * ++this.internedCount > this.buckets.length) this.rehash();
    return value;
  }

  private findBucket(op: Op, type: Type, low: number, high: number): number {
    const mask = this.buckets.length - 1;
    const hash = Math.imul(low ^ Math.imul(high ^ (type.id << 3) ^ op, 0x2c1b3c6d), 0x297a2d39);
    for (let bucket = (hash ^ (hash >>> 15)) & mask; ; bucket = (bucket + 1) & mask) {
      const held = (this.buckets[bucket] - 1) as Value;
      if (held === NO_VALUE) return bucket;
      if (this.low(held) === low && this.high(held) === high && this.types[held] === type && this.op(held) === op) {
        return bucket;
      }
    }
  }

  private rehash(): void {
    const old = this.buckets;
    this.buckets = new Int32Array(4 * old.length);
    for (let index = 0; index < old.length; index++) {
      const held = (old[index] - 1) as Value;
      if (held === NO_VALUE) continue;
      this.buckets[this.findBucket(this.op(held), this.types[held], this.low(held), this.high(held))] = held + 1;
    }
  }
}
