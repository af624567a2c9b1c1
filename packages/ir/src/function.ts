import type { GlobalSymbol, Module } from './module.js';
import { Flag, Op } from './ops.js';
import { Attribute, type CallSite, type Signature } from './signature.js';
import { ptr, type Type } from './types.js';
import { ENTRY, NO_BLOCK, NO_VALUE, ValueTable, type Block, type Value } from './values.js';

/**
 * A function in SSA form: values, and blocks that hold a linked list of instructions each.
 *
 * A block holds its phis first and one terminator last. There are no use lists: a pass that replaces values
 * notes them in a side table and sweeps the operands once. A block that cannot be reached may stay behind, in any state.
 */
export class IrFunction extends ValueTable {
  readonly parameters: Value[] = [];
  /** The targets of each block's terminator, in its own order. A block may be named more than once. */
  readonly successors: Block[][] = [];
  /** Relative counts beside `successors`, where the source or a profile gave them. */
  readonly weights: (number[] | undefined)[] = [];
  /** What the source called its values and blocks, without `%`. Kept only when someone will look. */
  readonly valueNames: Map<Value, string> = new Map();
  readonly blockNames: Map<Block, string> = new Map();
  /** How many times the function was entered in a profile; -1 with no profile. */
  entryCount: number = -1;
  private readonly firsts: Value[] = [];
  private readonly lasts: Value[] = [];
  // What does not fit in a column. The instruction's `immediate` is the index.
  private readonly phiBlockLists: Block[][] = [];
  private readonly callSites: CallSite[] = [];
  private readonly shuffleMasks: (readonly number[])[] = [];

  constructor(
    readonly module: Module,
    readonly symbol: GlobalSymbol,
    /** The symbol's signature, except in a legalised copy. */
    readonly signature: Signature,
    capacity: number = 32,
  ) {
    super(capacity);
    for (const { type } of signature.parameters) {
      const value = this.create(Op.Parameter, type);
      this.setImmediate(value, this.parameters.push(value) - 1);
    }
    this.addBlock();
  }

  get blockCount(): number {
    return this.firsts.length;
  }

  addBlock(name?: string): Block {
    const block = this.firsts.length as Block;
    this.firsts.push(NO_VALUE);
    this.lasts.push(NO_VALUE);
    this.successors.push([]);
    this.weights.push(undefined);
    if (name !== undefined) this.blockNames.set(block, name);
    return block;
  }

  first(block: Block): Value {
    return this.firsts[block];
  }

  /** The terminator, once the block is complete. */
  last(block: Block): Value {
    return this.lasts[block];
  }

  next(instruction: Value): Value {
    return this.nexts[instruction] as Value;
  }

  previous(instruction: Value): Value {
    return this.previouses[instruction] as Value;
  }

  blockOf(value: Value): Block {
    return this.blocks[value] as Block;
  }

  /** Puts an instruction that is in no block ahead of `before`, or at the end of `block`. */
  insert(instruction: Value, block: Block, before: Value = NO_VALUE): void {
    const { nexts, previouses, lasts } = this;
    const after = before === NO_VALUE ? lasts[block] : previouses[before];
    this.blocks[instruction] = block;
    previouses[instruction] = after;
    nexts[instruction] = before;
    if (after === NO_VALUE) this.firsts[block] = instruction;
    else nexts[after] = instruction;
    if (before === NO_VALUE) lasts[block] = instruction;
    else previouses[before] = instruction;
  }

  /** Takes an instruction out of its block. Its `next` and `previous` stay readable, so a walk can go on. */
  remove(instruction: Value): void {
    const { blocks, nexts, previouses } = this;
    const earlier = previouses[instruction] as Value;
    const later = nexts[instruction] as Value;
    if (earlier === NO_VALUE) this.firsts[blocks[instruction]] = later;
    else nexts[earlier] = later;
    if (later === NO_VALUE) this.lasts[blocks[instruction]] = earlier;
    else previouses[later] = earlier;
    blocks[instruction] = NO_BLOCK;
  }

  /**
   * Moves `first` and all that follows it to the end of another block.
   * @internal
   */
  moveTail(first: Value, to: Block): void {
    const { blocks, nexts, previouses, firsts, lasts } = this;
    const from = blocks[first];
    const kept = previouses[first] as Value;
    const after = (previouses[first] = lasts[to]);
    if (after === NO_VALUE) firsts[to] = first;
    else nexts[after] = first;
    if (kept === NO_VALUE) firsts[from] = NO_VALUE;
    else nexts[kept] = NO_VALUE;
    lasts[to] = lasts[from];
    lasts[from] = kept;
    for (let moved: number = first; moved !== NO_VALUE; moved = nexts[moved]) blocks[moved] = to;
  }

  /**
   * Takes every instruction out of a block.
   * @internal
   */
  clearBlock(block: Block): void {
    const { blocks, nexts } = this;
    for (let each: number = this.firsts[block]; each !== NO_VALUE; each = nexts[each]) blocks[each] = NO_BLOCK;
    this.firsts[block] = this.lasts[block] = NO_VALUE;
  }

  /** The address of a symbol, plus a 32-bit offset. */
  global(symbol: GlobalSymbol, offset: number = 0): Value {
    return this.intern(Op.Global, ptr, symbol.id, offset);
  }

  symbolOf(global: Value): GlobalSymbol {
    return this.module.symbols[this.low(global)];
  }

  offsetOf(global: Value): number {
    return this.high(global);
  }

  /** Makes a phi with no operands, in no block yet. */
  createPhi(type: Type): Value {
    const phi = this.create(Op.Phi, type);
    this.setImmediate(phi, this.phiBlockLists.push([]) - 1);
    return phi;
  }

  /** The predecessor that each operand comes from: each one once. An entry may be changed in place. */
  phiBlocks(phi: Value): Block[] {
    return this.phiBlockLists[this.immediate(phi)];
  }

  /** Sets all that a phi chooses from. The phi keeps `blocks` as its own. */
  setIncoming(phi: Value, blocks: Block[], values: readonly Value[]): void {
    this.phiBlockLists[this.immediate(phi)] = blocks;
    this.setOperands(phi, values);
  }

  /** What a phi takes when control comes from `predecessor`, or `NO_VALUE`. */
  incoming(phi: Value, predecessor: Block): Value {
    const index = this.phiBlocks(phi).indexOf(predecessor);
    return index < 0 ? NO_VALUE : this.operand(phi, index);
  }

  callSite(call: Value): CallSite {
    return this.callSites[this.immediate(call)];
  }

  setCallSite(call: Value, site: CallSite): void {
    this.setImmediate(call, this.callSites.push(site) - 1);
  }

  /** The symbol that a call names, or `undefined` for an indirect call. */
  callee(call: Value): GlobalSymbol | undefined {
    const target = this.operand(call, 0);
    return this.op(target) === Op.Global && this.offsetOf(target) === 0 ? this.symbolOf(target) : undefined;
  }

  /** The attributes of a call and of its callee together. */
  callAttributes(call: Value): Attribute {
    return this.callSite(call).attributes | (this.callee(call)?.attributes ?? Attribute.None);
  }

  /** For each lane of the result, the lane of the two operands laid end to end, or -1 for any. */
  shuffleMask(shuffle: Value): readonly number[] {
    return this.shuffleMasks[this.immediate(shuffle)];
  }

  setShuffleMask(shuffle: Value, mask: readonly number[]): void {
    this.setImmediate(shuffle, this.shuffleMasks.push(mask) - 1);
  }

  /** Whether this is an `Alloca` with a fixed place in the frame. */
  isStaticAlloca(value: Value): boolean {
    return (
      this.op(value) === Op.Alloca && this.blockOf(value) === ENTRY && this.op(this.operand(value, 0)) === Op.Constant
    );
  }

  /** Whether an instruction must run even if nothing uses its result. */
  hasEffect(instruction: Value): boolean {
    const op = this.op(instruction);
    if (op === Op.Load) return this.has(instruction, Flag.Volatile | Flag.Atomic);
    if (op !== Op.Call) return op > Op.Load;
    const attributes = this.callAttributes(instruction);
    if (!(attributes & (Attribute.ReadNone | Attribute.ReadOnly) && attributes & Attribute.WillReturn)) return true;
    // Legalising moves a large result into memory, which the callee's attributes know nothing of.
    return this.callSite(instruction).signature.parameters.some(({ structReturn }) => structReturn);
  }
}
