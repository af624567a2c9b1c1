/** Atomic accesses of types that the machine cannot access atomically as they are. */
import { Flag, i1, i32, integerType, NO_VALUE, Op, TypeKind, voidType, type Value } from '@spillway/ir';
import { callLibrary } from './library.js';
import type { Rewriter } from './rewriter.js';

/** C's `memory_order_seq_cst`. */
const SEQUENTIAL = 5;

/** Whether an instruction reads or writes memory atomically. */
export function isAtomic({ fn }: Rewriter, value: Value): boolean {
  const op = fn.op(value);
  return op === Op.AtomicRmw || op === Op.CompareExchange || fn.has(value, Flag.Atomic);
}

/** Floats and vectors go through integers, and 128 bits through libatomic. */
export function lowerAtomic(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op = fn.op(value);
  const [address, operand, replacement] = fn.operands(value);
  const type = fn.type(op === Op.Load ? value : operand);
  if (![8, 16, 32, 64, 128].includes(type.bits))
    throw r.refuse(`an atomic access to ${type.toString()} is not supported`);

  if (type.kind !== TypeKind.Integer) {
    const integer = integerType(type.bits);
    const stored = op === Op.Load ? NO_VALUE : r.bitcast(operand, integer);
    const access = r.emit(op, op === Op.Store ? voidType : integer, address, stored, NO_VALUE, fn.immediate(value));
    fn.setFlags(access, fn.flags(value));
    fn.setAlignment(access, fn.alignment(value));
    return op === Op.Store ? NO_VALUE : r.bitcast(access, type);
  }
  const order = fn.integer(i32, SEQUENTIAL);
  if (op === Op.Load) return callLibrary(r, '__atomic_load_16', type, [address, order]);
  if (op === Op.Store) {
    callLibrary(r, '__atomic_store_16', voidType, [address, operand, order]);
    return NO_VALUE;
  }
  const expected = r.local(type);
  r.store(expected, operand);
  const matched = callLibrary(r, '__atomic_compare_exchange_16', i1, [address, expected, replacement, order, order]);
  return r.join(fn.type(value), [r.load(type, expected), matched]);
}
