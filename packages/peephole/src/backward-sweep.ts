import { NO_INSTRUCTION, type Block, type MachineFunction } from '@spillway/mir';
import { UNTOUCHABLE, type Effect, type Effects } from './effects.js';
import { FLAG_SHIFT, Form } from './forms.js';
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
    // A listener may have thrown in the middle of the run before.
    this.window.revisited = NO_INSTRUCTION;
    this.listener = listener;
    for (let position = order.length - 1; position >= 0; position--) this.sweep(fn, order[position]);
  }

  private sweep(fn: MachineFunction, block: Block): void {
    const { effects, liveness, window, listener } = this;
    liveness.leave(fn, block);
    let live = liveness.liveOut;
    let parts = liveness.partsLiveOut;
    // The instruction that follows `at`, which a rule may remove or move.
    let next = NO_INSTRUCTION;
    for (let at = fn.last(block); at !== NO_INSTRUCTION;) {
      const effect = effects[at];
      effect.liveAfter = live;
      effect.partsLiveAfter = parts;
      if (!(effect.writes & live) && isDead(effect)) {
        fn.remove(at);
        listener?.('dead-instruction');
        at = fn.previous(at);
      } else if (effect.traits & UNTOUCHABLE || !rules.apply(window, at, effect.opcode, listener)) {
        live = (live & ~effect.writes) | effect.reads;
        parts = (parts & ~effect.partsWritten) | effect.partsRead;
        next = at;
        at = fn.previous(at);
      } else if (window.revisited === NO_INSTRUCTION) {
        effect.update(fn, at);
        at = next === NO_INSTRUCTION ? fn.last(block) : fn.previous(next);
      } else {
        at = window.revisited;
        next = fn.next(at);
        window.revisited = NO_INSTRUCTION;
        live = effects[at].liveAfter;
        parts = effects[at].partsLiveAfter;
      }
    }
    liveness.setLiveIn(block, live, parts);
  }
}

// op a, b  →  nothing, where a is not live: the flags must not be either
function isDead({ form, partsLiveAfter }: Effect): boolean {
  if (form & (Form.Pinned | Form.WritesMemory)) return false;
  return !(form & Form.WritesFlags) || partsLiveAfter >> FLAG_SHIFT === 0;
}
