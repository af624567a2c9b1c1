// t = op x; jz rare … rare: use t  →  jz rare … rare: t = op x; use t
import { Generic, NO_BLOCK, type Block, type Instruction } from '@spillway/mir';
import { isPure, type Values } from './values.js';

/** An instruction moves to a block that runs at most this share as often. */
const COLDER = 0.8;

/** Moves an instruction to the one other block that wants its result, if that runs less often. */
export function sink(values: Values, at: Instruction, block: Block): boolean {
  const { fn } = values;
  const target = values.useBlock(fn.registerAt(at, 0));
  if (target === NO_BLOCK || fn.frequencies[target] > COLDER * fn.frequencies[block]) return false;
  // Two operands are live over the distance in place of one result, so then it must be short.
  const predecessors = fn.predecessors[target];
  if (fn.operandCount(at) > 2 && (predecessors.length > 1 || predecessors[0] !== block)) return false;
  if (!isPure(fn, at)) return false;
  let start = fn.first(target);
  while (fn.opcode(start) === Generic.Phi) start = fn.next(start);
  values.withdraw(at);
  fn.remove(at);
  fn.insert(at, target, start);
  values.add(at, target);
  return true;
}
