import { NO_VALUE, Op, type IrFunction, type Value } from '@spillway/ir';
import type { Block } from '@spillway/mir';
import { emitCondition } from './compare.js';
import type { Selection } from './selection.js';

const DEPTH_LIMIT = 6;

/** The second operand of `value` if it is a logical `and` (or `or`), written either way; otherwise `NO_VALUE`. */
function secondOfLogical(ir: IrFunction, value: Value, op: Op.And | Op.Or): Value {
  if (ir.op(value) === op) return ir.operand(value, 1);
  if (ir.op(value) !== Op.Select) return NO_VALUE;
  if (op === Op.And) return ir.isConstantEqualTo(ir.operand(value, 2), 0) ? ir.operand(value, 1) : NO_VALUE;
  return ir.isConstantEqualTo(ir.operand(value, 1), -1) ? ir.operand(value, 2) : NO_VALUE;
}

/** Ends the block with a branch on an `i1`. Conditions joined by `and` or `or` get a branch each. */
export function emitBranch(
  s: Selection,
  truth: Value,
  ifTrue: Block,
  ifFalse: Block,
  probability: number,
  depth: number = 0,
): void {
  const { ir } = s;
  if (ifTrue === ifFalse) return s.jump(ifTrue);
  if (depth < DEPTH_LIMIT && s.canAbsorb(truth, ir.op(truth))) {
    const frequency = s.mir.frequencies[s.block];
    // Each half is taken to settle the matter equally often.
    const conjunct = secondOfLogical(ir, truth, Op.And);
    const disjunct = secondOfLogical(ir, truth, Op.Or);
    if (conjunct !== NO_VALUE) {
      const goesOn = (1 + probability) / 2;
      const second = s.addBlock(frequency * goesOn);
      emitBranch(s, ir.operand(truth, 0), second, ifFalse, goesOn, depth + 1);
      s.atEnd(second);
      return emitBranch(s, conjunct, ifTrue, ifFalse, probability / goesOn, depth + 1);
    }
    if (disjunct !== NO_VALUE) {
      const goesOn = 1 - probability / 2;
      const second = s.addBlock(frequency * goesOn);
      emitBranch(s, ir.operand(truth, 0), ifTrue, second, 1 - goesOn, depth + 1);
      s.atEnd(second);
      return emitBranch(s, disjunct, ifTrue, ifFalse, probability / 2 / goesOn, depth + 1);
    }
  }
  s.branch(emitCondition(s, truth), ifTrue, ifFalse, probability);
}
