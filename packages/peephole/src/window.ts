import {
  NO_INSTRUCTION,
  type Instruction,
  type MachineFunction,
  type Register,
  type RegisterMask,
} from '@spillway/mir';
import type { Flags } from '@spillway/x64';
import type { Effects } from './effects.js';
import { FLAG_SHIFT, Form } from './forms.js';

/** How many instructions a search passes over before it gives up. */
const REACH = 6;

/** What a rule of the backward sweep sees: what is live after an instruction, and the instructions around it. */
export class Window {
  /** What the instructions that the last search passed over read, write and do, if it found one. */
  readBetween: RegisterMask = 0;
  writtenBetween: RegisterMask = 0;
  formsBetween: Form = Form.Known;
  /** An instruction that the sweep has passed, and must go back to. */
  revisited: Instruction = NO_INSTRUCTION;

  constructor(
    public fn: MachineFunction,
    readonly effects: Effects,
  ) {}

  isLiveAfter(at: Instruction, register: Register): boolean {
    return ((this.effects[at].liveAfter >> register) & 1) !== 0;
  }

  isUpperHalfLiveAfter(at: Instruction, register: Register): boolean {
    return ((this.effects[at].partsLiveAfter >> register) & 1) !== 0;
  }

  flagsLiveAfter(at: Instruction): Flags {
    return this.effects[at].partsLiveAfter >> FLAG_SHIFT;
  }

  /** The nearest earlier instruction that reads or writes a register. A search finds and passes nothing pinned. */
  earlierMention(at: Instruction, register: Register): Instruction {
    return this.search(at, false, 1 << register, Form.Pinned);
  }

  laterMention(at: Instruction, register: Register): Instruction {
    return this.search(at, true, 1 << register, Form.Pinned);
  }

  /** The nearest earlier instruction that reads or writes the flags. */
  earlierUseOfFlags(at: Instruction): Instruction {
    return this.search(at, false, 0, Form.Pinned | Form.ReadsFlags | Form.WritesFlags);
  }

  private search(from: Instruction, forward: boolean, registers: RegisterMask, stops: Form): Instruction {
    const { fn, effects } = this;
    let read = 0;
    let written = 0;
    let forms = Form.Known;
    for (let at = from, steps = 0; steps <= REACH; steps++) {
      at = forward ? fn.next(at) : fn.previous(at);
      if (at === NO_INSTRUCTION) break;
      const { form, reads, writes } = effects[at];
      if (form & Form.Pinned) break;
      if ((reads | writes) & registers || form & stops) {
        this.readBetween = read;
        this.writtenBetween = written;
        this.formsBetween = forms;
        return at;
      }
      read |= reads;
      written |= writes;
      forms |= form;
    }
    return NO_INSTRUCTION;
  }

  isWrittenBetween(register: Register): boolean {
    return ((this.writtenBetween >> register) & 1) !== 0;
  }

  isMentionedBetween(register: Register): boolean {
    return (((this.readBetween | this.writtenBetween) >> register) & 1) !== 0;
  }

  /** Whether an instruction would read the same registers and memory at the other end of the last search. */
  keepsInputsOf(at: Instruction): boolean {
    if ((this.effects[at].reads & this.writtenBetween) !== 0) return false;
    return (this.effects[at].form & Form.ReadsMemory) === 0 || (this.formsBetween & Form.WritesMemory) === 0;
  }

  /** A rule must say so when it changes an instruction other than its own. */
  changed(at: Instruction): void {
    this.effects[at].update(this.fn, at);
  }

  /** Like `changed`, for a later instruction. */
  revisit(at: Instruction): void {
    this.changed(at);
    this.revisited = at;
  }
}
