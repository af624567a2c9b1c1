// Random memory accesses. Every pointer in the pool is 16-aligned and lies in the first `reach` bytes of a buffer that
// is wholly initialised, and no access goes further than the buffer's end from there.
import { condition } from './arithmetic.js';
import { operand, operandOrConstant, withoutNan } from './conversions.js';
import {
  i1,
  i64,
  i8,
  integer,
  isPlainBytes,
  pointer,
  splat,
  totalBits,
  type Type,
  typed,
  type Value,
} from './types.js';
import { never, type Writer } from './writer.js';

export const reach = 32;
/** The reach, an index of 7 × 8, a displacement of 24, and the widest vector. */
export const bufferSize = 384;

export function basePointer(writer: Writer): Value {
  return writer.find((type) => type === pointer) ?? { type: pointer, text: writer.program.symbol('buffer') };
}

export function offsetPointer(writer: Writer, base: Value, bytes: number): Value {
  return writer.emit(pointer, `getelementptr inbounds i8, ${typed(base)}, i64 ${bytes}`);
}

/** A base, perhaps a scaled index and perhaps a displacement, all multiples of `alignment`. */
function address(writer: Writer, alignment: number): Value {
  const { random } = writer;
  let result = basePointer(writer);
  if (alignment <= 8 && random.chance(0.5)) {
    const indexType = integer(random.pick([64, 64, 32, 8]));
    const index = writer.binary('and', operand(writer, indexType), splat(indexType, 7));
    const stride = random.pick([1, 2, 3, 4, 6, 8].filter((bytes) => bytes % alignment === 0));
    result = writer.emit(pointer, `getelementptr [${stride} x i8], ${typed(result)}, ${typed(index)}`);
  }
  return random.chance(0.6) ? offsetPointer(writer, result, random.below(24 / alignment) * alignment) : result;
}

/** Where a value of the type can be kept, as the tail of a load or store. */
function place(writer: Writer, type: Type): string | undefined {
  const slots = writer.slots.filter((slot) => slot.type.name === type.name);
  if (slots.length > 0 && (!isPlainBytes(type) || writer.random.chance(0.4)))
    return typed(writer.random.pick(slots).address);
  if (!isPlainBytes(type)) return undefined;
  const bytes = totalBits(type) / 8;
  const alignment = writer.random.chance(0.6) ? Math.min(16, bytes & -bytes) : 1;
  return `${typed(address(writer, alignment))}, align ${alignment}`;
}

function volatility(writer: Writer): string {
  return writer.random.chance(0.1) ? 'volatile ' : '';
}

function loadFrom(writer: Writer, type: Type, where: string): Value {
  return withoutNan(writer, writer.emit(type, `load ${volatility(writer)}${type.name}, ${where}`));
}

function storeTo(writer: Writer, value: Value, where: string): void {
  const stored = typed(withoutNan(writer, value));
  writer.lines.push(`store ${volatility(writer)}${stored}, ${where}`);
}

export function load(writer: Writer, type: Type): void {
  const where = place(writer, type);
  if (where) writer.pool.push(loadFrom(writer, type, where));
}

function store(writer: Writer, type: Type): void {
  const where = place(writer, type);
  if (where) storeTo(writer, operandOrConstant(writer, type), where);
}

function update(writer: Writer, type: Type): void {
  const where = place(writer, type);
  if (!where) return;
  const opcode = writer.random.pick(type.kind === 'float' ? ['fadd', 'fmul'] : ['add', 'sub', 'and', 'or', 'xor']);
  const old = loadFrom(writer, type, where);
  // A store in between may hit the same bytes, and must stop the load from being folded past it.
  if (writer.random.chance(0.2)) store(writer, writer.anyType());
  storeTo(writer, writer.binary(opcode, old, operandOrConstant(writer, type)), where);
  if (writer.random.chance(0.2)) writer.pool.push(old);
}

function bulk(writer: Writer): void {
  const { random } = writer;
  const length = random.chance(0.8)
    ? splat(i64, random.below(70))
    : writer.binary('and', operand(writer, i64), splat(i64, 63));
  const target = address(writer, 1);
  const call = random.chance(0.4)
    ? writer.callText('void', 'memset.p0.i64', [target, operandOrConstant(writer, i8), length, never])
    : writer.callText('void', 'memmove.p0.p0.i64', [target, address(writer, 1), length, never]);
  writer.lines.push(call);
}

function atomic(writer: Writer): void {
  const { random } = writer;
  const type = integer(random.pick([8, 16, 32, 64]));
  const where = typed(address(writer, type.bits / 8));
  const value = typed(operandOrConstant(writer, type));
  if (random.chance(0.7)) {
    const operation = random.pick('xchg add sub and nand or xor max min umax umin'.split(' '));
    writer.pool.push(writer.emit(type, `atomicrmw ${operation} ${where}, ${value} seq_cst`));
    return;
  }
  const guess = random.chance(0.5) ? writer.emit(type, `load ${type.name}, ${where}`) : operand(writer, type);
  const pair = writer.emit(type, `cmpxchg ${where}, ${typed(guess)}, ${value} seq_cst monotonic`);
  const field = (index: number): string => `extractvalue { ${type.name}, i1 } ${pair.text}, ${index}`;
  writer.pool.push(writer.emit(type, field(0)), writer.emit(i1, field(1)));
}

function choosePointer(writer: Writer): void {
  writer.pool.push(writer.select(condition(writer), basePointer(writer), basePointer(writer)));
}

export function accessMemory(writer: Writer): void {
  const access = writer.random.weighted<(writer: Writer, type: Type) => void>([
    [10, load],
    [7, store],
    [4, update],
    [1, bulk],
    [1, choosePointer],
    [writer.has('atomics') ? 3 : 0, atomic],
  ]);
  access(writer, writer.anyType());
}
