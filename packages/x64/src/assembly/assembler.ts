import { NO_INSTRUCTION, Trait, type Block, type Instruction, type MachineFunction } from '@spillway/mir';
import { OPERATION_COUNT } from '../describe.js';
import { alignUp, type ByteBuffer } from './byte-buffer.js';
import { encode } from './encoder.js';
import { ALWAYS, fillWithNops, Gaps, PADDING } from './gaps.js';
import { planFor, Special, type Plan } from './plan.js';

const FUNCTION_ALIGNMENT = 16;
/** The plans of the opcodes met so far, and by opcode the number of its own, from 1. */
const plans: Plan[] = [];
const planNumbers = new Uint16Array(OPERATION_COUNT << 6);

function addPlan(packed: number): number {
  return (planNumbers[packed] = plans.push(planFor(packed)));
}

/** What is noted of each instruction: its packed offsets, and the gaps ahead of its start and of its end. */
// prettier-ignore
enum Note { Start, End, Hole, GapsAhead, GapsThrough, Stride }

/**
 * Turns functions into machine code, one at a time. It takes physical registers, a laid-out frame and `fn.layout`.
 * Its members describe the latest function, by offsets from that function's start.
 */
export class Assembler {
  /** Where the function starts in the buffer, and the boundary that this is on. */
  start: number = 0;
  alignment: number = 0;
  size: number = 0;
  /** The instructions that left four zero bytes for the distance to a symbol, a cell or a jump table. */
  readonly anchored: Instruction[] = [];
  /** The instructions of prologues and epilogues, in order. */
  readonly framing: Instruction[] = [];
  /**
   * Whether `startOf` and `endOf` answer for every instruction, and not only for the `anchored` and the `framing`.
   * @internal
   */
  locatesAll: boolean = true;
  private readonly gaps: Gaps = new Gaps();
  private notes: Int32Array = new Int32Array(0);

  /** Appends a function to `out`, aligned to at least `alignment`. */
  assemble(fn: MachineFunction, out: ByteBuffer, alignment: number = 1): void {
    if (fn.layout.length === 0) throw new Error(`the blocks of ${fn.name} have not been laid out`);
    this.alignment = Math.max(alignment, FUNCTION_ALIGNMENT);
    for (const boundary of fn.alignments.values()) this.alignment = Math.max(this.alignment, boundary);
    const previousEnd = out.length;
    this.start = alignUp(previousEnd, this.alignment);
    out.zeros(this.start - previousEnd);
    fillWithNops(out.bytes, previousEnd, this.start);

    const noteCount = fn.instructionCount * Note.Stride;
    if (this.notes.length < noteCount) this.notes = new Int32Array(2 * noteCount);
    this.anchored.length = this.framing.length = 0;
    this.gaps.reset(fn.blockCount);
    for (let index = 0; index < fn.layout.length; index++) this.packBlock(fn, fn.layout[index], out);
    this.gaps.relax();
    this.gaps.open(out, this.start);
    this.size = out.length - this.start;
  }

  private packBlock(fn: MachineFunction, block: Block, out: ByteBuffer): void {
    const { gaps, notes, start, locatesAll } = this;
    const boundary = fn.alignments.size === 0 ? undefined : fn.alignments.get(block);
    if (boundary !== undefined) gaps.add(out.length - start, PADDING, boundary);
    gaps.startBlock(block, out.length - start);
    for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
      const packed = fn.opcode(instruction);
      const plan = plans[(planNumbers[packed] || addPlan(packed)) - 1];
      const { special } = plan;
      const from = out.length;
      let isWanted = locatesAll;
      if (special === Special.Jump) {
        const condition = plan.conditional ? fn.variant(instruction) : ALWAYS;
        if (plan.conditional && condition >= ALWAYS) throw new Error(`a jump in ${fn.name} needs two instructions`);
        gaps.add(from - start, condition, fn.immediate(instruction));
      } else if (special !== Special.Silent) {
        const hole = encode(fn, instruction, plan, out);
        if (hole >= 0) {
          notes[instruction * Note.Stride + Note.Hole] = hole - start;
          this.anchored.push(instruction);
          isWanted = true;
        }
        if (fn.has(instruction, Trait.Frame)) {
          this.framing.push(instruction);
          isWanted = true;
        }
      }
      if (!isWanted) continue;
      const note = instruction * Note.Stride;
      notes[note + Note.Start] = from - start;
      notes[note + Note.End] = out.length - start;
      notes[note + Note.GapsAhead] = special === Special.Jump ? gaps.count - 1 : gaps.count;
      notes[note + Note.GapsThrough] = gaps.count;
    }
  }

  /** Where a block starts, past its padding. */
  blockOffset(block: Block): number {
    return this.gaps.blockOffset(block);
  }

  startOf(instruction: Instruction): number {
    return this.offset(instruction, Note.Start, Note.GapsAhead);
  }

  endOf(instruction: Instruction): number {
    return this.offset(instruction, Note.End, Note.GapsThrough);
  }

  /** Where one of the `anchored` instructions left its four bytes. */
  holeOf(instruction: Instruction): number {
    return this.offset(instruction, Note.Hole, Note.GapsAhead);
  }

  private offset(instruction: Instruction, packed: Note, gaps: Note): number {
    const note = instruction * Note.Stride;
    return this.notes[note + packed] + this.gaps.growth(this.notes[note + gaps]);
  }
}
