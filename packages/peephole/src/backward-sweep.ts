import { NO_INSTRUCTION, Trait, type Block, type Instruction, type MachineFunction } from '@spillway/mir';
import type { Effects } from './effects.js';
import { Form } from './forms.js';
import type { BlockLiveness } from './liveness.js';
import { RuleTable, type RuleListener } from './rule-table.js';
import { arithmeticRules } from './rules/arithmetic.js';
import { compareRules } from './rules/compares.js';
import { memoryRules } from './rules/memory.js';
import { moveRules } from './rules/moves.js';
import { Window } from './window.js';

const rules = new RuleTable([...memoryRules, ...moveRules, ...compareRules, ...arithmeticRules]);

/**
 * Runs the rules that need to know what is live, from the end of each block to its start. No rule makes more live on
 * entry to a block, so the liveness of its predecessors only gets sharper as the sweep goes.
 */
export class BackwardSweep {
  private readonly window: Window;
  private listener: RuleListener | undefined = undefined;

  constructor(
    fn: MachineFunction,
    private readonly effects: Effects,
    private readonly liveness: BlockLiveness,
  ) {
    this.window = new Window(fn, effects);
  }

  /** `order` is a reverse postorder. */
  run(fn: MachineFunction, order: readonly Block[], listener: RuleListener | undefined): void {
    this.window.fn = fn;
    this.listener = listener;
    for (let position = order.length - 1; position >= 0; position--) this.sweep(fn, order[position]);
  }

  private sweep(fn: MachineFunction, block: Block): void {
    const { effects, liveness, window } = this;
    liveness.leave(fn, block);
    let live = liveness.liveOut;
    let parts = liveness.partsLiveOut;
    for (let at = fn.last(block); at !== NO_INSTRUCTION;) {
      effects.setLiveAfter(at, live, parts);
      const next = fn.next(at);
      if (!this.improve(fn, at)) {
        live = (live & ~effects.writes(at)) | effects.reads(at);
        parts = (parts & ~effects.partsWritten(at)) | effects.partsRead(at);
        at = fn.previous(at);
      } else if (window.revisited === NO_INSTRUCTION) {
        effects.update(fn, at);
        at = next === NO_INSTRUCTION ? fn.last(block) : fn.previous(next);
      } else {
        at = window.revisited;
        window.revisited = NO_INSTRUCTION;
        live = effects.liveAfter(at);
        parts = effects.partsLiveAfter(at);
      }
    }
    liveness.setLiveIn(block, live, parts);
  }

  private improve(fn: MachineFunction, at: Instruction): boolean {
    if (this.isDead(at)) {
      fn.remove(at);
      this.listener?.('dead-instruction');
      return true;
    }
    return !fn.has(at, Trait.Volatile | Trait.Frame) && rules.apply(this.window, at, fn.opcode(at), this.listener);
  }

  // op a, b  →  nothing, where neither a nor the flags are live
  private isDead(at: Instruction): boolean {
    const { effects } = this;
    const form = effects.form(at);
    if ((form & (Form.Pinned | Form.WritesMemory)) !== 0 || (effects.writes(at) & effects.liveAfter(at)) !== 0)
      return false;
    return (form & Form.WritesFlags) === 0 || this.window.flagsLiveAfter(at) === 0;
  }
}
