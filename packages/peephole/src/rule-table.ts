import { NO_INSTRUCTION, type Instruction } from '@spillway/mir';
import { operationOf, shapeOf, widthOf, type Operation, type Shape, type Width } from '@spillway/x64';

/** Hears the name of each rule that fires. It may throw, and may not start another run. */
export type RuleListener = (rule: string) => void;

/** A rewrite, and the opcodes that it is tried on. `Context` is what the sweep that runs it knows. */
export interface Rule<Context> {
  readonly name: string;
  readonly on: readonly [operations: readonly Operation[], shapes: readonly Shape[], widths?: readonly Width[]];
  /** Finds the other instruction that the rule needs, or `NO_INSTRUCTION`. Rules in a row share one search. */
  readonly partner?: (context: Context, at: Instruction) => Instruction;
  /** Rewrites and gives true, or changes nothing and gives false. */
  readonly apply: (context: Context, at: Instruction, partner: Instruction) => boolean;
}

/** Every opcode is below this. */
export const OPCODE_BOUND = 1 << 14;

/** A rule in the chain of those for one opcode. With one shape for all, V8 reads their fields quickly. */
interface Link<Context> {
  readonly name: string;
  readonly partner: Rule<Context>['partner'];
  readonly apply: Rule<Context>['apply'];
  readonly next: Link<Context> | undefined;
}

/** Rules, found by opcode. Where several fit, the earliest in the table wins. */
export class RuleTable<Context> {
  /** By opcode: which of the `chains` has its rules, or 0 until that is known. */
  private readonly chainOf: Uint16Array = new Uint16Array(OPCODE_BOUND);
  private readonly chains: (Link<Context> | undefined)[] = [undefined];
  private readonly byOperation: Map<Operation, Rule<Context>[]> = new Map();

  constructor(rules: readonly Rule<Context>[]) {
    for (const rule of rules) {
      for (const operation of rule.on[0]) {
        const earlier = this.byOperation.get(operation);
        if (earlier === undefined) this.byOperation.set(operation, [rule]);
        else earlier.push(rule);
      }
    }
  }

  /** Applies the first rule that fits an instruction, and says whether there was one. */
  apply(context: Context, at: Instruction, packed: number, listener: RuleListener | undefined): boolean {
    let search: Rule<Context>['partner'];
    let partner = at;
    for (let rule = this.chains[this.chainOf[packed] || this.select(packed)]; rule !== undefined; rule = rule.next) {
      if (rule.partner !== search) {
        search = rule.partner;
        partner = search === undefined ? at : search(context, at);
      }
      if (partner === NO_INSTRUCTION || !rule.apply(context, at, partner)) continue;
      listener?.(rule.name);
      return true;
    }
    return false;
  }

  private select(packed: number): number {
    const rules = this.byOperation.get(operationOf(packed)) ?? [];
    let chain: Link<Context> | undefined;
    for (let index = rules.length - 1; index >= 0; index--) {
      const { name, on, partner, apply } = rules[index];
      if (on[1].includes(shapeOf(packed)) && (on[2]?.includes(widthOf(packed)) ?? true)) {
        chain = { name, partner, apply, next: chain };
      }
    }
    return (this.chainOf[packed] = this.chains.push(chain) - 1);
  }
}
