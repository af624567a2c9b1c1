import { gapBefore, Phase, type LiveIntervals } from '@spillway/dataflow';
import {
  NO_INSTRUCTION,
  NOWHERE,
  Role,
  Trait,
  type Instruction,
  type MachineFunction,
  type Register,
  type Tracer,
} from '@spillway/mir';
import { Piece, PieceQueue } from './piece.js';
import type { SpillCosts } from './spill-costs.js';
import type { Terrain } from './terrain.js';
import type { Workspace } from './workspace.js';

/**
 * Cuts pieces. A value enters a register only ahead of an instruction, or where it is defined. It may leave one in
 * the middle of an instruction that does not write it, since the store can go ahead of that instruction.
 */
export class Splitter {
  readonly queue: PieceQueue = new PieceQueue();
  /** Some operand that needs a register has been left without one. */
  isIncomplete: boolean = false;
  /** By instruction: one of its operands is in memory already. */
  private readonly hasMemoryOperand: Int32Array;

  constructor(
    private readonly fn: MachineFunction,
    private readonly intervals: LiveIntervals,
    private readonly terrain: Terrain,
    private readonly costs: SpillCosts,
    workspace: Workspace,
    private readonly trace: Tracer | undefined,
  ) {
    this.hasMemoryOperand = workspace.table(fn.instructionCount);
  }

  /** The nearest position, no later than the given one, at which a value can leave its register. */
  exitPoint(value: Register, position: number): number {
    const { fn, intervals } = this;
    const gap = gapBefore(position);
    if (gap === position) return gap;
    const endUse = intervals.endUse(value);
    for (let use = intervals.useFrom(value, gap); use < endUse && intervals.usePosition(use) === gap; use++) {
      if (fn.isDef(intervals.useOperand(use))) return gap;
    }
    return position;
  }

  /** Whether a piece's first use could do without a register. */
  mayStayInMemory({ value, use }: Piece): boolean {
    const { fn, intervals } = this;
    const position = intervals.usePosition(use);
    const operand = intervals.useOperand(use);
    const at = intervals.instructionAt(position);
    const mayBeMemory = (fn.role(operand) & Role.MayBeMemory) !== 0;
    if (!mayBeMemory && !fn.has(at, Trait.Rematerializable)) return false;
    if (this.costs.isConstant(value)) return fn.isDef(operand);
    if (use + 1 < intervals.endUse(value) && intervals.usePosition(use + 1) === position) return false;
    return mayBeMemory && this.hasMemoryOperand[at] === 0;
  }

  /** Ends a piece at the first position from the given one at which its value is live, and returns the rest. */
  split(piece: Piece, position: number): Piece {
    const { intervals } = this;
    const { value } = piece;
    const range = intervals.rangeAfter(value, position);
    const start = Math.max(position, intervals.from(range));
    const rest = new Piece(value, start, piece.end, range, intervals.useFrom(value, start));
    rest.next = piece.next;
    piece.next = rest;
    piece.end = start;
    this.trace?.({ step: 'split', registers: [value], instruction: this.instructionNear(start) });
    return rest;
  }

  /** Keeps a piece in memory until it is wanted again, which will be no earlier than `earliest`. */
  spill(piece: Piece, earliest: number): void {
    const { intervals, terrain } = this;
    const { value } = piece;
    piece.place = NOWHERE;
    this.costs.isSpilled[value] = 1;
    this.trace?.({ step: 'spill', registers: [value], instruction: this.instructionNear(piece.start) });
    const use = intervals.useFrom(value, earliest);
    if (use === intervals.endUse(value) || intervals.usePosition(use) >= piece.end) return;
    const position = intervals.usePosition(use);
    const hoisted = terrain.outOfLoops(position, Math.max(earliest, piece.start + 1));
    const start = terrain.splitFrequency(hoisted) < terrain.frequencyAt(position) ? hoisted : position;
    this.queue.add(start > piece.start ? this.split(piece, start) : piece);
  }

  /** Spills the piece whose turn it is. If it starts with a use, that operand is in memory. */
  spillCurrent(piece: Piece): void {
    const { intervals } = this;
    const { value, start, use } = piece;
    if (use < intervals.endUse(value) && intervals.usePosition(use) === start) {
      if (!this.mayStayInMemory(piece)) this.isIncomplete = true;
      this.hasMemoryOperand[intervals.instructionAt(start)] = 1;
    }
    this.spill(piece, start + 1);
  }

  /** Where a piece that must be out of its register by a position had best leave it. */
  departure(piece: Piece, position: number): number {
    const { fn, intervals, costs } = this;
    const earliest = costs.afterLastUse(piece, position);
    if (earliest === piece.start && costs.isSpilled[piece.value] === 1) return earliest;
    const isUnusedConstant = costs.isConstant(piece.value) && earliest === piece.start + 1;
    if (isUnusedConstant && fn.isDef(intervals.useOperand(piece.use))) return piece.start;
    return this.terrain.outOfLoops(position, earliest);
  }

  /** The instruction at a position, or the first one after a label. */
  instructionNear(position: number): Instruction {
    const at = this.intervals.instructionAt(position);
    return at === NO_INSTRUCTION ? this.intervals.instructionAt(position + Phase.Count) : at;
  }
}
