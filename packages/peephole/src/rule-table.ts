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

/** Rules, found by opcode. Where several fit, the earliest in the table wins. */
export class RuleTable<Context> {
  /** By opcode: which of the `lists` has its rules, or 0 until that is known. */
  private readonly listOf: Uint16Array = new Uint16Array(OPCODE_BOUND);
  private readonly lists: Rule<Context>[][] = [[]];
  private readonly rules: readonly Rule<Context>[];

  constructor(rules: readonly Rule<Context>[]) {
    // With one shape for all, V8 reads their fields quickly.
    this.rules = rules.map(({ name, on, partner, apply }) => ({ name, on, partner, apply }));
  }

  /** Applies the first rule that fits an instruction, and says whether there was one. */
  apply(context: Context, at: Instruction, packed: number, listener: RuleListener | undefined): boolean {
    const rules = this.lists[this.listOf[packed] || this.select(packed)];
    let search: Rule<Context>['partner'];
    let partner = at;
    for (let index = 0, count = rules.length; index < count; index++) {
      const rule = rules[index];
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
    const operation = operationOf(packed);
    const fitting = this.rules.filter(
      ({ on }) =>
        on[0].includes(operation) && on[1].includes(shapeOf(packed)) && (on[2]?.includes(widthOf(packed)) ?? true),
    );
    return (this.listOf[packed] = this.lists.push(fitting) - 1);
  }
}
