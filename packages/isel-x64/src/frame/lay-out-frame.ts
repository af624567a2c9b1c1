import { ENTRY, NO_INSTRUCTION, Role, Trait, type Block, type MachineFunction } from '@spillway/mir';
import { Emitter } from '../select/emitter.js';
import { FramePlan } from './frame-plan.js';
import { emitEpilogue, emitPrologue } from './prologue.js';
import { lowerStackOperands } from './stack-operands.js';

function planFrame(fn: MachineFunction): FramePlan {
  let written = 0;
  let makesCalls = false;
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    // A terminator writes nothing that the function must save: a tail call runs after the epilogue.
    for (let at = fn.first(block); at !== fn.last(block); at = fn.next(at)) {
      written |= fn.clobbers(at);
      makesCalls ||= fn.has(at, Trait.Call);
      for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
        if ((fn.role(operand) & (Role.Def | Role.InSlot)) === Role.Def) written |= 1 << fn.register(operand);
      }
    }
  }
  return new FramePlan(fn.frame, written & fn.preserved, makesCalls);
}

/** Gives an allocated function its frame: an address for every slot, a prologue, and an epilogue at each return. */
export function layOutFrame(fn: MachineFunction): void {
  const plan = planFrame(fn);
  const out = new Emitter(fn);
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) lowerStackOperands(fn, at, plan);
    if (!fn.has(fn.last(block), Trait.Return)) continue;
    out.ahead(fn.last(block));
    out.location = fn.location(out.before);
    emitEpilogue(out, fn.frame, plan);
  }
  out.ahead(fn.next(fn.first(ENTRY)));
  out.location = fn.location(fn.first(ENTRY));
  emitPrologue(out, fn.frame, plan);
}
