/** What moves or reads the stack pointer and the chain of frames. */
import { Op, type Value } from '@spillway/ir';
import { Anchor, NO_REGISTER, Trait, type Register } from '@spillway/mir';
import { Condition, Operation, Width } from '@spillway/x64';
import { PAGE_SIZE } from '../frame/frame-plan.js';
import { STACK_ALIGN } from '../prepare/frame-objects.js';
import { placesOf, reserveOutgoing } from './calls.js';
import { Address } from './emitter.js';
import type { Selection } from './selection.js';

/** Reads the stack pointer into `result`. */
export function getStack(s: Selection, result: Register): Register {
  s.mark(s.emit(Operation.GetStack, Width.W64, result), Trait.Volatile);
  return result;
}

/** Moves the stack pointer, after which the frame needs a pointer of its own and has no red zone. */
export function setStack(s: Selection, pointer: Register): void {
  s.mir.frame.hasPointer = true;
  s.mir.frame.mayUseRedZone = false;
  s.mark(s.emit(Operation.SetStack, Width.W64, pointer), Trait.Volatile);
}

function roundedDown(s: Selection, result: Register, pointer: Register, align: number): Register {
  s.emitTied(Operation.And, Width.W64, result, pointer, NO_REGISTER, -align);
  return result;
}

function offsetFrom(s: Selection, pointer: Register, bytes: number): Register {
  const result = s.general();
  s.emit(Operation.Lea, Width.W64, result, Address.of(pointer, bytes));
  return result;
}

function lowerStackTo(s: Selection, pointer: Register): void {
  setStack(s, pointer);
  s.mark(s.emit(Operation.Test, Width.W32, Address.of(pointer), pointer), Trait.Volatile);
}

/**
 * The object takes the place of the area for outgoing arguments, which moves down below it. The stack grows a page
 * at a time, touching each, so that it cannot step over the guard page.
 */
export function selectDynamicAlloca(s: Selection, value: Value): void {
  const { ir, mir } = s;
  const { frame } = mir;
  if (!s.outgoingIsFinal) for (const call of s.survey.calls) reserveOutgoing(s, placesOf(s, call));
  s.outgoingIsFinal = true;

  const top = offsetFrom(s, getStack(s, s.general()), frame.outgoingSize);
  const unaligned = s.general();
  s.emitTied(Operation.Sub, Width.W64, unaligned, top, s.use(ir.operand(value, 0)));
  const object = roundedDown(s, s.result(value), unaligned, Math.max(ir.alignment(value), STACK_ALIGN));
  const bottom = roundedDown(
    s,
    s.general(),
    offsetFrom(s, object, -frame.outgoingSize),
    Math.max(frame.outgoingAlign, STACK_ALIGN),
  );

  const done = s.splitBlock();
  const frequency = mir.frequencies[done];
  const [test, step] = [s.addBlock(frequency * 1.25), s.addBlock(frequency / 4)];
  s.jump(test);
  s.atEnd(test);
  const page = offsetFrom(s, getStack(s, s.general()), -PAGE_SIZE);
  s.emit(Operation.Cmp, Width.W64, page, bottom);
  s.branch(Condition.A, step, done, 0.2);
  s.atEnd(step);
  lowerStackTo(s, page);
  s.jump(test);
  s.ahead(mir.first(done));
  lowerStackTo(s, bottom);
}

/** `FrameAddress` and `ReturnAddress`. Beyond the first frame they need every caller to keep a frame pointer. */
export function selectFrameWalk(s: Selection, value: Value): void {
  const depth = s.ir.immediate(value);
  const result = s.result(value);
  const wantsReturn = s.ir.op(value) === Op.ReturnAddress;
  if (wantsReturn && depth === 0) {
    s.emit(Operation.Mov, Width.W64, result, new Address(Anchor.IncomingArguments, 0, -8));
    return;
  }
  s.mir.frame.hasPointer = true;
  let frame = s.general();
  s.emit(Operation.GetFrame, Width.W64, frame);
  for (let level = 0; level < depth; level++) {
    const outer = s.general();
    s.emit(Operation.Mov, Width.W64, outer, Address.of(frame));
    frame = outer;
  }
  if (wantsReturn) s.emit(Operation.Mov, Width.W64, result, Address.of(frame, 8));
  else s.copy(result, frame);
}
