import type { Instruction } from '@spillway/mir';
import { operationOf, shapeOf, widthOf, type Operation, type Shape, type Width } from '@spillway/x64';

/** Hears the name of each rule that fires. */
export type RuleListener = (rule: string) => void;

/** A rewrite, and the opcodes that it is tried on. `Context` is what the sweep that runs it knows. */
export interface Rule<Context> {
  readonly name: string;
  readonly on: readonly [operations: readonly Operation[], shapes: readonly Shape[], widths?: readonly Width[]];
  /** Rewrites and gives true, or changes nothing and gives false. */
  readonly apply: (context: Context, at: Instruction) => boolean;
}

/** Every opcode is below this. */
export const OPCODE_BOUND = 1 << 14;

/** Rules, found by opcode. Where several fit, the earliest in the table wins. */
export class RuleTable<Context> {
  private readonly byOpcode: (Rule<Context>[] | undefined)[] = new Array<undefined>(OPCODE_BOUND).fill(undefined);

  constructor(private readonly rules: readonly Rule<Context>[]) {}

  /** Applies the first rule that fits an instruction, and says whether there was one. */
  apply(context: Context, at: Instruction, packed: number, listener: RuleListener | undefined): boolean {
    const rules = this.byOpcode[packed] ?? this.select(packed);
    for (let index = 0; index < rules.length; index++) {
      if (!rules[index].apply(context, at)) continue;
      listener?.(rules[index].name);
      return true;
    }
    return false;
  }

  private select(packed: number): Rule<Context>[] {
    const fits = ({ on: [operations, shapes, widths] }: Rule<Context>): boolean =>
      operations.includes(operationOf(packed)) &&
      shapes.includes(shapeOf(packed)) &&
      (widths?.includes(widthOf(packed)) ?? true);
    return (this.byOpcode[packed] = this.rules.filter(fits));
  }
}
