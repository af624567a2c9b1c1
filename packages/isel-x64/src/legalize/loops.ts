/** The operations that become loops. They go first, so that no later rule has to change the control flow graph. */
import {
  AtomicOperation,
  Flag,
  i1,
  i32,
  IntegerPredicate,
  integerType,
  NO_VALUE,
  Op,
  structType,
  type Block,
  type IrFunction,
  type Value,
} from '@spillway/ir';
import { chooseNumber } from './floats.js';
import { isLegal } from './legality.js';
import type { Rewriter } from './rewriter.js';

/** Whether an illegal instruction is an atomic update with no instruction of its own, or a division beyond libgcc's. */
export function needsLoop(fn: IrFunction, value: Value): boolean {
  const op = fn.op(value);
  if (op === Op.AtomicRmw) return !isLegal(fn, value);
  return op >= Op.UDiv && op <= Op.SRem && fn.type(value).element.bits > 128;
}

/** Gives each instruction that needs one a loop of one block. */
export function expandLoops(r: Rewriter): void {
  const { fn } = r;
  for (let block = (fn.blockCount - 1) as Block; block >= 0; block--) {
    // Backwards, so that each instruction moves to a new block at most once.
    for (let value = fn.last(block); value !== NO_VALUE; value = fn.previous(value)) {
      if (!needsLoop(fn, value)) continue;
      const exit = splitAfter(fn, value);
      r.atEnd(block).location = fn.location(value);
      r.replace(value, (fn.op(value) === Op.AtomicRmw ? updateAtomically : divideBitByBit)(r, value, exit));
      fn.remove(value);
    }
  }
}

/** Moves what follows an instruction to a new block. Static allocas stay in the entry. */
function splitAfter(fn: IrFunction, instruction: Value): Block {
  const block = fn.blockOf(instruction);
  const rest = fn.addBlock();
  for (let value = fn.next(instruction), next; value !== NO_VALUE; value = next) {
    next = fn.next(value);
    const stays = fn.isStaticAlloca(value);
    fn.remove(value);
    if (stays) fn.insert(value, block, fn.first(block));
    else fn.insert(value, rest);
  }
  fn.successors[rest] = fn.successors[block];
  fn.weights[rest] = fn.weights[block];
  for (const successor of new Set(fn.successors[rest])) {
    for (let phi = fn.first(successor); phi !== NO_VALUE && fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
      const blocks = fn.phiBlocks(phi);
      blocks[blocks.indexOf(block)] = rest;
    }
  }
  return rest;
}

/** Enters a new loop with a phi for each initial value. `body` gives their next values and whether to leave. */
function loop(
  r: Rewriter,
  initial: Value[],
  exit: Block,
  body: (current: Value[]) => { next: Value[]; done: Value },
): Value[] {
  const { fn } = r;
  const entry = r.block;
  const block = fn.addBlock();
  r.jump(block);
  r.atEnd(block);
  const phis = initial.map((value) => r.phi(fn.type(value)));
  const { next, done } = body(phis);
  phis.forEach((phi, index) => fn.setIncoming(phi, [entry, block], [initial[index], next[index]]));
  r.branch(done, exit, block);
  r.ahead(fn.first(exit));
  return next;
}

function updateAtomically(r: Rewriter, update: Value, exit: Block): Value {
  const { fn } = r;
  const [address, operand] = fn.operands(update);
  const type = fn.type(update);
  const integer = integerType(type.bits);
  const guess = r.load(integer, address, fn.alignment(update), Flag.Volatile);
  const [old] = loop(r, [guess], exit, ([expected]) => {
    const updated = r.bitcast(combine(r, fn.immediate(update), r.bitcast(expected, type), operand), integer);
    const exchange = r.emit(Op.CompareExchange, structType([integer, i1]), address, expected, updated);
    fn.setFlags(exchange, fn.flags(update));
    fn.setAlignment(exchange, fn.alignment(update));
    return { next: [r.extractValue(exchange, 0)], done: r.extractValue(exchange, 1) };
  });
  return r.bitcast(old, type);
}

/** The operations from `AtomicOperation.Add` to `FSub`. */
// prettier-ignore
const ATOMIC_OPS = [Op.Add, Op.Sub, Op.And, Op.And, Op.Or, Op.Xor, Op.SMax, Op.SMin, Op.UMax, Op.UMin, Op.FAdd, Op.FSub];

function combine(r: Rewriter, operation: AtomicOperation, old: Value, operand: Value): Value {
  if (operation === AtomicOperation.Xchg) return operand;
  if (operation >= AtomicOperation.FMax)
    return chooseNumber(r, operation === AtomicOperation.FMax ? 'fmax' : 'fmin', old, operand);
  const result = r.binary(ATOMIC_OPS[operation - AtomicOperation.Add], old, operand);
  return operation === AtomicOperation.Nand ? r.by(Op.Xor, result, -1) : result;
}

/** Long division in base two, on magnitudes. The quotient's bits enter the dividend as its own bits leave. */
function divideBitByBit(r: Rewriter, division: Value, exit: Block): Value {
  const { fn } = r;
  const op = fn.op(division);
  const type = fn.type(division);
  const { bits } = type.element;
  const signed = op === Op.SDiv || op === Op.SRem;
  const [left, right] = fn.operands(division);
  const [dividend, divisor] = signed ? [r.unary(Op.Abs, left), r.unary(Op.Abs, right)] : [left, right];
  const [quotient, remainder] = loop(
    r,
    [dividend, fn.zero(type), fn.integer(i32, bits)],
    exit,
    ([shifting, rest, count]) => {
      const partial = r.binary(Op.Or, r.by(Op.Shl, rest, 1), r.by(Op.LShr, shifting, bits - 1));
      const fits = r.icmp(IntegerPredicate.Uge, partial, divisor);
      const shifted = r.binary(Op.Or, r.by(Op.Shl, shifting, 1), r.cast(Op.ZExt, fits, type));
      const next = [shifted, r.select(fits, r.sub(partial, divisor), partial), r.by(Op.Sub, count, 1)];
      return { next, done: r.test(IntegerPredicate.Eq, next[2], 0) };
    },
  );
  const result = op === Op.UDiv || op === Op.SDiv ? quotient : remainder;
  if (!signed) return result;
  return r.select(r.isNegative(op === Op.SDiv ? r.binary(Op.Xor, left, right) : left), r.negate(result), result);
}
