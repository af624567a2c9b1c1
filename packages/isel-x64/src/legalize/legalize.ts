/**
 * Legalisation rewrites IR until only what the selector takes is left: `legality.ts` says what that is, and `parts.ts`
 * how other types are carried.
 *
 * One walk visits definitions before their uses. A rule takes an illegal instruction one step towards the machine, by
 * writing ordinary IR ahead of it, and the walk goes on from the first thing that the rule wrote. So each rule is small
 * and they compose: a vector of `i72` becomes scalars, then `i128`, then pairs of `i64`.
 */
import { graphOf, reversePostorder } from '@spillway/cfg';
import {
  ENTRY,
  i1,
  isCast,
  NO_VALUE,
  Op,
  TypeKind,
  type Block,
  type Extension,
  type IrFunction,
  type Value,
} from '@spillway/ir';
import { limitExceededBy, lowerAggregate, lowerOversized } from './aggregates.js';
import { isAtomic, lowerAtomic } from './atomics.js';
import { lowerCall, lowerReturn, rewriterFor } from './calls.js';
import { isLegalSignature } from './convention.js';
import { lowerConversion } from './conversions.js';
import { removeDeadCode } from './dead-code.js';
import { lowerDivision } from './division.js';
import { completePhis, splitCarrier } from './flatten.js';
import { expandFloat } from './floats.js';
import { expandInteger, lowerSwitch } from './integer-operations.js';
import { isLegal } from './legality.js';
import { expandLoops, needsLoop } from './loops.js';
import { computeInContainer, isOdd, loadOdd, resizeOdd, storeOdd } from './odd-integers.js';
import { isWide } from './parts.js';
import { keepInMemoryAcrossCalls, returnsTwice } from './returns-twice.js';
import type { Rewriter } from './rewriter.js';
import { lowerVaArg } from './variadic.js';
import { lowerVector } from './vectors.js';
import { splitWide } from './wide-integers.js';

/** What a function needs, as bits. */
enum Work {
  None = 0,
  Rewriting = 1,
  Loops = 2,
  ReturnsTwice = 4,
}

/** Legalises a function: in place, or as a copy with the same symbol if its signature must change. */
export function legalize(original: IrFunction): IrFunction {
  const work = survey(original);
  if (work === Work.None && isLegalSignature(original.signature)) return original;

  const r = rewriterFor(original);
  const { fn } = r;
  const written = fn.valueCount;
  if (work & Work.Loops) expandLoops(r);
  const order = reversePostorder(graphOf(fn.successors));
  if (work & Work.ReturnsTwice) keepInMemoryAcrossCalls(r, order);

  const reachable = new Uint8Array(fn.blockCount);
  for (const block of order) {
    reachable[block] = 1;
    rewriteBlock(r, block, written, original.signature.resultExtension);
  }
  completePhis(r, reachable);
  for (const block of order) {
    for (let phi = fn.first(block); fn.op(phi) === Op.Phi; phi = fn.next(phi)) resolveOperands(r, phi);
  }
  if (r.hasSplit) removeDeadCode(fn, order);
  return fn;
}

function survey(fn: IrFunction): Work {
  let work = Work.None;
  for (let block = ENTRY; block < fn.blockCount; block++) {
    for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
      if (!isLegal(fn, value)) work |= needsLoop(fn, value) ? Work.Loops : Work.Rewriting;
      if (returnsTwice(fn, value)) work |= Work.ReturnsTwice;
    }
  }
  return work;
}

/** Limits hold for the values below `written`, which the user wrote: rules may go through wider types. */
function rewriteBlock(r: Rewriter, block: Block, written: number, resultExtension: Extension): void {
  const { fn } = r;
  for (let value = fn.first(block); value !== NO_VALUE;) {
    resolveOperands(r, value);
    if (isLegal(fn, value) || r.finished.has(value)) {
      value = fn.next(value);
      continue;
    }
    const previous = fn.previous(value);
    r.ahead(value);
    const excess = value < written ? limitExceededBy(r, value) : undefined;
    const replacement = excess === undefined ? lower(r, value, resultExtension) : lowerOversized(r, value, excess);
    if (replacement !== value) retire(r, value, replacement);
    value = previous === NO_VALUE ? fn.first(block) : fn.next(previous);
  }
}

function resolveOperands(r: Rewriter, value: Value): void {
  const { fn } = r;
  for (let index = fn.operandCount(value) - 1; index >= 0; index--) {
    fn.setOperand(value, index, r.resolve(fn.operand(value, index)));
  }
}

function retire(r: Rewriter, value: Value, replacement: Value): void {
  const { fn } = r;
  fn.remove(value);
  if (replacement === NO_VALUE) return;
  r.replace(value, replacement);
  const name = fn.valueNames.get(value);
  if (name !== undefined && replacement > value && fn.op(replacement) > Op.Parameter) {
    if (!fn.valueNames.has(replacement)) fn.valueNames.set(replacement, name);
  }
}

/** Applies the rule for an instruction. Gives what replaces it, `NO_VALUE` for nothing, or itself if it was mended. */
function lower(r: Rewriter, value: Value, resultExtension: Extension): Value {
  const { fn } = r;
  const op = fn.op(value);
  if (op === Op.Call) return lowerCall(r, value);
  if (op === Op.Return) return lowerReturn(r, value, resultExtension);
  if (op === Op.Switch) return lowerSwitch(r, value);
  if (op === Op.VaArg) return lowerVaArg(r, value);
  if (op === Op.Phi || op === Op.Freeze || op === Op.Barrier) return splitCarrier(r, value);
  if (isAtomic(r, value)) return lowerAtomic(r, value);

  const type = fn.type(value);
  const operandType = fn.type(fn.operand(value, op === Op.Store ? 1 : 0));
  if (op === Op.Select && operandType === i1) return splitCarrier(r, value);
  if (operandType.isAggregate || (op === Op.Load && type.isAggregate)) return lowerAggregate(r, value);
  if (type.kind === TypeKind.Vector || operandType.kind === TypeKind.Vector || op === Op.Reduce)
    return lowerVector(r, value);
  if (isCast(op) && op > Op.SExt) return lowerConversion(r, value);
  if (operandType.kind === TypeKind.Float) return expandFloat(r, value);
  if (op >= Op.UDiv && op <= Op.SRem) return lowerDivision(r, value);

  if (isCast(op) && (isOdd(type) || isOdd(operandType))) return resizeOdd(r, value);
  if (isWide(type) || isWide(operandType)) return splitWide(r, value) ?? expandInteger(r, value);
  if (op === Op.Load) return loadOdd(r, value);
  if (op === Op.Store) return storeOdd(r, value);
  return op <= Op.Xor ? computeInContainer(r, value) : expandInteger(r, value);
}
