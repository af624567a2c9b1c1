import { Attribute, Builder, NO_BLOCK, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { accessType, AliasAnalysis, isDereferenceable, isPlainAccess, objectOf } from '../analysis/alias.js';
import { canSpeculate } from '../analysis/costs.js';
import { flowOf } from '../analysis/flow.js';
import { funnelEdges, moveAhead } from '../edit/edges.js';
import { staticAllocasOf } from '../ssa/gather.js';
import { promoteAllocas } from '../ssa/promote.js';
import { shapeLoops, type Loop } from './shape.js';

/** In a larger loop, such as an interpreter's, only what runs on every trip is worth a register for all of it. */
const MAX_SMALL_LOOP_BLOCKS = 24;
/** Memory is left alone in a loop with more accesses and calls than this. */
const MAX_ACCESSES = 200;

/** Moves out of loops what is the same on every trip, and keeps in a value a location that a loop reads and writes. */
export function hoistInvariants(fn: IrFunction): boolean {
  const blockCount = fn.blockCount;
  const loops = shapeLoops(fn);
  if (loops.length === 0) return fn.blockCount !== blockCount;
  const alias = new AliasAnalysis(loops[0].flow);
  const motions = loops.map((loop) => new Motion(loop, alias));
  let changed = fn.blockCount !== blockCount;
  for (const motion of motions) if (motion.hoist()) changed = true;

  // Promotion adds blocks on the ways out, of which an enclosing loop would know nothing; so only one loop of a nest.
  const promoted: Loop[] = [];
  for (const motion of motions) {
    if (!promoted.some(({ header }) => motion.loop.contains(header)) && motion.promote()) promoted.push(motion.loop);
  }
  if (promoted.length > 0) promoteAllocas(flowOf(fn), staticAllocasOf(fn));
  return changed || promoted.length > 0;
}

/** The last block that every trip comes to, before it can leave or enter an inner loop that might never end. */
function lastSureBlockOf(loop: Loop): Block {
  const { dominators, loops } = loop.flow;
  let sure = loop.latch;
  for (const block of loop.blocks) {
    const isInnerHeader = block !== loop.header && loops.isHeader(block);
    if (isInnerHeader || loop.isExiting(block)) sure = dominators.commonDominator(sure, block);
  }
  return sure;
}

class Motion {
  private readonly fn: IrFunction;
  /** All that may touch memory. */
  private readonly accesses: Value[] = [];
  /** Whether the program may end, or wait for ever, in the middle of a block. */
  private mayStop = false;
  /** A block that dominates this one runs before the loop is left, repeated or held up. Found when first needed. */
  private lastSureBlock = NO_BLOCK;

  constructor(
    readonly loop: Loop,
    private readonly alias: AliasAnalysis,
  ) {
    const fn = (this.fn = loop.flow.fn);
    const { blocks } = loop;
    for (let index = 0; index < blocks.length; index++) {
      for (let each = fn.first(blocks[index]); each !== NO_VALUE; each = fn.next(each)) {
        const op = fn.op(each);
        if (op < Op.Load || op > Op.Call) continue;
        this.accesses.push(each);
        this.mayStop ||=
          op === Op.Call
            ? !(fn.callAttributes(each) & Attribute.WillReturn)
            : op > Op.MemSet || !isPlainAccess(fn, each);
      }
    }
  }

  private surelyRuns(block: Block): boolean {
    if (this.mayStop) return false;
    const { flow } = this.loop;
    if (this.lastSureBlock === NO_BLOCK) this.lastSureBlock = lastSureBlockOf(this.loop);
    return flow.dominators.dominates(block, this.lastSureBlock);
  }

  hoist(): boolean {
    const { fn, loop } = this;
    const { blocks, flow } = loop;
    const { loops } = flow;
    let changed = false;
    for (let index = 0; index < blocks.length; index++) {
      const block = blocks[index];
      if (loops.loopOf(block) !== loop.index) continue;
      if (blocks.length > MAX_SMALL_LOOP_BLOCKS && !flow.dominators.dominates(block, loop.latch)) continue;
      for (let each = fn.first(block), next: Value; each !== NO_VALUE; each = next) {
        next = fn.next(each);
        const op = fn.op(each);
        if (op >= Op.FrameAddress && op !== Op.Load) continue;
        if (!this.hasInvariantOperands(each, block) || !this.canHoist(each, block)) continue;
        // The test that guards a load may be what makes its address aligned.
        if (op === Op.Load && !this.surelyRuns(block)) fn.setAlignment(each, 1);
        moveAhead(fn, each, fn.last(loop.preheader));
        changed = true;
      }
    }
    return changed;
  }

  private hasInvariantOperands(instruction: Value, block: Block): boolean {
    const { fn } = this;
    for (let index = 0, count = fn.operandCount(instruction); index < count; index++) {
      const home = fn.blockOf(fn.operand(instruction, index));
      if (home === block || (home !== NO_BLOCK && this.loop.contains(home))) return false;
    }
    return true;
  }

  private canHoist(instruction: Value, block: Block): boolean {
    const { fn, accesses } = this;
    if (fn.op(instruction) !== Op.Load) return canSpeculate(fn, instruction) || this.surelyRuns(block);
    if (!isPlainAccess(fn, instruction) || accesses.length > MAX_ACCESSES) return false;
    const address = fn.operand(instruction, 0);
    const { storeSize } = fn.type(instruction);
    if (!isDereferenceable(fn, address, storeSize) && !this.surelyRuns(block)) return false;
    return !accesses.some((access) => this.alias.mayWrite(access, address, storeSize));
  }

  /** Moves each location that qualifies into an alloca of its own for the length of the loop. */
  promote(): boolean {
    const { fn, loop } = this;
    if (this.accesses.length > MAX_ACCESSES) return false;
    const stores = this.accesses.filter(
      (access) => fn.op(access) === Op.Store && loop.isInvariant(fn.operand(access, 0)),
    );
    if (stores.length === 0) return false;
    const accesses = this.accesses.filter((access) => loop.contains(fn.blockOf(access)));
    const groups: Value[][] = [];
    for (const store of stores) {
      const group = groups.some((each) => each.includes(store)) ? undefined : this.groupOf(store, accesses);
      if (group !== undefined) groups.push(group);
    }
    if (groups.length === 0) return false;
    // From here on there are blocks that the flow does not list.
    this.alias.findEscapes();
    const exits = this.splitExits();
    const builder = new Builder(fn);
    for (const group of groups) {
      const address = fn.operand(group[0], 0);
      const type = accessType(fn, group[0]);
      const variable = builder.ahead(fn.last(loop.preheader)).local(type);
      builder.store(variable, builder.load(type, address, 1));
      for (const access of group) fn.setOperand(access, 0, variable);
      for (const exit of exits) builder.ahead(fn.last(exit)).store(address, builder.load(type, variable), 1);
    }
    return true;
  }

  /** The loads and stores of the location that `store` writes, if nothing else in the loop can touch it. */
  private groupOf(store: Value, accesses: readonly Value[]): Value[] | undefined {
    const { fn, alias } = this;
    const address = fn.operand(store, 0);
    const type = accessType(fn, store);
    const size = type.storeSize;
    // Storing where the program might not have could fault, or race with another thread.
    const object = objectOf(fn, address);
    const isLocal = fn.op(object) === Op.Alloca && alias.isPrivate(object) && isDereferenceable(fn, address, size);
    if (type.isAggregate || (!isLocal && !this.surelyRuns(fn.blockOf(store)))) return undefined;
    const group: Value[] = [];
    for (const access of accesses) {
      const isSame = fn.op(access) <= Op.Store && fn.operand(access, 0) === address && accessType(fn, access) === type;
      if (isSame && isPlainAccess(fn, access)) group.push(access);
      else if (alias.mayWrite(access, address, size) || alias.mayRead(access, address, size)) return undefined;
    }
    return group;
  }

  private splitExits(): Block[] {
    const { fn, loop } = this;
    return loop.blocks.flatMap((block) =>
      [...new Set(fn.successors[block])]
        .filter((target) => !loop.contains(target))
        .map((target) => funnelEdges(fn, [block], target, 'exit')),
    );
  }
}
