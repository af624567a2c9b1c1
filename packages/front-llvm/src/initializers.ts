import {
  instructionProblem,
  NO_VALUE,
  Op,
  TypeKind,
  type Data,
  type DataReference,
  type GlobalSymbol,
  type Type,
  type Value,
} from '@spillway/ir';
import { limits } from './limits.js';
import { evaluate, isAbsolute, type LinkTimeValue } from './link-time-values.js';
import { descend, forEachMember, readBytes, readConstant } from './operands.js';
import type { Reader } from './reader.js';
import { Token } from './tokens.js';
import { Word } from './words.js';

const NO_BYTES = new Uint8Array(0);

/** Reads a constant outside any function. The instructions that it takes are checked, as no verifier will see them. */
export function readCheckedConstant(reader: Reader, type: Type): Value {
  const { lexer, fn } = reader;
  const { start } = lexer;
  const firstNew = fn.valueCount as Value;
  const value = readConstant(reader, type);
  for (let made = firstNew; made < fn.valueCount; made++) {
    const problem = fn.op(made) > Op.Parameter ? instructionProblem(fn, made) : undefined;
    if (problem !== undefined) lexer.fail(problem, start);
  }
  return value;
}

/** A constant as a linker would work it out. One that no linker can is an error. */
export function linkTimeValue(reader: Reader, value: Value, offset: number): LinkTimeValue {
  return evaluate(reader.fn, value) ?? reader.lexer.fail('no linker can work out this constant', offset);
}

/** Flattens the initial value of one variable as it reads it. Zeros are never written, so they cost nothing. */
export class InitializerReader {
  private bytes: Uint8Array = NO_BYTES;
  private used = 0;
  private readonly references: DataReference[] = [];

  constructor(
    private readonly reader: Reader,
    private readonly owner: GlobalSymbol,
    private readonly type: Type,
  ) {}

  read(): Data {
    this.readAt(this.type, 0);
    this.reader.initializedBytes += this.used;
    const bytes = this.used === this.bytes.length ? this.bytes : this.bytes.subarray(0, this.used);
    return { size: this.type.size, bytes, references: this.references };
  }

  private readAt(type: Type, offset: number): void {
    const { reader } = this;
    const { lexer } = reader;
    const { word, start } = lexer;
    if (lexer.token === Token.Integer && type.kind === TypeKind.Integer && type.bits <= 64 && type.bits % 8 === 0) {
      this.writeSmall(offset, type.bits >> 3, lexer.value);
      lexer.next();
    } else if (word === Word.zeroinitializer || word === Word.undef || word === Word.poison) lexer.next();
    else if (lexer.token === Token.Bytes) this.writeBytes(offset, readBytes(reader, type));
    else if (type.isAggregate) this.readMembers(type, offset);
    else {
      descend(reader);
      const value = readCheckedConstant(reader, type);
      reader.constantDepth--;
      if (type.kind === TypeKind.Vector) this.writeVector(offset, value, start);
      else this.writeScalar(offset, value, start);
    }
  }

  /** Apart from `readAt`, which would otherwise allocate this closure's variables for every number. */
  private readMembers(type: Type, offset: number): void {
    const { reader } = this;
    descend(reader);
    forEachMember(reader, type, (member, index) => this.readAt(member, offset + type.offsetOf(index)));
    reader.constantDepth--;
  }

  private writeScalar(offset: number, value: Value, start: number): void {
    const { lexer, fn } = this.reader;
    const { bits } = fn.type(value);
    const evaluated = linkTimeValue(this.reader, value, start);
    if (isAbsolute(evaluated)) return this.writeBits(offset, BigInt.asUintN(bits, evaluated.addend));
    const { target, base } = evaluated;
    const addend = Number(evaluated.addend);
    if (target === undefined || (bits !== 32 && bits !== 64) || !Number.isSafeInteger(addend)) {
      return lexer.fail('no linker can work out this constant', start);
    }
    if (base !== undefined && base !== this.owner) lexer.refuse('the distance between two other symbols', start);
    this.references.push({ offset, size: bits === 32 ? 4 : 8, target, addend, relativeTo: base });
  }

  private writeVector(offset: number, vector: Value, start: number): void {
    const { fn } = this.reader;
    const { count, element } = fn.type(vector);
    const lanes = this.lanesOf(vector, start);
    if (element.bits % 8 === 0) {
      for (let lane = 0; lane < count; lane++) this.writeScalar(offset + (lane * element.bits) / 8, lanes[lane], start);
      return;
    }
    let packed = 0n;
    for (const lane of lanes.reverse()) {
      if (fn.op(lane) !== Op.Constant && fn.op(lane) !== Op.Undef)
        this.reader.lexer.refuse('this vector constant', start);
      packed =
        (packed << BigInt(element.bits)) | BigInt.asUintN(element.bits, linkTimeValue(this.reader, lane, start).addend);
    }
    this.writeBits(offset, packed);
  }

  /** Lanes that are expressions were inserted one by one into a constant. */
  private lanesOf(vector: Value, start: number): Value[] {
    const { fn, lexer } = this.reader;
    const lanes = Array.from({ length: fn.type(vector).count }, () => NO_VALUE);
    let rest = vector;
    for (; fn.op(rest) === Op.InsertElement && fn.isSmallConstant(fn.operand(rest, 2)); rest = fn.operand(rest, 0)) {
      const lane = fn.low(fn.operand(rest, 2));
      if (lanes[lane] === NO_VALUE) lanes[lane] = fn.operand(rest, 1);
    }
    if (fn.op(rest) > Op.Aggregate) lexer.refuse('an operation on vectors in an initial value', start);
    return lanes.map((lane, index) => (lane === NO_VALUE ? fn.constantMember(rest, index) : lane));
  }

  private writeSmall(offset: number, size: number, value: number): void {
    if (value === 0) return;
    this.reserve(offset + size);
    for (let index = 0, rest = value; index < size; index++, rest >>= 8) this.bytes[offset + index] = rest;
  }

  private writeBits(offset: number, bits: bigint): void {
    for (let at = offset, rest = bits; rest !== 0n; at++, rest >>= 8n) {
      this.reserve(at + 1);
      this.bytes[at] = Number(rest & 0xffn);
    }
  }

  private writeBytes(offset: number, bytes: Uint8Array): void {
    if (bytes.length === this.type.size) {
      this.bytes = bytes;
      this.used = bytes.length;
    } else if (bytes.length > 0) {
      this.reserve(offset + bytes.length);
      this.bytes.set(bytes, offset);
    }
  }

  /** Members come in order of offset, so `end` only grows. */
  private reserve(end: number): void {
    this.used = end;
    if (end <= this.bytes.length) return;
    const room = limits.initializedBytes - this.reader.initializedBytes;
    if (end > room) this.reader.lexer.fail(`initial values can take at most ${limits.initializedBytes} bytes in all`);
    const larger = new Uint8Array(Math.min(Math.max(2 * end, 64), this.type.size, room));
    larger.set(this.bytes);
    this.bytes = larger;
  }
}
