import { Flag, Op } from './ops.js';
import type { Location } from './source.js';
import { TypeKind, voidType, type Type } from './types.js';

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

/** Seven columns of 32 bits, and one word more for the op, flags and alignment. */
const WORDS_PER_VALUE = 8;

/** A list of operands that grows past this length is given room to grow again. */
const LONG_LIST = 16;

const floatBits = new DataView(new ArrayBuffer(8));

const NO_BYTES = new Uint8Array(0);
const NO_HALVES = new Uint16Array(0);
const NO_WORDS = new Int32Array(0);

/** `larger`, starting with all that `old` holds. */
function holding<Column extends Uint8Array | Uint16Array | Int32Array>(old: Column, larger: Column): Column {
  if (old.length > 0) larger.set(old);
  return larger;
}

/**
 * The values of a function, as a table with one typed array for each column: reading a field takes no arithmetic, which
 * counts until V8 has optimised the reader. Scalar constants are interned: `===` compares them.
 */
export class ValueTable {
  /** Every value is below this, so it sizes a side table. */
  valueCount: number = 0;
  private capacity = 0;
  // Arrays are set twice, or V8 would take them for constants and throw away its optimised code when one first grows.
  /** The one allocation that all the columns lie in, and the pool and the buckets until they outgrow it. */
  protected records: Int32Array = NO_WORDS;
  private ops: Uint8Array = NO_BYTES;
  private alignmentLogs: Uint8Array = NO_BYTES;
  private flagSets: Uint16Array = NO_HALVES;
  /** Also the low half of a constant. */
  private immediates: Int32Array = NO_WORDS;
  /** Indexes into `operandPool`. Also the high half of a constant. */
  private operandStarts: Int32Array = NO_WORDS;
  private operandCounts: Int32Array = NO_WORDS;
  private locations: Int32Array = NO_WORDS;
  /** @internal */
  protected blocks: Int32Array = NO_WORDS;
  /** @internal */
  protected nexts: Int32Array = NO_WORDS;
  /** @internal */
  protected previouses: Int32Array = NO_WORDS;
  private readonly types: Type[];
  private operandPool: Int32Array = NO_WORDS;
  private poolSize = 0;
  private operandsUsed = 0;
  /** How many operands fit, by a list's start, for those with room to spare. */
  private rooms: Map<number, number> | undefined = undefined;
  /** Open addressing; a bucket holds a constant plus one. */
  private buckets: Int32Array = NO_WORDS;
  private bucketMask = 0;
  private internedCount = 0;
  /** The bits of constants wider than 64, which their low halves index. */
  private readonly wideBits: bigint[] = [];
  private wideIndexes: Map<bigint, number> | undefined = undefined;

  /** `capacity` is a guess at the number of values; a good one saves copying. */
  constructor(capacity: number) {
    this.bucketMask = capacity < 64 ? 15 : 63;
    this.makeRoom(capacity);
    this.types = new Array<Type>(capacity).fill(voidType);
  }

  /**
   * Makes room for this many more values in one step.
   * @internal
   */
  reserve(values: number): void {
    const wanted = this.valueCount + values;
    if (wanted > this.capacity) this.makeRoom(Math.max(wanted, this.capacity + (this.capacity >> 1)));
  }

  private makeRoom(capacity: number): void {
    this.capacity = capacity;
    this.poolSize = Math.max(this.poolSize, capacity + (capacity >> 1));
    const poolStart = WORDS_PER_VALUE * capacity;
    const bucketsStart = poolStart + this.poolSize;
    this.records = new Int32Array(bucketsStart + this.bucketMask + 1);
    const { buffer } = this.records;
    this.operandPool = holding(this.operandPool, new Int32Array(buffer, 4 * poolStart, this.poolSize));
    this.buckets = holding(this.buckets, new Int32Array(buffer, 4 * bucketsStart, this.bucketMask + 1));
    this.ops = holding(this.ops, new Uint8Array(buffer, 0, capacity));
    this.alignmentLogs = holding(this.alignmentLogs, new Uint8Array(buffer, capacity, capacity));
    this.flagSets = holding(this.flagSets, new Uint16Array(buffer, 2 * capacity, capacity));
    const column = (index: number): Int32Array => new Int32Array(buffer, 4 * index * capacity, capacity);
    this.immediates = holding(this.immediates, column(1));
    this.operandStarts = holding(this.operandStarts, column(2));
    this.operandCounts = holding(this.operandCounts, column(3));
    this.locations = holding(this.locations, column(4));
    this.blocks = holding(this.blocks, column(5).fill(NO_BLOCK));
    this.nexts = holding(this.nexts, column(6));
    this.previouses = holding(this.previouses, column(7));
  }

  op(value: Value): Op {
    return this.ops[value];
  }

  type(value: Value): Type {
    return this.types[value];
  }

  flags(value: Value): Flag {
    return this.flagSets[value];
  }

  /** Whether any of the given flags is set. */
  has(value: Value, flags: Flag): boolean {
    return (this.flagSets[value] & flags) !== 0;
  }

  setFlags(value: Value, flags: Flag): void {
    this.flagSets[value] = flags;
  }

  /** The alignment that an `Alloca` asks for, or that an access may count on. 1 unless set. */
  alignment(value: Value): number {
    return 1 << this.alignmentLogs[value];
  }

  setAlignment(value: Value, bytes: number): void {
    this.alignmentLogs[value] = 31 - Math.clz32(bytes);
  }

  /** A 32-bit number whose meaning the `Op` gives. */
  immediate(value: Value): number {
    return this.immediates[value];
  }

  setImmediate(value: Value, immediate: number): void {
    this.immediates[value] = immediate;
  }

  location(value: Value): Location {
    return this.locations[value] as Location;
  }

  setLocation(value: Value, location: Location): void {
    this.locations[value] = location;
  }

  operandCount(value: Value): number {
    return this.operandCounts[value];
  }

  operand(value: Value, index: number): Value {
    return this.operandPool[this.operandStarts[value] + index] as Value;
  }

  setOperand(value: Value, index: number, operand: Value): void {
    this.operandPool[this.operandStarts[value] + index] = operand;
  }

  /** A copy of the operands. Hot loops use `operand` instead. */
  operands(value: Value): Value[] {
    const start = this.operandStarts[value];
    const end = start + this.operandCounts[value];
    const operands: Value[] = [];
    for (let at = start; at < end; at++) operands.push(this.operandPool[at] as Value);
    return operands;
  }

  setOperands(value: Value, operands: readonly Value[]): void {
    const count = operands.length;
    const start = this.reserveOperands(value, count);
    const pool = this.operandPool;
    for (let index = 0; index < count; index++) pool[start + index] = operands[index];
  }

  /**
   * Whether some operand has an entry that is not negative in a side table, which must cover every value.
   * @internal
   */
  hasOperandIn(value: Value, table: Int32Array): boolean {
    const pool = this.operandPool;
    const start = this.operandStarts[value];
    for (let at = start + this.operandCounts[value]; at > start;) if (table[pool[--at]] >= 0) return true;
    return false;
  }

  /**
   * Whether every operand has an entry of at least `least` in a side table.
   * @internal
   */
  operandsReach(value: Value, table: Int32Array, least: number): boolean {
    const pool = this.operandPool;
    const start = this.operandStarts[value];
    for (let at = start + this.operandCounts[value]; at > start;) if (!(table[pool[--at]] >= least)) return false;
    return true;
  }

  /**
   * The type of an operand, or `void` if there are not that many.
   * @internal
   */
  operandType(value: Value, index: number): Type {
    return index < this.operandCounts[value]
      ? this.types[this.operandPool[this.operandStarts[value] + index]]
      : voidType;
  }

  /**
   * Adds one to each operand's entry in a side table, which must cover every value.
   * @internal
   */
  countOperands(value: Value, table: Int32Array): void {
    const pool = this.operandPool;
    const start = this.operandStarts[value];
    for (let at = start + this.operandCounts[value]; at > start;) table[pool[--at]]++;
  }

  /**
   * Gives every operand the entry `mark` in a side table, which must cover every value.
   * @internal
   */
  markOperands(value: Value, table: Int32Array, mark: number): void {
    const pool = this.operandPool;
    const start = this.operandStarts[value];
    for (let at = start + this.operandCounts[value]; at > start;) table[pool[--at]] = mark;
  }

  /**
   * The instructions with this op that are in a block, or all the constants with it, in the order of their making.
   * @internal
   */
  findAll(op: Op): Value[] {
    const { ops, blocks, valueCount } = this;
    const found: Value[] = [];
    for (let value = ops.indexOf(op); value >= 0 && value < valueCount; value = ops.indexOf(op, value)) {
      // A search is slow to start, and values of one op often come in runs.
      do if (blocks[value] !== NO_BLOCK || op <= Op.Aggregate) found.push(value as Value);
      while (++value < valueCount && ops[value] === op);
    }
    return found;
  }

  /**
   * The first instruction from `from` on in its block of which `hasOperandIn` holds, or `NO_VALUE`.
   * @internal
   */
  nextUser(from: Value, table: Int32Array): Value {
    const { operandPool, operandStarts, operandCounts, nexts } = this;
    for (let user = from; user !== NO_VALUE; user = nexts[user] as Value) {
      const start = operandStarts[user];
      for (let at = start + operandCounts[user]; at > start;) if (table[operandPool[--at]] >= 0) return user;
    }
    return NO_VALUE;
  }

  /**
   * Adds to `found` each `Global` that the instructions from `from` on in its block name, in aggregates too.
   * @internal
   */
  findGlobals(from: Value, found: Value[]): void {
    const { ops, operandPool, operandStarts, operandCounts, nexts } = this;
    for (let user = from; user !== NO_VALUE; user = ops[user] === Op.Aggregate ? NO_VALUE : (nexts[user] as Value)) {
      const start = operandStarts[user];
      for (let at = start + operandCounts[user]; at > start;) {
        const operand = operandPool[--at] as Value;
        const op: Op = ops[operand];
        if (op === Op.Global) found.push(operand);
        else if (op === Op.Aggregate) this.findGlobals(operand, found);
      }
    }
  }

  /**
   * Gives an instruction one more operand.
   * @internal
   */
  addOperand(value: Value, operand: Value): void {
    const count = this.operandCounts[value];
    const from = this.operandStarts[value];
    const to = this.reserveOperands(value, count + 1);
    const pool = this.operandPool;
    if (to !== from) for (let index = 0; index < count; index++) pool[to + index] = pool[from + index];
    pool[to + count] = operand;
  }

  /**
   * A copy of an instruction of `source`, in no block yet, with renamed operands. `rename` may make values.
   * The `immediate` is copied as it is, so a phi, call or shuffle still needs what that indexes.
   * @internal
   */
  clone(source: ValueTable, original: Value, rename: (operand: Value) => Value): Value {
    const copy = this.create(source.ops[original], source.types[original]);
    this.flagSets[copy] = source.flagSets[original];
    this.alignmentLogs[copy] = source.alignmentLogs[original];
    this.immediates[copy] = source.immediates[original];
    this.locations[copy] = source.locations[original];
    const count = (this.operandCounts[copy] = source.operandCounts[original]);
    const from = source.operandStarts[original];
    const to = this.allocateOperands(copy, count);
    for (let index = 0; index < count; index++) {
      const operand = rename(source.operandPool[from + index] as Value);
      this.operandPool[to + index] = operand;
    }
    return copy;
  }

  /** Makes an instruction of up to three operands, in no block yet. */
  create(op: Op, type: Type, a: Value = NO_VALUE, b: Value = NO_VALUE, c: Value = NO_VALUE): Value {
    const value = this.valueCount++ as Value;
    if (value === this.capacity) this.makeRoom(2 * value + 1);
    this.types[value] = type;
    this.ops[value] = op;
    if (a === NO_VALUE) return value;
    const count = (this.operandCounts[value] = b === NO_VALUE ? 1 : c === NO_VALUE ? 2 : 3);
    const start = this.allocateOperands(value, count);
    const pool = this.operandPool;
    pool[start] = a;
    if (count > 1) pool[start + 1] = b;
    if (count > 2) pool[start + 2] = c;
    return value;
  }

  /** Turns an instruction into another in place, so that its users see the new one. Flags and alignment are cleared. */
  rewrite(value: Value, op: Op, a: Value = NO_VALUE, b: Value = NO_VALUE, c: Value = NO_VALUE): void {
    this.ops[value] = op;
    this.flagSets[value] = this.alignmentLogs[value] = 0;
    const count = a === NO_VALUE ? 0 : b === NO_VALUE ? 1 : c === NO_VALUE ? 2 : 3;
    const start = this.reserveOperands(value, count);
    const pool = this.operandPool;
    if (count > 0) pool[start] = a;
    if (count > 1) pool[start + 1] = b;
    if (count > 2) pool[start + 2] = c;
  }

  private reserveOperands(value: Value, count: number): number {
    const counts = this.operandCounts;
    const had = counts[value];
    counts[value] = count;
    if (count <= had) return this.operandStarts[value];
    if (had < LONG_LIST) return this.allocateOperands(value, count);
    const rooms = (this.rooms ??= new Map());
    if (count <= (rooms.get(this.operandStarts[value]) ?? 0)) return this.operandStarts[value];
    rooms.set(this.operandsUsed, 2 * count);
    return this.allocateOperands(value, 2 * count);
  }

  /** Starts a value's list afresh, at the end of the pool. */
  private allocateOperands(value: Value, room: number): number {
    const start = this.operandsUsed;
    const end = (this.operandsUsed = start + room);
    if (end > this.poolSize) this.operandPool = holding(this.operandPool, new Int32Array((this.poolSize = 2 * end)));
    return (this.operandStarts[value] = start);
  }

  /** An integer or pointer constant, wrapped to its type. A `number` must be a safe integer. */
  integer(type: Type, value: number | bigint): Value {
    if (typeof value === 'bigint' || type.bits > 64) return this.constantOfBits(type, BigInt(value));
    const low = value | 0;
    return this.constantOfHalves(type, low, low === value ? low >> 31 : Math.floor(value / 2 ** 32) | 0);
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
    const spare = 64 - type.bits;
    if (spare < 32) return this.intern(Op.Constant, type, low | 0, (high << spare) >> spare);
    // A shift counts modulo 32.
    const extended = (low << spare) >> spare;
    return this.intern(Op.Constant, type, extended, extended >> 31);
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
    return this.immediates[constant];
  }

  /** The high half of a `Constant` of up to 64 bits, sign-extended from its width. */
  high(constant: Value): number {
    return this.operandStarts[constant];
  }

  /** Whether this is a `Constant` of up to 64 bits that `low` holds whole. */
  isSmallConstant(value: Value): boolean {
    if (this.ops[value] !== Op.Constant) return false;
    return this.operandStarts[value] === this.immediates[value] >> 31 && this.types[value].bits <= 64;
  }

  /** Whether this is a small constant equal to `expected`, read as signed. */
  isConstantEqualTo(value: Value, expected: number): boolean {
    return this.immediates[value] === expected && this.isSmallConstant(value);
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
    const found = this.find(op, type, low, high);
    if (found >= 0) return found as Value;
    const value = this.create(op, type);
    this.immediates[value] = low;
    this.operandStarts[value] = high;
    this.buckets[~found] = value + 1;
    if (2 * this.internedCount++ > this.bucketMask) this.rehash();
    return value;
  }

  /** The constant if it is there, otherwise the complement of the bucket for it. */
  private find(op: Op, type: Type, low: number, high: number): number {
    const { buckets, bucketMask: mask } = this;
    const hash = Math.imul(low ^ Math.imul(high ^ (type.id << 3) ^ op, 0x2c1b3c6d), 0x297a2d39);
    for (let bucket = (hash ^ (hash >>> 15)) & mask; ; bucket = (bucket + 1) & mask) {
      const held = buckets[bucket] - 1;
      if (held === NO_VALUE) return ~bucket;
      if (this.immediates[held] !== low || this.types[held] !== type) continue;
      if (this.operandStarts[held] === high && this.ops[held] === op) return held;
    }
  }

  private rehash(): void {
    const old = this.buckets;
    const count = old.length;
    this.buckets = new Int32Array(4 * count);
    this.bucketMask = 4 * count - 1;
    for (let index = 0; index < count; index++) {
      const held = (old[index] - 1) as Value;
      if (held === NO_VALUE) continue;
      this.buckets[~this.find(this.op(held), this.types[held], this.low(held), this.high(held))] = held + 1;
    }
  }
}
