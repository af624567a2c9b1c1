/** Integers such as `i24` and `i72`, which live in a wider container whose spare bits hold anything. */
import { integerType, NO_VALUE, Op, type Type, type Value } from '@spillway/ir';
import { container, isLegalType, isWide } from './parts.js';
import type { Rewriter } from './rewriter.js';

/** Whether an integer type is neither legal nor a whole number of `i64`. */
export function isOdd(type: Type): boolean {
  return !isLegalType(type) && !isWide(type);
}

/** Rewrites a truncation or extension from or to an odd integer. */
export function resizeOdd(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op = fn.op(value);
  const type = fn.type(value);
  let source = fn.operand(value, 0);
  const from = fn.type(source);
  if (isOdd(from)) {
    [source] = r.parts(source);
    const spare = fn.type(source).bits - from.bits;
    if (op === Op.ZExt) source = r.by(Op.And, source, (1n << BigInt(from.bits)) - 1n);
    if (op === Op.SExt) source = r.by(Op.AShr, r.by(Op.Shl, source, spare), spare);
  }
  const extension = op === Op.SExt ? op : Op.ZExt;
  return isOdd(type)
    ? r.join(type, [r.resize(source, container(type.bits), extension)])
    : r.resize(source, type, extension);
}

/** Rewrites an operation whose low bits do not depend on the spare ones. */
export function computeInContainer(r: Rewriter, value: Value): Value {
  const [left, right] = r.fn.operands(value).map((operand) => r.parts(operand)[0]);
  return r.join(r.fn.type(value), [r.binary(r.fn.op(value), left, right)]);
}

/** The first piece of an access of `bytes`: as much as legal or wide accesses can take at once. */
function leadingPiece(bytes: number): Type {
  return integerType(8 * (bytes >= 8 ? bytes & ~7 : 1 << (31 - Math.clz32(bytes))));
}

/** Reads exactly the bytes that the type has. */
export function loadOdd(r: Rewriter, load: Value): Value {
  const type = r.fn.type(load);
  const whole = container(type.bits);
  let result = r.fn.zero(whole);
  for (let offset = 0; offset < type.storeSize;) {
    const piece = leadingPiece(type.storeSize - offset);
    result = r.binary(Op.Or, result, r.by(Op.Shl, r.zeroExtend(r.loadPiece(load, piece, offset), whole), 8 * offset));
    offset += piece.storeSize;
  }
  return r.join(type, [result]);
}

/** Writes exactly the bytes that the type has, with zeros in the spare bits of the last. */
export function storeOdd(r: Rewriter, store: Value): Value {
  const stored = r.fn.operand(store, 1);
  const { bits, storeSize } = r.fn.type(stored);
  const whole = bits % 8 === 0 ? r.parts(stored)[0] : r.zeroExtend(stored, container(bits));
  for (let offset = 0; offset < storeSize;) {
    const piece = leadingPiece(storeSize - offset);
    r.storePiece(store, r.truncate(r.by(Op.LShr, whole, 8 * offset), piece), offset);
    offset += piece.storeSize;
  }
  return NO_VALUE;
}
