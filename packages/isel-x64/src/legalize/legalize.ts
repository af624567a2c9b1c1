/**
 * Legalisation rewrites IR until only what the selector takes is left: `legality.ts` says what that is, and `parts.ts`
 * how other types are carried.
 *
 * One walk visits definitions before their uses. A rule takes an illegal instruction one step towards the machine, by
 * writing ordinary IR ahead of it, and the walk goes on from the first thing that the rule wrote. So each rule is small
 * and they compose: a vector of `i72` becomes scalars, then `i128`, then pairs of `i64`.
 */
import { reversePostorder } from '@spillway/cfg';
import { controlFlowGraph, i1, isCast, NO_VALUE, Op, TypeKind, type IrFunction, type Value } from '@spillway/ir';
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
import { expandLoops } from './loops.js';
import { computeInContainer, isOdd, loadOdd, resizeOdd, storeOdd } from './odd-integers.js';
import { isWide } from './parts.js';
import { keepInMemoryAcrossCalls } from './returns-twice.js';
import { Rewriter } from './rewriter.js';
import { survey } from './survey.js';
import { lowerVaArg } from './variadic.js';
import { lowerVector } from './vectors.js';
import { splitWide } from './wide-integers.js';

/** Legalises a function: in place, or as a copy with the same symbol if its signature must change. */
export function legalize(original: IrFunction): IrFunction {
  const { hasParts, needsLoops, returnsTwice, illegal } = survey(original);
  if (!hasParts && !needsLoops && !returnsTwice && isLegalSignature(original.signature)) {
    if (illegal.length === 0) return original;
    const r = new Rewriter(original);
    for (const value of illegal.toSorted((a, b) => a - b)) rewriteAlone(r, value);
    return original;
  }
  const r = rewriterFor(original);
  const { fn } = r;
  if (needsLoops) expandLoops(r);
  const order = reversePostorder(controlFlowGraph(fn));
  if (returnsTwice) keepInMemoryAcrossCalls(r, order);
  r.written = fn.valueCount;

  const reachable = new Uint8Array(fn.blockCount);
  for (const block of order) {
    reachable[block] = 1;
    rewriteRange(r, fn.first(block), NO_VALUE);
  }
  completePhis(r, reachable);
  for (const block of order) {
    for (let phi = fn.first(block); fn.op(phi) === Op.Phi; phi = fn.next(phi)) resolveOperands(r, phi);
  }
  if (r.hasSplit) removeDeadCode(fn, order);
  return fn;
}

/** Rewrites an instruction of legal types, which then takes the place of its own result: its users need no visit. */
function rewriteAlone(r: Rewriter, value: Value): void {
  const { fn } = r;
  const block = fn.blockOf(value);
  const end = fn.next(value);
  rewriteRange(r, value, end);
  const result = r.resolve(value);
  if (result === value) return;
  r.reinstate(value);
  if (result >= r.written && fn.next(result) === end && fn.blockOf(result) === block) {
    fn.rewrite(value, fn.op(result));
    fn.setOperands(value, fn.operands(result));
    fn.setImmediate(value, fn.immediate(result));
    fn.setFlags(value, fn.flags(result));
    fn.setAlignment(value, fn.alignment(result));
    fn.remove(result);
  } else fn.rewrite(value, Op.Freeze, result);
  fn.insert(value, block, end);
}

/** Visits the instructions of a block from `start` up to `end`, and all that the rules write in their place. */
function rewriteRange(r: Rewriter, start: Value, end: Value): void {
  const { fn } = r;
  for (let value = start; value !== end;) {
    resolveOperands(r, value);
    if (isLegal(fn, value) || r.finished.has(value)) {
      value = fn.next(value);
      continue;
    }
    const previous = fn.previous(value);
    const { block } = r.ahead(value);
    // Limits hold for what the user wrote: rules may go through wider types.
    const excess = value < r.written ? limitExceededBy(r, value) : undefined;
    const replacement = excess === undefined ? lower(r, value) : lowerOversized(r, value, excess);
    if (replacement !== value) retire(r, value, replacement);
    value = previous === NO_VALUE ? fn.first(block) : fn.next(previous);
  }
}

function resolveOperands(r: Rewriter, value: Value): void {
  const { fn } = r;
  for (let index = fn.operandCount(value) - 1; index >= 0; index--) {
    const operand = fn.operand(value, index);
    const replacement = r.resolve(operand);
    if (replacement !== operand) fn.setOperand(value, index, replacement);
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
function lower(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const op = fn.op(value);
  if (op === Op.Call) return lowerCall(r, value);
  if (op === Op.Return) return lowerReturn(r, value);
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
