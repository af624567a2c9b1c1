// A graph has about as many edges as there are definitions times values live at once. Where hundreds are live, nearly
// all must be spilled anyway, so the cheapest go before any graph is built, and graphs stay linear in the code's size.

import { type Liveness, SparseSet } from '@spillway/dataflow';
import { type Block, FIRST_VIRTUAL, NO_INSTRUCTION, type Register } from '@spillway/mir';
import type { Problem } from './coloring.js';

const MAX_LIVE = 128;
/** Thinning goes further than it must, so that it is seldom needed. */
const LIVE_AFTER_THINNING = 96;

let liveMemory: SparseSet<Register> | undefined;

/** Spills values until no more than `MAX_LIVE` are live anywhere. */
export function thinCrowds(problem: Problem, liveness: Liveness): void {
  const { fn, spills } = problem;
  if (fn.registerCount - FIRST_VIRTUAL <= MAX_LIVE) return;
  const live = (liveMemory ??= new SparseSet());
  live.reset(fn.registerCount);
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    const liveOut = liveness.liveOut(block);
    live.clear();
    for (let i = 0; i < liveOut.length; i++) if (!spills.isOmitted(liveOut[i])) live.add(liveOut[i]);
    for (let instruction = fn.last(block); instruction !== NO_INSTRUCTION; instruction = fn.previous(instruction)) {
      if (live.size > MAX_LIVE) thin(problem, live);
      const first = fn.firstOperand(instruction);
      const end = fn.endOperand(instruction);
      for (let operand = first; operand < end; operand++) if (fn.isDef(operand)) live.delete(fn.register(operand));
      for (let operand = first; operand < end; operand++) {
        const register = fn.register(operand);
        if (register >= FIRST_VIRTUAL && fn.isUse(operand) && !spills.isOmitted(register)) live.add(register);
      }
    }
  }
}

function thin({ costs, spills, trace }: Problem, live: SparseSet<Register>): void {
  const dearestFirst = live.toArray().sort((a, b) => costs.weights[b] - costs.weights[a] || b - a);
  for (const register of dearestFirst.slice(LIVE_AFTER_THINNING)) {
    trace?.({ step: 'spill', registers: [register] });
    spills.add(register, register);
    live.delete(register);
  }
}
