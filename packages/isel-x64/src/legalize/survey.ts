import { ENTRY, Flag, i32, i64, NO_VALUE, Op, ptr, type Block, type IrFunction, type Value } from '@spillway/ir';
import { isLegal, isScalar } from './legality.js';
import { needsLoop } from './loops.js';
import { returnsTwice } from './returns-twice.js';

/** What legalising a function will take. */
export interface Survey {
  /** Some value is a vector or is carried in parts, so every instruction must be visited. */
  hasParts: boolean;
  needsLoops: boolean;
  returnsTwice: boolean;
  /** With none of those, these are all the instructions that are not legal. */
  readonly illegal: Value[];
}

/** The operations that are legal on every legal scalar type, atomic accesses apart: nearly all that any program has. */
const isEveryday = new Uint8Array(Op.Unreachable + 1);
// prettier-ignore
for (const op of [
  Op.Add, Op.Sub, Op.Mul, Op.And, Op.Or, Op.Xor, Op.ICmp, Op.Select, Op.Trunc, Op.ZExt, Op.SExt, Op.PtrAdd,
  Op.Phi, Op.Alloca, Op.Load, Op.Store, Op.Jump, Op.Branch, Op.Return,
]) isEveryday[op] = 1;

const CONSTANTS = [Op.Constant, Op.Undef, Op.Zero, Op.Aggregate];

/** Looks once at each parameter, constant and instruction. Most values are none of those, having been removed. */
export function survey(fn: IrFunction): Survey {
  const hasParts = !areScalars(fn, fn.parameters) || CONSTANTS.some((op) => !areScalars(fn, fn.findAll(op)));
  const found: Survey = { hasParts, needsLoops: false, returnsTwice: false, illegal: [] };
  for (let block = ENTRY; block < fn.blockCount; block++) scan(fn, block, found);
  return found;
}

function scan(fn: IrFunction, block: Block, found: Survey): void {
  for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
    const op = fn.op(value);
    const type = fn.type(value);
    if (type !== i32 && type !== ptr && type !== i64 && !isScalar(type)) found.hasParts = true;
    else if (isEveryday[op] === 1 && (op < Op.Load || !fn.has(value, Flag.Atomic))) continue;
    examine(fn, value, found);
  }
}

function examine(fn: IrFunction, value: Value, found: Survey): void {
  if (fn.op(value) === Op.Call) found.returnsTwice ||= returnsTwice(fn, value);
  else if (needsLoop(fn, value)) found.needsLoops = true;
  else if (found.hasParts || isLegal(fn, value)) return;
  // In a block that cannot be reached, an operand may have been removed.
  else if (areScalars(fn, fn.operands(value))) found.illegal.push(value);
  else found.hasParts = true;
}

function areScalars(fn: IrFunction, values: readonly Value[]): boolean {
  for (let index = 0; index < values.length; index++) if (!isScalar(fn.type(values[index]))) return false;
  return true;
}
