import {
  NO_BLOCK,
  NO_INSTRUCTION,
  Role,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
} from '@spillway/mir';
import type { Effects } from './effects.js';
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
    for (let position = 0; position < order.length; position++) {
      const block = order[position];
      facts.enter(block);
      this.sweep(fn, block);
      const successors = fn.successors[block];
      for (let index = 0; index < successors.length; index++) facts.sendTo(successors[index]);
    }
  }

  private sweep(fn: MachineFunction, block: Block): void {
    const { effects, facts } = this;
    let read = 0;
    let written = 0;
    let partsRead = 0;
    let partsWritten = 0;
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      effects.update(fn, at);
      if (!fn.has(at, Trait.Volatile | Trait.Frame) && !this.improve(fn, at)) continue;
      facts.pass(at);
      read |= effects.reads(at) & ~written;
      written |= effects.writes(at);
      partsRead |= effects.partsRead(at) & ~partsWritten;
      partsWritten |= effects.partsWritten(at);
    }
    this.liveness.setLiveIn(block, read, partsRead);
    this.liveness.setWritten(block, written, partsWritten);
  }

  /** Gives false if nothing is left of the instruction. */
  private improve(fn: MachineFunction, at: Instruction): boolean {
    const { effects, facts } = this;
    if ((effects.reads(at) & facts.copies) !== 0) this.propagateCopies(fn, at);
    while (rules.apply(facts, at, fn.opcode(at), this.listener)) {
      if (fn.blockOf(at) === NO_BLOCK) return false;
      effects.update(fn, at);
    }
    return true;
  }

  // mov b, a; op c, b  →  mov b, a; op c, a
  private propagateCopies(fn: MachineFunction, at: Instruction): void {
    const first = fn.firstOperand(at);
    const endOfNamed = first + (this.effects.form(at) & Form.RegisterCount);
    for (let operand = first; operand < fn.endOperand(at); operand++) {
      const role = fn.role(operand);
      const isFixed = operand >= endOfNamed && (role & (Role.Base | Role.Index)) === 0;
      const original = this.facts.original(fn.register(operand));
      if (isFixed || (role & Role.Def) !== 0 || original === fn.register(operand)) continue;
      fn.setRegister(operand, original);
      this.listener?.('propagate-copy');
    }
    this.effects.update(fn, at);
  }
}
