import { alignUp } from '@spillway/ir';
import { registersOf, type Frame, type Register, type RegisterMask, type Slot } from '@spillway/mir';
import { RBP, RSP } from '@spillway/x64';
import { STACK_ALIGN } from '../prepare/frame-objects.js';

/** The stack is touched at least once in every so many bytes, so that no frame steps over the guard page. */
export const PAGE_SIZE = 4096;
/** What a function that calls nothing may use below the stack pointer. */
const RED_ZONE = 128;

/** Spill slots get the short displacements, and then the smaller objects. */
function remoteness(slot: Slot): number {
  return slot.isSpill ? 0 : slot.size;
}

/**
 * Where everything in a frame is. From the top: incoming arguments, the return address, the frame pointer if there is
 * one, saved registers, slots, outgoing arguments.
 */
export class FramePlan {
  /** Pushed in this order, after any frame pointer. */
  readonly saved: readonly Register[];
  /** What the prologue subtracts from the stack pointer. */
  readonly size: number;
  /** The register that slots and incoming arguments are addressed from. */
  readonly base: Register;
  readonly slotOffsets: number[];
  readonly incomingOffset: number;

  constructor(frame: Frame, written: RegisterMask, makesCalls: boolean) {
    const { slots, hasPointer } = frame;
    this.saved = registersOf(hasPointer ? written & ~(1 << RBP) : written);
    this.base = hasPointer ? RBP : RSP;
    const pushed = 8 * (1 + Number(hasPointer) + this.saved.length);

    const order = slots.map((_, index) => index).toSorted((a, b) => remoteness(slots[a]) - remoteness(slots[b]));
    if (hasPointer) order.reverse();
    const offsets = slots.map(() => 0);
    let end = frame.outgoingSize;
    let align = makesCalls ? STACK_ALIGN : 8;
    for (const index of order) {
      offsets[index] = alignUp(end, slots[index].align);
      end = offsets[index] + slots[index].size;
      align = Math.max(align, slots[index].align);
    }

    const extent = alignUp(end + pushed, align) - pushed;
    this.size = !makesCalls && frame.mayUseRedZone && extent <= RED_ZONE ? 0 : extent;
    const bottom = hasPointer ? -8 * this.saved.length - extent : this.size - extent;
    this.slotOffsets = offsets.map((offset) => bottom + offset);
    this.incomingOffset = hasPointer ? 16 : this.size + pushed;
  }
}
