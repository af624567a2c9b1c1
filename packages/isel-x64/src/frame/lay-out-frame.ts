import { ENTRY, NO_INSTRUCTION, Trait, type Block, type MachineFunction } from '@spillway/mir';
import { Emitter } from '../select/emitter.js';
import { isInnerCall, savedRegisters } from './frame-needs.js';
import { FramePlan } from './frame-plan.js';
import { emitEpilogue, emitPrologue } from './prologue.js';
import type { Wrapping } from './shrink-wrap.js';
import { lowerStackOperands } from './stack-operands.js';

function makesCalls(fn: MachineFunction): boolean {
  let call = fn.nextWith(Trait.Call, 0);
  while (call !== NO_INSTRUCTION && !isInnerCall(fn, call)) call = fn.nextWith(Trait.Call, call + 1);
  return call !== NO_INSTRUCTION;
}

/**
 * Gives an allocated function its frame: an address for every slot, a prologue, and an epilogue at each return.
 * Without a `wrapping` from `shrinkWrap`, the frame spans the whole function.
 */
export function layOutFrame(fn: MachineFunction, wrapping?: Wrapping): void {
  const plan = new FramePlan(fn.frame, savedRegisters(fn), makesCalls(fn));
  const out = new Emitter(fn);
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) lowerStackOperands(fn, at, plan);
    if (!fn.has(fn.last(block), Trait.Return) || wrapping?.bare.has(block) === true) continue;
    out.ahead(fn.last(block));
    out.location = fn.location(out.before);
    emitEpilogue(out, fn.frame, plan);
  }
  for (const block of wrapping?.prologues ?? [ENTRY]) {
    out.ahead(block === ENTRY ? fn.next(fn.first(block)) : fn.first(block));
    out.location = fn.location(fn.first(block));
    emitPrologue(out, fn.frame, plan);
  }
}
