import { NO_VALUE, printFunction, reachableBlocks, voidType, type Block, type IrFunction } from '@spillway/ir';
import type { Line } from '../model.js';
import { NAME, unquoteName } from '../spelling.js';
import { UniqueNames } from './names.js';

const DEFINITION = new RegExp(`^  %(${NAME}) = `);

function replaceNames<Key>(names: Map<Key, string>, entries: Iterable<readonly [Key, string]>): void {
  names.clear();
  for (const [key, name] of entries) names.set(key, name);
}

/** Lists SSA IR with a name of its own for every value, by which it is followed through the compiler. */
export class IrLister {
  private fn: IrFunction | undefined;
  private values = new UniqueNames();
  private blocks = new UniqueNames();

  /**
   * With `handOn` the names stay in the function, and so reach machine IR. Until then they are taken out again, for the
   * optimiser hands a variable's name only to a value that has none.
   */
  list(fn: IrFunction, handOn: boolean): Line[] {
    // A pass that copies the function numbers it anew.
    if (fn !== this.fn) [this.fn, this.values, this.blocks] = [fn, new UniqueNames(), new UniqueNames()];
    const valueNames = [...fn.valueNames];
    const blockNames = [...fn.blockNames];
    this.nameAll(fn);
    const lines: Line[] = [];
    printFunction(fn, (text, location) => {
      const defined = DEFINITION.exec(text)?.[1];
      lines.push({ text, source: fn.module.locations.line(location), defines: defined && unquoteName(defined) });
    });
    if (!handOn) {
      replaceNames(fn.valueNames, valueNames);
      replaceNames(fn.blockNames, blockNames);
    }
    return lines;
  }

  private nameAll(fn: IrFunction): void {
    const blocks = reachableBlocks(fn).flatMap((isReached, block) => (isReached ? (block as Block) : []));
    const values = [...fn.parameters];
    for (const block of blocks) {
      for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
        if (fn.type(value) !== voidType) values.push(value);
      }
    }
    // Those that have names already come first, so that they keep them.
    values.sort((a, b) => Number(fn.valueNames.has(b)) - Number(fn.valueNames.has(a)));
    replaceNames(
      fn.valueNames,
      values.map((value) => [value, this.values.of(value, fn.valueNames.get(value) ?? `t${value}`)] as const),
    );
    // Blocks and values share one set of names, and the printer renames whichever comes second.
    const used = new Set(fn.valueNames.values());
    for (const block of blocks) {
      const name = fn.blockNames.get(block);
      if (name !== undefined) fn.blockNames.set(block, this.blocks.of(block, used.has(name) ? `${name}.block` : name));
    }
  }
}
