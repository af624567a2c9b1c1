import { NO_BLOCK, NO_INSTRUCTION, Role, type Block, type Instruction, type MachineFunction } from '@spillway/mir';
import { UNTOUCHABLE, type Effect, type Effects } from './effects.js';
import { Facts } from './facts.js';
import { Form } from './forms.js';
import type { BlockLiveness } from './liveness.js';
import { RuleTable, type RuleListener } from './rule-table.js';
import { redundancyRules } from './rules/redundancy.js';

const rules = new RuleTable(redundancyRules);

/** Drops what has been done already. On its way it notes what each instruction and each block reads and writes. */
export class ForwardSweep {
  private readonly facts: Facts;
  private listener: RuleListener | undefined = undefined;

  constructor(
    fn: MachineFunction,
    private readonly effects: Effects,
    private readonly liveness: BlockLiveness,
  ) {
    this.facts = new Facts(fn, effects);
  }

  /** `order` is a reverse postorder. */
  run(fn: MachineFunction, order: readonly Block[], listener: RuleListener | undefined): void {
    const { facts } = this;
    this.listener = listener;
    facts.reset(fn);
    let carried = NO_BLOCK;
    for (let position = 0; position < order.length; position++) {
      const block = order[position];
      if (block !== carried) facts.enter(block);
      this.sweep(fn, block);
      // The facts can stay where they are for the next block, if only this one leads there.
      const next = position + 1 < order.length ? order[position + 1] : NO_BLOCK;
      const successors = fn.successors[block];
      for (let index = 0; index < successors.length; index++) {
        const successor = successors[index];
        if (successor === next && fn.predecessors[next].length === 1) carried = next;
        else facts.sendTo(successor);
      }
    }
  }

  private sweep(fn: MachineFunction, block: Block): void {
    const { effects, facts, listener } = this;
    let read = 0;
    let written = 0;
    let partsRead = 0;
    let partsWritten = 0;
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      const effect = effects[at];
      effect.update(fn, at);
      if (!(effect.traits & UNTOUCHABLE)) {
        if (effect.reads & facts.copies()) this.propagateCopies(fn, at);
        if (rules.apply(facts, at, effect.opcode, listener) && !this.settle(fn, at, effect)) continue;
      }
      facts.pass(at, effect);
      read |= effect.reads & ~written;
      written |= effect.writes;
      partsRead |= effect.partsRead & ~partsWritten;
      partsWritten |= effect.partsWritten;
    }
    this.liveness.setLiveIn(block, read, partsRead);
    this.liveness.setWritten(block, written, partsWritten);
  }

  /** Goes on with an instruction that a rule has changed. Gives false if nothing is left of it. */
  private settle(fn: MachineFunction, at: Instruction, effect: Effect): boolean {
    do {
      if (fn.blockOf(at) === NO_BLOCK) return false;
      effect.update(fn, at);
    } while (rules.apply(this.facts, at, effect.opcode, this.listener));
    return true;
  }

  // mov b, a; op c, b  →  mov b, a; op c, a
  private propagateCopies(fn: MachineFunction, at: Instruction): void {
    const first = fn.firstOperand(at);
    const endOfNamed = first + (this.effects[at].form & Form.RegisterCount);
    let changed = false;
    for (let operand = first, end = fn.endOperand(at); operand < end; operand++) {
      const role = fn.role(operand);
      if (role & Role.Def || (operand >= endOfNamed && !(role & (Role.Base | Role.Index)))) continue;
      const register = fn.register(operand);
      const original = this.facts.original(register);
      if (original === register) continue;
      fn.setRegister(operand, original);
      this.listener?.('propagate-copy');
      changed = true;
    }
    if (changed) this.effects[at].update(fn, at);
  }
}
