import type { LiveIntervals } from '@spillway/dataflow';
import {
  FIRST_VIRTUAL,
  maskOf,
  NO_REGISTER,
  type Instruction,
  type MachineFunction,
  type Register,
  type RegisterFile,
  type RegisterMask,
} from '@spillway/mir';
import type { FixedRegisters } from './fixed-registers.js';
import type { Piece } from './piece.js';
import type { Timelines } from './timelines.js';
import type { Workspace } from './workspace.js';

/** How many of a piece's uses are searched for a copy that suggests a register. */
const HINT_USES = 6;

/** Who has each register, from the scan's position on. */
export class Occupancy {
  /** Callee-saved registers that nothing has used yet. */
  unsaved: RegisterMask;
  readonly timelines: Timelines;
  private readonly fixed: FixedRegisters;
  private readonly classMasks: RegisterMask[] = [];
  /** By value: one more than the register that it had last, or 0. */
  private readonly latest: Int32Array;
  /** The registers that the latest `findFree` found fixed. */
  private fixedMask: RegisterMask = 0;

  constructor(
    private readonly fn: MachineFunction,
    private readonly registers: RegisterFile,
    private readonly intervals: LiveIntervals,
    workspace: Workspace,
  ) {
    this.unsaved = registers.calleeSaved;
    this.fixed = workspace.fixed;
    this.latest = workspace.table(fn.registerCount);
    for (const { order } of registers.classes) this.classMasks.push(maskOf(order));
    this.timelines = workspace.timelines;
  }

  /** The best register that a piece can have until `end` at no cost, if there is one. */
  findFree(piece: Piece, end: number): Register {
    const registerClass = this.fn.classOf(piece.value);
    const offered = this.classMasks[registerClass];
    this.fixedMask = this.fixed.meet(this.intervals, piece.value, piece.range, piece.start, end, offered);
    const candidates = offered & ~this.fixedMask & ~this.unsaved;
    if (candidates === 0) return NO_REGISTER;
    const hint = this.freeHint(piece, end, candidates);
    if (hint !== NO_REGISTER) return hint;
    const { order } = this.registers.classes[registerClass];
    for (let index = 0; index < order.length; index++) {
      if ((candidates & (1 << order[index])) !== 0 && this.isFree(order[index], piece, end)) return order[index];
    }
    return NO_REGISTER;
  }

  /** Where the piece of the latest `findFree` first meets the function's own use of a register, or else `end`. */
  fixedFrom(register: Register, end: number): number {
    return (this.fixedMask & (1 << register)) === 0 ? end : this.fixed.firstMeeting(register);
  }

  /** A candidate that is free until `end` and saves a move: the value's last, or one that it is copied from or to. */
  freeHint(piece: Piece, end: number, candidates: RegisterMask): Register {
    const { fn, intervals } = this;
    const own = this.lastRegister(piece.value);
    const isOwnFree = own !== NO_REGISTER && (candidates & (1 << own)) !== 0 && this.isFree(own, piece, end);
    if (isOwnFree && end === piece.end) return own;
    const endUse = Math.min(intervals.endUse(piece.value), piece.use + HINT_USES);
    for (let use = piece.use; use < endUse; use++) {
      const position = intervals.usePosition(use);
      if (position >= end) break;
      const at = intervals.instructionAt(position);
      if (!fn.isCopy(at)) continue;
      const partner = copyPartner(fn, at, piece.value);
      const hint = partner < FIRST_VIRTUAL ? partner : this.lastRegister(partner);
      if (hint !== NO_REGISTER && (candidates & (1 << hint)) !== 0 && this.isFree(hint, piece, end)) return hint;
    }
    return isOwnFree ? own : NO_REGISTER;
  }

  book(piece: Piece, register: Register): void {
    piece.place = register;
    this.latest[piece.value] = register + 1;
    this.unsaved &= ~(1 << register);
    this.timelines.book(this.intervals, piece);
  }

  private isFree(register: Register, piece: Piece, end: number): boolean {
    return this.timelines.freeUntil(this.intervals, register, piece, end) === end;
  }

  private lastRegister(value: Register): Register {
    return (this.latest[value] - 1) as Register;
  }
}

/** The other side of a copy. */
export function copyPartner(fn: MachineFunction, copy: Instruction, value: Register): Register {
  const destination = fn.registerAt(copy, 0);
  return destination === value ? fn.registerAt(copy, 1) : destination;
}
