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
    const { gaps, notes, start } = this;
    const boundary = fn.alignments.size === 0 ? undefined : fn.alignments.get(block);
    if (boundary !== undefined) gaps.add(out.length - start, PADDING, boundary);
    gaps.startBlock(block, out.length - start);
    let offset = out.length - start;
    let gapCount = gaps.count;
    for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
      const packed = fn.opcode(instruction);
      const plan = plans[(planNumbers[packed] ||= plans.push(planFor(packed))) - 1];
      const note = instruction * Note.Stride;
      notes[note + Note.Start] = offset;
      notes[note + Note.GapsAhead] = gapCount;
      if (plan.special === Special.Jump) {
        const condition = plan.conditional ? fn.variant(instruction) : ALWAYS;
        if (plan.conditional && condition >= ALWAYS) throw new Error(`a jump in ${fn.name} needs two instructions`);
        gaps.add(offset, condition, fn.immediate(instruction));
        gapCount++;
      } else if (plan.special !== Special.Silent) {
        const hole = encode(fn, instruction, plan, out);
        offset = out.length - start;
        if (hole >= 0) {
          notes[note + Note.Hole] = hole - start;
          this.anchored.push(instruction);
        }
        if (fn.has(instruction, Trait.Frame)) this.framing.push(instruction);
      }
      notes[note + Note.End] = offset;
      notes[note + Note.GapsThrough] = gapCount;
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
