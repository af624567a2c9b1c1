/** What is known about the lanes of a register, from the few instructions that made it. */
import { bitLength, Op, TypeKind, type IrFunction, type Value } from '@spillway/ir';

const MAX_DEPTH = 4;

/** The bits of a constant vector, with zeros for lanes that are undefined. */
export function vectorBits(fn: IrFunction, constant: Value): bigint {
  const width = fn.type(constant).element.bits;
  return fn
    .operands(constant)
    .reduceRight(
      (bits, lane) =>
        (bits << BigInt(width)) | (fn.op(lane) === Op.Constant ? BigInt.asUintN(width, fn.bitsOf(lane)) : 0n),
      0n,
    );
}

/** The number that a scalar constant is, or that each defined lane of a constant vector is, read as signed. */
export function uniformConstant(fn: IrFunction, value: Value): bigint | undefined {
  const op = fn.op(value);
  if (op === Op.Constant) return fn.bitsOf(value);
  if (op === Op.Zero) return 0n;
  if (op !== Op.Aggregate || fn.type(value).kind !== TypeKind.Vector) return undefined;
  const lanes = fn.operands(value).filter((lane) => fn.op(lane) !== Op.Undef);
  return lanes.length > 0 && lanes.every((lane) => lane === lanes[0]) ? uniformConstant(fn, lanes[0]) : undefined;
}

/** Every lane of this integer register is below 2 to the power of the result. */
export function unsignedBits(fn: IrFunction, register: Value, depth: number = 0): number {
  const width = fn.type(register).element.bits;
  if (depth > MAX_DEPTH) return width;
  const of = (index: number): number => unsignedBits(fn, fn.operand(register, index), depth + 1);
  switch (fn.op(register)) {
    case Op.Zero:
      return 0;
    case Op.Aggregate:
      return Math.max(...constantLanes(fn, register).map((lane) => bitLength(BigInt.asUintN(width, lane))));
    case Op.And:
      return Math.min(of(0), of(1));
    case Op.Or:
    case Op.Xor:
      return Math.max(of(0), of(1));
    case Op.Add:
      return Math.min(Math.max(of(0), of(1)) + 1, width);
    case Op.Mul:
      return Math.min(of(0) + of(1), width);
    case Op.LShr:
      return Math.max(of(0) - shiftAmount(fn, register), 0);
    case Op.Bitcast: {
      const source = fn.operand(register, 0);
      return isZeroExtension(fn, source, width) ? unsignedBits(fn, fn.operand(source, 0), depth + 1) : width;
    }
    default:
      return width;
  }
}

/** Every lane of this integer register fits a signed integer of so many bits. */
export function signedBits(fn: IrFunction, register: Value, depth: number = 0): number {
  const width = fn.type(register).element.bits;
  if (depth > MAX_DEPTH) return width;
  const of = (index: number): number => signedBits(fn, fn.operand(register, index), depth + 1);
  switch (fn.op(register)) {
    case Op.Aggregate:
      return Math.max(...constantLanes(fn, register).map((lane) => bitLength(lane < 0n ? ~lane : lane) + 1));
    case Op.Add:
    case Op.Sub:
      return Math.min(Math.max(of(0), of(1)) + 1, width);
    case Op.AShr:
      return width - shiftAmount(fn, register);
    default:
      return Math.min(unsignedBits(fn, register, depth) + 1, width);
  }
}

function constantLanes(fn: IrFunction, constant: Value): bigint[] {
  return fn.operands(constant).map((lane) => (fn.op(lane) === Op.Constant ? fn.bitsOf(lane) : 0n));
}

/** The least that a shift moves its lanes by. */
function shiftAmount(fn: IrFunction, shift: Value): number {
  return Math.max(Number(uniformConstant(fn, fn.operand(shift, 1)) ?? 0n), 0);
}

/** Whether a value interleaves lanes of half of `width` with zeros. */
function isZeroExtension(fn: IrFunction, value: Value, width: number): boolean {
  if (fn.op(value) !== Op.Shuffle || fn.op(fn.operand(value, 1)) !== Op.Zero) return false;
  const { element, count } = fn.type(value);
  return 2 * element.bits === width && fn.shuffleMask(value).every((lane, index) => index % 2 === 0 || lane >= count);
}
