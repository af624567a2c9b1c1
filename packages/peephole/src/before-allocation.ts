import { FIRST_VIRTUAL, NO_INSTRUCTION, Role, type Block, type Instruction, type MachineFunction } from '@spillway/mir';
import { Form, formOf } from './forms.js';
import { runAlone } from './one-run.js';
import type { RuleListener } from './rule-table.js';
import { foldOffset } from './ssa/fold-offsets.js';
import { Reuse } from './ssa/reuse.js';
import { sink } from './ssa/sink.js';
import { HOT, isPure, Values } from './ssa/values.js';

let reuse: Reuse | undefined;

/** Improves the hot blocks of a function in SSA form, fresh from instruction selection. It stays in SSA form. */
export function optimizeBeforeAllocation(fn: MachineFunction, listener?: RuleListener): void {
  runAlone(optimize, fn, listener);
}

function optimize(fn: MachineFunction, listener: RuleListener | undefined): void {
  if (!fn.frequencies.some((frequency) => frequency >= HOT)) return;
  const values = new Values(fn);
  (reuse ??= new Reuse()).run(values, listener);
  // Users mostly come after what they use, so going backwards frees or moves a whole expression.
  for (let block = (fn.blockCount - 1) as Block; block >= 0; block--) {
    if (fn.frequencies[block] >= HOT) sweep(values, block, listener);
  }
}

function sweep(values: Values, block: Block, listener: RuleListener | undefined): void {
  const { fn } = values;
  for (let at = fn.last(block); at !== NO_INSTRUCTION;) {
    const previous = fn.previous(at);
    const rule = improve(values, at, block);
    if (rule !== undefined) listener?.(rule);
    at = previous;
  }
}

function improve(values: Values, at: Instruction, block: Block): string | undefined {
  const { fn } = values;
  const first = fn.firstOperand(at);
  const end = fn.endOperand(at);
  if (first === end) return undefined;
  const result = fn.register(first);
  if (result >= FIRST_VIRTUAL && fn.isDef(first)) {
    // t = op x  →  nothing, where t has no use
    const uses = values.uses(result);
    if (uses === 0 && (fn.isCopy(at) || isPure(fn, at))) {
      values.withdraw(at);
      fn.remove(at);
      return 'unused-value';
    }
    if (uses > 0 && values.useBlock(result) !== block && sink(values, at, block)) return 'sink';
  }
  if (!(formOf(fn.opcode(at)) & Form.ReadsMemory)) return undefined;
  let folded = false;
  for (let operand = first; operand < end; operand++) {
    if (fn.role(operand) & (Role.Base | Role.Index) && foldOffset(values, at, operand)) folded = true;
  }
  return folded ? 'fold-offset' : undefined;
}
