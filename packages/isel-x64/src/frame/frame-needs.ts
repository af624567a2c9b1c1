/** What in an allocated function calls for a frame. */
import {
  Anchor,
  ENTRY,
  NO_INSTRUCTION,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type RegisterMask,
} from '@spillway/mir';
import { Operation, operationOf, systemV } from '@spillway/x64';

/** The registers that the function must save before it writes them. It writes no other preserved one and returns. */
export function savedIfWritten(fn: MachineFunction): RegisterMask {
  return fn.preserved & systemV.calleeSaved;
}

/** A terminator writes nothing that the function must save: a tail call runs after the epilogue. */
export function writtenIn(fn: MachineFunction, block: Block): RegisterMask {
  return fn.writtenBetween(block === ENTRY ? fn.next(fn.first(block)) : fn.first(block), fn.last(block));
}

/** The registers that the prologue saves. */
export function savedRegisters(fn: MachineFunction): RegisterMask {
  const candidates = savedIfWritten(fn);
  let saved = 0;
  for (let block = 0 as Block; block < fn.blockCount && saved !== candidates; block++) {
    saved |= writtenIn(fn, block) & candidates;
  }
  return saved;
}

/** Whether an instruction is a call that comes back, or would: it needs the stack aligned. */
export function isInnerCall(fn: MachineFunction, at: Instruction): boolean {
  return (fn.traits(at) & (Trait.Call | Trait.Return)) === Trait.Call;
}

/** Whether a block calls, or touches the stack. */
export function usesStack(fn: MachineFunction, block: Block): boolean {
  for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
    const traits = fn.traits(at);
    if (traits & (Trait.Spill | Trait.Reload) || (traits & Trait.Call && isInnerCall(fn, at))) return true;
    const anchor = fn.anchor(at);
    if (anchor !== Anchor.None && anchor <= Anchor.OutgoingArguments) return true;
    const operation = operationOf(fn.opcode(at));
    if (operation >= Operation.GetStack && operation <= Operation.GetFrame) return true;
  }
  return false;
}
