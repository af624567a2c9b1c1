import { reversePostorder } from '@spillway/cfg';
import type { Block, MachineFunction } from '@spillway/mir';
import { BackwardSweep } from './backward-sweep.js';
import { duplicateTails } from './blocks/duplicate-tails.js';
import { mergeTails } from './blocks/merge-tails.js';
import { Effect } from './effects.js';
import { ForwardSweep } from './forward-sweep.js';
import { BlockLiveness } from './liveness.js';
import { runAlone } from './one-run.js';
import type { RuleListener } from './rule-table.js';

const effects: Effect[] = [];
const liveness = new BlockLiveness();
let forward: ForwardSweep | undefined;
let backward: BackwardSweep | undefined;

/**
 * Improves a function that has its registers and its frame, and whose blocks are not yet laid out. It writes no
 * register that the function did not write before, and it may leave the flags live from one block to the next.
 */
export function optimizeAfterAllocation(fn: MachineFunction, listener?: RuleListener): void {
  runAlone(optimize, fn, listener);
}

function optimize(fn: MachineFunction, listener: RuleListener | undefined): void {
  const order: readonly Block[] = reversePostorder(fn);
  for (let missing = fn.instructionCount - effects.length; missing > 0; missing--) effects.push(new Effect());
  liveness.reset(fn, order);
  (forward ??= new ForwardSweep(fn, effects, liveness)).run(fn, order, listener);
  liveness.solve(fn, order);
  (backward ??= new BackwardSweep(fn, effects, liveness)).run(fn, order, listener);
  if (order.length < 3) return;
  duplicateTails(fn, order, liveness, listener);
  mergeTails(fn, listener);
}
