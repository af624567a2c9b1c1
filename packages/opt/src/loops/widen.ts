import { Builder, Flag, i32, i64, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { Marks } from '../analysis/table.js';
import { afterPhis } from '../edit/edges.js';
import { Replacements } from '../edit/replacements.js';
import { shapeLoops, type Loop } from './shape.js';

/** How many operations may lie between a counter and its extension. */
const MAX_DEPTH = 3;

/** Values that reach a sign extension to 64 bits through arithmetic that does not wrap. */
const extended = new Marks();

/**
 * Counts in 64 bits where a 32-bit counter that cannot overflow is extended, as an array index is. The old counter
 * becomes a lossless truncation of the new one, and `simplify` cancels that against each extension.
 */
export function widenInductionVariables(fn: IrFunction): boolean {
  const blockCount = fn.blockCount;
  const loops = shapeLoops(fn);
  if (loops.length === 0) return fn.blockCount !== blockCount;
  extended.clear();
  const { order, loops: forest } = loops[0].flow;
  for (const block of order) if (forest.depth(block) > 0) markExtensionsIn(fn, block);
  const replacements = new Replacements(fn);
  for (const loop of loops) {
    for (let phi = fn.first(loop.header); fn.op(phi) === Op.Phi; phi = fn.next(phi)) {
      if (extended.has(phi) && isCounter(loop, phi)) widen(loop, phi, replacements);
    }
  }
  return replacements.apply() || fn.blockCount !== blockCount;
}

function markExtensionsIn(fn: IrFunction, block: Block): void {
  for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) {
    const op = fn.op(each);
    const extendsSign = op === Op.SExt || (op === Op.ZExt && fn.has(each, Flag.NonNegative));
    if (extendsSign && fn.type(each) === i64) markExtended(fn, fn.operand(each, 0), MAX_DEPTH);
  }
}

function markExtended(fn: IrFunction, value: Value, depth: number): void {
  extended.add(value);
  if (depth === 0 || !fn.has(value, Flag.NoSignedWrap) || fn.op(value) > Op.Shl) return;
  markExtended(fn, fn.operand(value, 0), depth - 1);
  markExtended(fn, fn.operand(value, 1), depth - 1);
}

function isCounter(loop: Loop, phi: Value): boolean {
  const { fn } = loop.flow;
  const next = fn.incoming(phi, loop.latch);
  if (fn.type(phi) !== i32 || (fn.op(next) !== Op.Add && fn.op(next) !== Op.Sub)) return false;
  const step = fn.operand(next, 1);
  // A step that has left its block is the counter of another loop, which was widened a moment ago.
  const isSettled = fn.op(step) <= Op.Parameter || fn.blockOf(step) >= 0;
  return fn.has(next, Flag.NoSignedWrap) && fn.operand(next, 0) === phi && isSettled && loop.isInvariant(step);
}

function widen(loop: Loop, phi: Value, replacements: Replacements): void {
  const { fn } = loop.flow;
  const { header, preheader, latch } = loop;
  const next = fn.incoming(phi, latch);
  const builder = new Builder(fn);
  const narrow = (wide: Value): Value => {
    const value = builder.cast(Op.Trunc, wide, i32);
    fn.setFlags(value, Flag.NoSignedWrap);
    return value;
  };
  builder.ahead(fn.last(preheader));
  const start = builder.resize(fn.incoming(phi, preheader), i64, Op.SExt);
  const step = builder.resize(fn.operand(next, 1), i64, Op.SExt);
  const wide = builder.ahead(phi).phi(i64);
  const wideNext = builder.ahead(next).binary(fn.op(next), wide, step, Flag.NoSignedWrap);
  fn.setIncoming(wide, [preheader, latch], [start, wideNext]);
  replacements.replace(next, narrow(wideNext));
  builder.ahead(afterPhis(fn, header));
  replacements.redirectUses(phi, narrow(wide));
  fn.remove(phi);
}
