import { Flag, i32, i64, NO_BLOCK, Op, ptr, type IrFunction, type Value } from '@spillway/ir';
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
  Op.Constant, Op.Global, Op.Phi, Op.Alloca, Op.Load, Op.Store, Op.Jump, Op.Branch, Op.Return,
]) isEveryday[op] = 1;

/** Looks at each value once. */
export function survey(fn: IrFunction): Survey {
  const found: Survey = { hasParts: false, needsLoops: false, returnsTwice: false, illegal: [] };
  for (let value = nextUnusual(fn, 0); value < fn.valueCount; value = nextUnusual(fn, value + 1)) {
    if (!isScalar(fn.type(value))) found.hasParts = true;
    if (fn.blockOf(value) === NO_BLOCK) continue;
    if (fn.op(value) === Op.Call) found.returnsTwice ||= returnsTwice(fn, value);
    else if (needsLoop(fn, value)) found.needsLoops = true;
    else if (!isLegal(fn, value)) found.illegal.push(value);
  }
  return found;
}

function nextUnusual(fn: IrFunction, start: number): Value {
  const { valueCount } = fn;
  let value = start as Value;
  for (; value < valueCount; value++) {
    const op = fn.op(value);
    const type = fn.type(value);
    if (isEveryday[op] === 0 || (type !== i32 && type !== ptr && type !== i64 && !isScalar(type))) break;
    if ((op === Op.Load || op === Op.Store) && fn.has(value, Flag.Atomic)) break;
  }
  return value;
}
