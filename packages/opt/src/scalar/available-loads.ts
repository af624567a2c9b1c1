import { ENTRY, NO_VALUE, Op, type Block, type IrFunction, type Type, type Value } from '@spillway/ir';
import { accessType, AliasAnalysis, isPlainAccess } from '../analysis/alias.js';
import type { Flow } from '../analysis/flow.js';
import { Marks } from '../analysis/table.js';
import type { Replacements } from '../edit/replacements.js';
import { SsaUpdater } from '../ssa/updater.js';

/** How many instructions are looked at for one load. */
const MAX_STEPS = 250;
/** The search met something that may write the location, or ran out of steps. */
const CLOBBERED = -2 as Value;

const accessed = new Marks();
const queued = new Marks();

/**
 * Finds what a load will give, by searching backwards along every path for a load or store of the same address.
 * Addresses must already be numbered, so that equal ones are the same value.
 */
export class AvailableLoads {
  private readonly fn: IrFunction;
  private readonly alias: AliasAnalysis;
  private readonly updater: SsaUpdater;
  private stepsLeft = 0;

  constructor(
    private readonly flow: Flow,
    private readonly replacements: Replacements,
  ) {
    this.fn = flow.fn;
    this.alias = new AliasAnalysis(flow);
    this.alias.findEscapes();
    this.updater = new SsaUpdater(flow);
    accessed.clear();
  }

  noteStore(store: Value): void {
    accessed.add(this.fn.operand(store, 0));
  }

  /** The value that is in memory when `load` runs, or `NO_VALUE`. It may be a new phi. */
  valueOf(load: Value): Value {
    const { fn } = this;
    const address = fn.operand(load, 0);
    if (accessed.add(address) || !isPlainAccess(fn, load)) return NO_VALUE;
    this.stepsLeft = MAX_STEPS;
    const local = this.searchBlock(fn.previous(load), address, fn.type(load));
    if (local === NO_VALUE) return this.searchPredecessors(load, address);
    return local === CLOBBERED ? NO_VALUE : local;
  }

  private searchPredecessors(load: Value, address: Value): Value {
    const { fn, updater } = this;
    const type = fn.type(load);
    const pending = [fn.blockOf(load)];
    updater.begin(type, load);
    queued.clear();
    while (pending.length > 0) {
      const block = pending.pop() as Block;
      if (block === ENTRY) return NO_VALUE;
      const sources = this.flow.predecessors[block];
      for (let index = 0; index < sources.length; index++) {
        if (!queued.add(sources[index])) continue;
        const found = this.searchBlock(fn.last(sources[index]), address, type);
        if (found === CLOBBERED) return NO_VALUE;
        if (found === NO_VALUE) pending.push(sources[index]);
        else updater.define(sources[index], found);
      }
    }
    return updater.valueOnEntry(fn.blockOf(load));
  }

  /** Searches from `start` to the top of its block. `NO_VALUE` means that nothing there touches the location. */
  private searchBlock(start: Value, address: Value, type: Type): Value {
    const { fn, replacements } = this;
    for (let each = start; each !== NO_VALUE; each = fn.previous(each)) {
      // Above its definition, the address is that of an earlier trip round a loop, if anything.
      if (each === address || this.stepsLeft-- <= 0) return CLOBBERED;
      const op = fn.op(each);
      if (op < Op.Load || op > Op.Call) continue;
      if (
        op <= Op.Store &&
        fn.operand(each, 0) === address &&
        accessType(fn, each) === type &&
        isPlainAccess(fn, each)
      ) {
        return op === Op.Load ? each : replacements.resolve(fn.operand(each, 1));
      }
      if (this.alias.mayWrite(each, address, type.storeSize)) return CLOBBERED;
    }
    return NO_VALUE;
  }
}
