/**
 * `x86_fp80`. Between instructions such a value lives as bits in a vector register, so allocators need know nothing of
 * the x87. Each rule evaluates a tree of operations on its stack, and leaves that empty.
 */
import { f32, f80, Op, type Value } from '@spillway/ir';
import { Trait } from '@spillway/mir';
import { Operation, Width } from '@spillway/x64';
import { addressOf } from './address.js';
import { poolAddress, wordsOf } from './constants.js';
import type { Address } from './emitter.js';
import { emitLoad, emitStore } from './memory.js';
import type { Selection } from './selection.js';

/** The stack has eight entries, and each level of a tree may hold one. */
const DEPTH_LIMIT = 5;

const operations = new Map([
  [Op.FAdd, Operation.Faddp],
  [Op.FSub, Operation.Fsubp],
  [Op.FMul, Operation.Fmulp],
  [Op.FDiv, Operation.Fdivp],
  [Op.FNeg, Operation.Fchs],
  [Op.FAbs, Operation.Fabs],
  [Op.Sqrt, Operation.Fsqrt],
]);

/** Selects a load, a store or a pure operation, other than a comparison or a choice, that involves an `x86_fp80`. */
export function selectX87(s: Selection, value: Value): void {
  const { ir } = s;
  const op = ir.op(value);
  if (op === Op.Load) return loadBits(s, value, addressOf(s, ir.operand(value, 0)));
  if (op === Op.Store) {
    push(s, ir.operand(value, 1), 0);
    return emitX87(s, Operation.Fstp80, addressOf(s, ir.operand(value, 0)));
  }
  const slot = s.x87Slot();
  if (op === Op.FPTrunc) {
    push(s, ir.operand(value, 0), 0);
    emitX87(s, ir.type(value) === f32 ? Operation.Fstp32 : Operation.Fstp64, slot);
    emitLoad(s, ir.type(value), s.result(value), slot);
  } else {
    evaluate(s, value, 0);
    emitX87(s, Operation.Fstp80, slot);
    loadBits(s, value, slot);
  }
}

/** Sets the flags as `ucomisd left, right` would. The instruction that sets them is followed only by `Fpop`. */
export function compareX87(s: Selection, left: Value, right: Value): void {
  // A comparison is made again wherever it is needed, so it takes nothing over from its operands.
  push(s, right, DEPTH_LIMIT + 1);
  push(s, left, DEPTH_LIMIT + 1);
  emitX87(s, Operation.Fucomip);
  emitX87(s, Operation.Fpop);
}

/** No operand shows what these do to the stack, so they must all stay, and in order. */
function emitX87(s: Selection, operation: Operation, address?: Address): void {
  s.mark(s.emit(operation, Width.W32, address), Trait.Volatile);
}

/** Reads just the ten bytes, in the two pieces that the x87 writes, so that a recent store can be forwarded. */
function loadBits(s: Selection, value: Value, address: Address): void {
  const significand = s.temporary(f80);
  s.mark(s.emit(Operation.Movsd, Width.W32, significand, address), Trait.Volatile);
  s.mark(s.emitTied(Operation.Pinsrw, Width.W32, s.result(value), significand, address.plus(8), 4), Trait.Volatile);
}

/** Pushes a value, computing it here if nothing else needs it. */
function push(s: Selection, value: Value, depth: number): void {
  const { ir } = s;
  const op = ir.op(value);
  const type = ir.type(value);
  const isComputed = type === f80 && (operations.has(op) || op === Op.FPExt || op === Op.SIToFP);
  if (isComputed && depth < DEPTH_LIMIT && s.canAbsorb(value, op)) return evaluate(s, value, depth + 1);

  let address = s.x87Slot();
  if (op === Op.Constant) address = poolAddress(s, wordsOf(ir, value));
  else if (depth <= DEPTH_LIMIT && s.canFoldLoad(value)) address = addressOf(s, ir.operand(value, 0));
  else emitStore(s, type, address, s.use(value));
  emitX87(s, type === f80 ? Operation.Fld80 : type === f32 ? Operation.Fld32 : Operation.Fld64, address);
}

/** Pushes the result of an instruction. */
function evaluate(s: Selection, value: Value, depth: number): void {
  const { ir } = s;
  const op = ir.op(value);
  const first = ir.operand(value, 0);
  if (op === Op.SIToFP) {
    const integer = ir.type(first).bits === 64 ? s.use(first) : s.general();
    if (ir.type(first).bits < 64) s.emit(Operation.Movsx32, Width.W64, integer, s.use(first));
    s.emit(Operation.Mov, Width.W64, s.x87Slot(), integer);
    return emitX87(s, Operation.Fild64, s.x87Slot());
  }
  for (const operand of ir.operands(value)) push(s, operand, depth);
  const operation = operations.get(op);
  if (operation !== undefined) emitX87(s, operation);
}
