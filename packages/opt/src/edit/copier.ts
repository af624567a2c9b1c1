import { isConstantOp, NO_VALUE, Op } from '@spillway/ir';
import type { Block, GlobalSymbol, IrFunction, Location, Value } from '@spillway/ir';
import { mapIntegers, Table } from '../analysis/table.js';

const copies = new Table(NO_VALUE);

/**
 * Copies instructions within a function or into another. Copy blocks in an order that puts definitions first, then
 * call `completePhis`. One at a time.
 */
export class Copier {
  /** Pairs of a phi and its copy, which has no operands yet. */
  private phis: Value[] = [];
  private readonly hasNames: boolean;

  constructor(
    readonly source: IrFunction,
    readonly target: IrFunction,
  ) {
    if (source !== target) copies.clear();
    this.hasNames = source.valueNames.size > 0;
  }

  /** Makes `value` stand for itself again. Within one function, the caller does this for all that it copied. */
  static forget(value: Value): void {
    copies.set(value, NO_VALUE);
  }

  static forgetAll(): void {
    copies.clear();
  }

  protected symbolFor(symbol: GlobalSymbol): GlobalSymbol {
    return symbol;
  }

  /** For `copyBody`, whose target may be in another module. */
  protected locationFor(location: Location): Location {
    return location;
  }

  map(value: Value, copy: Value): void {
    copies.set(value, copy);
  }

  /** What stands for `value` in the copy. */
  readonly copyOf = (value: Value): Value => {
    let copy = copies.get(value);
    if (copy !== NO_VALUE) return copy;
    if (this.source === this.target || !isConstantOp(this.source.op(value))) return value;
    copies.set(value, (copy = this.copyConstant(value)));
    return copy;
  };

  private copyConstant(constant: Value): Value {
    const { source, target } = this;
    const type = source.type(constant);
    switch (source.op(constant)) {
      case Op.Constant:
        if (type.bits > 64) return target.constantOfBits(type, source.bitsOf(constant));
        return target.constantOfHalves(type, source.low(constant), source.high(constant));
      case Op.Global:
        return target.global(this.symbolFor(source.symbolOf(constant)), source.offsetOf(constant));
      case Op.Undef:
        return target.undef(type);
      case Op.Zero:
        return target.zero(type);
      default:
        return target.aggregate(type, this.copiesOfOperands(constant));
    }
  }

  private copiesOfOperands(value: Value): Value[] {
    return mapIntegers(this.source.operands(value), this.copyOf);
  }

  /** Copies one instruction to the end of `block`, or ahead of `before`. */
  copy(instruction: Value, block: Block, before: Value = NO_VALUE): Value {
    const { source, target } = this;
    const op = source.op(instruction);
    const copy = op === Op.Phi ? this.copyPhi(instruction) : target.clone(source, instruction, this.copyOf);
    if (op === Op.Call) target.setCallSite(copy, source.callSite(instruction));
    else if (op === Op.Shuffle) target.setShuffleMask(copy, source.shuffleMask(instruction));
    target.insert(copy, block, before);
    const name = this.hasNames ? source.valueNames.get(instruction) : undefined;
    if (name !== undefined) target.valueNames.set(copy, name);
    copies.set(instruction, copy);
    return copy;
  }

  private copyPhi(phi: Value): Value {
    const { source, target } = this;
    const copy = target.createPhi(source.type(phi));
    target.setLocation(copy, source.location(phi));
    this.phis.push(phi, copy);
    return copy;
  }

  /** Copies the instructions of `from` to the empty block `to`, and its edges as `blockFor` maps them. */
  copyBlock(from: Block, to: Block, blockFor: (block: Block) => Block): void {
    const { source, target } = this;
    for (let each = source.first(from); each !== NO_VALUE; each = source.next(each)) this.copy(each, to);
    target.successors[to] = mapIntegers(source.successors[from], blockFor);
    target.weights[to] = source.weights[from]?.slice();
  }

  /** Copies all of `from` but its terminator to just ahead of `before`. */
  copyAhead(from: Block, before: Value): void {
    const { source } = this;
    const block = this.target.blockOf(before);
    for (let each = source.first(from), end = source.last(from); each !== end; each = source.next(each))
      this.copy(each, block, before);
  }

  /** Gives the copied phis their operands, from the copies of their predecessors. */
  completePhis(blockFor: (block: Block) => Block): void {
    const { source, target, phis } = this;
    for (let index = 0; index < phis.length; index += 2) {
      target.setIncoming(
        phis[index + 1],
        mapIntegers(source.phiBlocks(phis[index]), blockFor),
        this.copiesOfOperands(phis[index]),
      );
    }
    if (phis.length > 0) this.phis = [];
  }

  /** Copies the whole of the source, whose reachable blocks are `order`, into a target that is still empty. */
  copyBody(order: readonly Block[]): void {
    const { source, target } = this;
    source.parameters.forEach((parameter, index) => {
      this.map(parameter, target.parameters[index]);
      target.setLocation(target.parameters[index], source.location(parameter));
      const name = source.valueNames.get(parameter);
      if (name !== undefined) target.valueNames.set(target.parameters[index], name);
    });
    const blocks = source.successors.map(() => 0 as Block);
    const blockFor = (block: Block): Block => blocks[block];
    for (const block of order.toSorted((a, b) => a - b)) {
      if (block !== order[0]) blocks[block] = target.addBlock();
      const name = source.blockNames.get(block);
      if (name !== undefined) target.blockNames.set(blocks[block], name);
    }
    for (const block of order) this.copyBlock(block, blocks[block], blockFor);
    this.completePhis(blockFor);
    for (let value = 0 as Value; value < target.valueCount; value++) {
      if (!isConstantOp(target.op(value))) target.setLocation(value, this.locationFor(target.location(value)));
    }
    target.entryCount = source.entryCount;
  }
}
