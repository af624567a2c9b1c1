/** What in an allocated function calls for a frame. */
import {
  Anchor,
  ENTRY,
  NO_INSTRUCTION,
  Role,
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

/** The registers that an allocated instruction has in any of the given roles. */
export function registersIn(fn: MachineFunction, at: Instruction, roles: Role): RegisterMask {
  let mask = 0;
  const end = fn.endOperand(at);
  for (let operand = fn.firstOperand(at); operand < end; operand++) {
    const role = fn.role(operand);
    if ((role & roles) !== 0 && (role & Role.InSlot) === 0) mask |= 1 << fn.register(operand);
  }
  return mask;
}

/** A terminator writes nothing that the function must save: a tail call runs after the epilogue. */
export function writtenIn(fn: MachineFunction, block: Block): RegisterMask {
  let written = 0;
  const first = block === ENTRY ? fn.next(fn.first(block)) : fn.first(block);
  for (let at = first; at !== fn.last(block); at = fn.next(at))
    written |= fn.clobbers(at) | registersIn(fn, at, Role.Def);
  return written;
}

/** The registers that the prologue saves. */
export function savedRegisters(fn: MachineFunction): RegisterMask {
  let written = 0;
  for (let block = 0 as Block; block < fn.blockCount; block++) written |= writtenIn(fn, block);
  return written & savedIfWritten(fn);
}

/** Whether an instruction is a call that comes back, or would: it needs the stack aligned. */
export function isInnerCall(fn: MachineFunction, at: Instruction): boolean {
  return (fn.traits(at) & (Trait.Call | Trait.Return)) === Trait.Call;
}

/** Whether a block calls, or touches the stack. */
export function usesStack(fn: MachineFunction, block: Block): boolean {
  for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
    if (isInnerCall(fn, at) || fn.has(at, Trait.Spill | Trait.Reload)) return true;
    const anchor = fn.anchor(at);
    if (anchor === Anchor.Slot || anchor === Anchor.IncomingArguments || anchor === Anchor.OutgoingArguments)
      return true;
    const operation = operationOf(fn.opcode(at));
    if (operation >= Operation.GetStack && operation <= Operation.GetFrame) return true;
  }
  return false;
}
