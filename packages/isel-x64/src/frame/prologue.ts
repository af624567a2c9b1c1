import { NO_REGISTER, Trait, type Frame, type Register } from '@spillway/mir';
import { Operation, RBP, RSP, Width } from '@spillway/x64';
import { Address, type Argument, type Emitter } from '../select/emitter.js';
import { PAGE_SIZE, type FramePlan } from './frame-plan.js';

function step(
  out: Emitter,
  operation: Operation,
  first: Register,
  second: Argument = NO_REGISTER,
  immediate?: number,
): void {
  out.mark(out.emit(operation, Width.W64, first, second, immediate), Trait.Frame);
}

/** Saves registers and makes the frame, at the emitter's place. */
export function emitPrologue(out: Emitter, frame: Frame, plan: FramePlan): void {
  if (frame.hasPointer) {
    step(out, Operation.Push, RBP);
    step(out, Operation.Mov, RBP, RSP);
  }
  for (const register of plan.saved) step(out, Operation.Push, register);
  let rest = plan.size;
  for (; rest >= PAGE_SIZE; rest -= PAGE_SIZE) {
    step(out, Operation.Sub, RSP, NO_REGISTER, PAGE_SIZE);
    out.mark(out.emit(Operation.Cmp, Width.W8, Address.of(RSP), NO_REGISTER, 0), Trait.Volatile);
  }
  if (rest > 0) step(out, Operation.Sub, RSP, NO_REGISTER, rest);
  if (frame.outgoingAlign > 0)
    out.mark(out.emit(Operation.And, Width.W64, RSP, NO_REGISTER, -frame.outgoingAlign), Trait.Volatile);
}

/** Undoes the prologue, at the emitter's place. */
export function emitEpilogue(out: Emitter, frame: Frame, plan: FramePlan): void {
  if (frame.hasPointer) step(out, Operation.Lea, RSP, Address.of(RBP, -8 * plan.saved.length));
  else if (plan.size > 0) step(out, Operation.Add, RSP, NO_REGISTER, plan.size);
  for (let index = plan.saved.length - 1; index >= 0; index--) step(out, Operation.Pop, plan.saved[index]);
  if (frame.hasPointer) step(out, Operation.Pop, RBP);
}
