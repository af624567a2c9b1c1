/**
 * Unwind tables. At each instruction they say where the canonical frame address (CFA: `rsp` before the call) is, and
 * where registers are saved. That follows control flow, for a prologue may be in any block; but the table is read in
 * address order. So a walk of the graph finds the states, and a walk of the layout writes the changes between them.
 */
import { ENTRY, type Instruction, type MachineFunction, type Register } from '@spillway/mir';
import { Operation, operationOf } from '../opcodes.js';
import { RBP, RSP } from '../registers.js';
import type { Assembler } from './assembler.js';
import { SideTable } from './side-table.js';

/** Depths are bytes below the CFA. */
interface FrameState {
  /** Of `rsp`. */
  readonly depth: number;
  /** Of `rbp` while the CFA hangs on it, or 0. */
  readonly pointerDepth: number;
  readonly saves: readonly { readonly register: Register; readonly depth: number }[];
}

const ON_ENTRY: FrameState = { depth: 8, pointerDepth: 0, saves: [] };

// prettier-ignore
enum Cfa {
  Advance1 = 0x02, Advance2 = 0x03, Advance4 = 0x04, Define = 0x0c, DefineOffset = 0x0e,
  Advance = 0x40, Offset = 0x80, Restore = 0xc0,
}

/** DWARF's numbers for the general registers. */
const DWARF_NUMBERS = [0, 2, 1, 3, 7, 6, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15];
const RETURN_ADDRESS = 16;

/** The entry that all functions share. Their addresses are 32-bit distances, and their saves count in -8 bytes. */
// prettier-ignore
const COMMON_ENTRY = [
  20, 0, 0, 0, /* id */ 0, 0, 0, 0, /* version */ 1, /* "zR" */ 0x7a, 0x52, 0,
  /* code unit */ 1, /* data unit */ 0x78, RETURN_ADDRESS, /* augmentation */ 1, 0x1b,
  Cfa.Define, 7, 8, Cfa.Offset | RETURN_ADDRESS, 1, /* padding */ 0, 0,
];

function stateAfter(fn: MachineFunction, instruction: Instruction, state: FrameState): FrameState {
  const { depth, pointerDepth, saves } = state;
  const operation = operationOf(fn.opcode(instruction));
  const register = fn.registerAt(instruction, 0);
  if (operation === Operation.Push) {
    return { depth: depth + 8, pointerDepth, saves: [...saves, { register, depth: depth + 8 }] };
  }
  if (operation === Operation.Pop) {
    if (register === RBP && pointerDepth !== 0) return { depth: pointerDepth - 8, pointerDepth: 0, saves: [] };
    return { depth: depth - 8, pointerDepth, saves: saves.slice(0, -1) };
  }
  if (operation === Operation.Mov && register === RBP) return { depth, pointerDepth: depth, saves };
  if (register !== RSP) return state;
  if (operation === Operation.Sub) return { depth: depth + fn.immediate(instruction), pointerDepth, saves };
  if (operation === Operation.Add) return { depth: depth - fn.immediate(instruction), pointerDepth, saves };
  if (operation === Operation.Lea) return { depth: pointerDepth - fn.displacement(instruction), pointerDepth, saves };
  return state;
}

/** The `.eh_frame` section. */
export class UnwindTable extends SideTable {
  private symbol: number = 0;
  private offset: number = 0;
  private state: FrameState = ON_ENTRY;

  constructor() {
    super('.eh_frame', true);
  }

  /** Describes the function that `code` has just assembled, from its instructions that are marked `Trait.Frame`. */
  addFunction(fn: MachineFunction, code: Assembler): void {
    if (this.length === 0) this.append(COMMON_ENTRY);
    const opened = this.openLength();
    this.u32(opened);
    this.relative(fn.symbol);
    this.distance(4, fn.symbol, 0, code.size);
    this.u8(0);
    this.symbol = fn.symbol;
    this.offset = 0;
    this.state = ON_ENTRY;
    if (code.framing.length > 0) this.addChanges(fn, code);
    this.align(8);
    this.closeLength(opened);
  }

  private addChanges(fn: MachineFunction, code: Assembler): void {
    const { framing } = code;
    const firstFraming = new Array<number>(fn.blockCount).fill(framing.length);
    for (let index = framing.length - 1; index >= 0; index--) firstFraming[fn.blockOf(framing[index])] = index;

    const onEntry = new Array<FrameState | undefined>(fn.blockCount).fill(undefined);
    const after = new Array<FrameState>(framing.length).fill(ON_ENTRY);
    onEntry[ENTRY] = ON_ENTRY;
    const pending = [ENTRY];
    for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
      let state = onEntry[block] ?? ON_ENTRY;
      let index = firstFraming[block];
      for (; index < framing.length && fn.blockOf(framing[index]) === block; index++) {
        after[index] = state = stateAfter(fn, framing[index], state);
      }
      const successors = fn.successors[block];
      for (let edge = 0; edge < successors.length; edge++) {
        if (onEntry[successors[edge]] !== undefined) continue;
        onEntry[successors[edge]] = state;
        pending.push(successors[edge]);
      }
    }

    for (let position = 0, index = 0; position < fn.layout.length; position++) {
      const block = fn.layout[position];
      const state = onEntry[block] ?? this.state;
      if (state !== this.state) this.change(code.blockOffset(block), state);
      for (; index < framing.length && fn.blockOf(framing[index]) === block; index++) {
        this.change(code.endOf(framing[index]), after[index]);
      }
    }
  }

  private change(offset: number, next: FrameState): void {
    const previous = this.state;
    this.state = next;
    if (next.pointerDepth !== previous.pointerDepth) {
      this.write(offset, Cfa.Define);
      this.u8(DWARF_NUMBERS[next.pointerDepth === 0 ? RSP : RBP]);
      this.unsigned(next.pointerDepth === 0 ? next.depth : next.pointerDepth);
    } else if (next.pointerDepth === 0 && next.depth !== previous.depth) {
      this.write(offset, Cfa.DefineOffset);
      this.unsigned(next.depth);
    }
    // Saves are a stack, so two states differ only past what they share.
    let shared = 0;
    while (shared < next.saves.length && next.saves[shared] === previous.saves[shared]) shared++;
    for (let index = shared; index < previous.saves.length; index++) {
      this.write(offset, Cfa.Restore | DWARF_NUMBERS[previous.saves[index].register]);
    }
    for (let index = shared; index < next.saves.length; index++) {
      this.write(offset, Cfa.Offset | DWARF_NUMBERS[next.saves[index].register]);
      this.unsigned(next.saves[index].depth / 8);
    }
  }

  /** Starts an operation that takes effect at `offset`. */
  private write(offset: number, operation: number): void {
    const gap = offset - this.offset;
    if (gap >= 0x40) {
      this.u8(gap < 0x100 ? Cfa.Advance1 : gap < 0x10000 ? Cfa.Advance2 : Cfa.Advance4);
      this.distance(gap < 0x100 ? 1 : gap < 0x10000 ? 2 : 4, this.symbol, this.offset, offset);
    } else if (gap > 0) this.distance(1, this.symbol, this.offset, offset, Cfa.Advance);
    this.offset = offset;
    this.u8(operation);
  }
}
