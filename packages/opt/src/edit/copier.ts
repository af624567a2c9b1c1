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

  constructor(
    readonly source: IrFunction,
    readonly target: IrFunction,
  ) {
    if (source !== target) copies.clear();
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

  protected locationFor(location: Location): Location {
    return location;
  }

  map(value: Value, copy: Value): void {
    copies.set(value, copy);
  }

  /** What stands for `value` in the copy. */
  copyOf(value: Value): Value {
    let copy = copies.get(value);
    if (copy !== NO_VALUE) return copy;
    if (this.source === this.target || !isConstantOp(this.source.op(value))) return value;
    copies.set(value, (copy = this.copyConstant(value)));
    return copy;
  }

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
    return mapIntegers(this.source.operands(value), (operand) => this.copyOf(operand));
  }

  /** Copies one instruction to the end of `block`, or ahead of `before`. */
  copy(instruction: Value, block: Block, before: Value = NO_VALUE): Value {
    const { source, target } = this;
    const op = source.op(instruction);
    const copy = op === Op.Phi ? target.createPhi(source.type(instruction)) : this.copyWithOperands(instruction);
    if (op === Op.Phi) this.phis.push(instruction, copy);
    else if (op === Op.Call) target.setCallSite(copy, source.callSite(instruction));
    else if (op === Op.Shuffle) target.setShuffleMask(copy, source.shuffleMask(instruction));
    else target.setImmediate(copy, source.immediate(instruction));
    target.setFlags(copy, source.flags(instruction));
    target.setAlignment(copy, source.alignment(instruction));
    target.setLocation(copy, this.locationFor(source.location(instruction)));
    target.insert(copy, block, before);
    const name = source.valueNames.size > 0 ? source.valueNames.get(instruction) : undefined;
    if (name !== undefined) target.valueNames.set(copy, name);
    copies.set(instruction, copy);
    return copy;
  }

  private copyWithOperands(instruction: Value): Value {
    const { source, target } = this;
    const count = source.operandCount(instruction);
    const a = count > 0 && count <= 3 ? this.copyOf(source.operand(instruction, 0)) : NO_VALUE;
    const b = count > 1 && count <= 3 ? this.copyOf(source.operand(instruction, 1)) : NO_VALUE;
    const c = count === 3 ? this.copyOf(source.operand(instruction, 2)) : NO_VALUE;
    const copy = target.create(source.op(instruction), source.type(instruction), a, b, c);
    if (count > 3) target.setOperands(copy, this.copiesOfOperands(instruction));
    return copy;
  }

  /** Copies the instructions of `from` to the empty block `to`, and its edges as `blockFor` maps them. */
  copyBlock(from: Block, to: Block, blockFor: (block: Block) => Block): void {
    const { source, target } = this;
    for (let each = source.first(from); each !== NO_VALUE; each = source.next(each)) this.copy(each, to);
    target.successors[to] = mapIntegers(source.successors[from], blockFor);
    target.weights[to] = source.weights[from]?.slice();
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
    this.phis = [];
  }

  /** Copies the whole of the source, whose reachable blocks are `order`, into a target that is still empty. */
  copyBody(order: readonly Block[]): void {
    const { source, target } = this;
    source.parameters.forEach((parameter, index) => {
      this.map(parameter, target.parameters[index]);
      target.setLocation(target.parameters[index], this.locationFor(source.location(parameter)));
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
    target.entryCount = source.entryCount;
  }
}
