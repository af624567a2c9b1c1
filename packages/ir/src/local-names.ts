import type { IrFunction } from './function.js';
import { spellName } from './spelling.js';
import { voidType } from './types.js';
import { NO_VALUE, type Block, type Value } from './values.js';

/** The distinct `%names` under which a function is printed: the source's where it has them, else `%v7` and `%b2`. */
export class LocalNames {
  private readonly values: string[] = [];
  private readonly blocks: string[] = [];
  private readonly taken = new Set<string>();
  private readonly sourceNames: Set<string>;
  private lastNumber = -1;

  /** `order` lists the blocks as they will be printed. */
  constructor(fn: IrFunction, order: readonly Block[]) {
    this.sourceNames = new Set([...fn.valueNames.values(), ...fn.blockNames.values()]);
    const nameValue = (value: Value): void => {
      this.values[value] = this.choose(fn.valueNames.get(value), `v${value}`);
    };
    fn.parameters.forEach(nameValue);
    for (const block of order) {
      this.blocks[block] = this.choose(fn.blockNames.get(block), `b${block}`);
      for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
        if (fn.type(value) !== voidType) nameValue(value);
      }
    }
  }

  /** A value that is in no printed block has a name too, so that a broken function can still be looked at. */
  value(value: Value): string {
    return `%${this.values[value] ?? `missing.${value}`}`;
  }

  /** Without the `%`. */
  label(block: Block): string {
    return this.blocks[block] ?? `missing.b${block}`;
  }

  /** A name for one step of an instruction that takes several lines. */
  fresh(stem: string): string {
    return `%${this.choose(undefined, stem)}`;
  }

  private choose(sourceName: string | undefined, otherwise: string): string {
    // LLVM wants numbers to rise. One that is out of order becomes a name, in quotes.
    if (sourceName !== undefined && /^(0|[1-9]\d{0,5})$/.test(sourceName) && Number(sourceName) > this.lastNumber) {
      this.lastNumber = Number(sourceName);
      this.taken.add(sourceName);
      return sourceName;
    }
    const stem = sourceName || otherwise;
    let name = stem;
    for (
      let suffix = this.taken.size;
      this.taken.has(name) || (name !== sourceName && this.sourceNames.has(name));
      suffix++
    ) {
      name = `${stem}.${suffix}`;
    }
    this.taken.add(name);
    return spellName(name);
  }
}
