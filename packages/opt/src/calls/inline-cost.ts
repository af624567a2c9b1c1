import { Attribute, isConstantOp, NO_VALUE, Op, type Block, type IrFunction, type Value } from '@spillway/ir';
import { objectOf } from '../analysis/alias.js';
import { sizeOf } from '../analysis/costs.js';
import { mapIntegers } from '../analysis/table.js';

/** What inlining needs to know of a function. Sizes are in instructions, as `sizeOf` counts them. */
export class Summary {
  readonly size: number;
  readonly instructionCount: number;
  /** The blocks that return. */
  readonly exits: Block[] = [];
  readonly allocas: Value[] = [];
  readonly tailCalls: Value[] = [];
  frameBytes: number = 0;
  /** False if its code depends on having a frame of its own, or calls itself. */
  canInline: boolean = true;
  /** For each parameter, about how much would fold away if it were a constant. */
  readonly constantSavings: number[];
  /** For each parameter, how many accesses would become registers if it pointed to a local of the caller. */
  readonly localSavings: number[];

  constructor(
    readonly fn: IrFunction,
    /** The reachable blocks, in reverse postorder. */
    readonly order: readonly Block[],
  ) {
    this.constantSavings = mapIntegers(fn.parameters, () => 0);
    this.localSavings = this.constantSavings.slice();
    for (const { byValue } of fn.signature.parameters) this.frameBytes += byValue?.size ?? 0;
    let size = 0;
    let count = 0;
    for (let position = 0; position < order.length; position++) {
      for (let each = fn.first(order[position]); each !== NO_VALUE; each = fn.next(each), count++) {
        const op = fn.op(each);
        size += sizeOf(fn, each);
        if (op < Op.FrameAddress) this.addComputation(each, op);
        else if (op !== Op.Phi && op !== Op.Jump && op !== Op.Branch) this.addEffect(each, op);
      }
    }
    this.size = size;
    this.instructionCount = count;
  }

  private addComputation(instruction: Value, op: Op): void {
    const { fn } = this;
    const isDivision = op >= Op.UDiv && op <= Op.SRem;
    const operand = fn.operand(instruction, isDivision ? 1 : 0);
    if (fn.op(operand) !== Op.Parameter) return;
    if (isDivision) this.credit(this.constantSavings, operand, 10);
    else if (isConstantOp(fn.op(fn.operand(instruction, fn.operandCount(instruction) - 1)))) {
      this.credit(this.constantSavings, operand, op === Op.ICmp ? 8 : 1);
    }
  }

  private addEffect(instruction: Value, op: Op): void {
    const { fn } = this;
    if (op === Op.Load || op === Op.Store) this.credit(this.localSavings, objectOf(fn, fn.operand(instruction, 0)), 1);
    else if (op === Op.Alloca) {
      const isFixed = fn.isStaticAlloca(instruction) && fn.isSmallConstant(fn.operand(instruction, 0));
      if (isFixed) this.frameBytes += fn.low(fn.operand(instruction, 0));
      else this.canInline = false;
      this.allocas.push(instruction);
    } else if (op === Op.VaStart || op === Op.FrameAddress || op === Op.ReturnAddress) this.canInline = false;
    else if (op === Op.Return) this.exits.push(fn.blockOf(instruction));
    else if (op === Op.Switch)
      this.credit(this.constantSavings, fn.operand(instruction, 0), 4 * fn.operandCount(instruction));
    else if (op === Op.Call) {
      const attributes = fn.callAttributes(instruction);
      if (attributes & (Attribute.ReturnsTwice | Attribute.MustTail) || fn.callee(instruction) === fn.symbol)
        this.canInline = false;
      if (attributes & Attribute.Tail) this.tailCalls.push(instruction);
      this.credit(this.constantSavings, fn.operand(instruction, 0), 30);
    }
  }

  private credit(savings: number[], value: Value, amount: number): void {
    if (this.fn.op(value) === Op.Parameter) savings[this.fn.immediate(value)] += amount;
  }

  /** How much larger the caller would get, at a guess, if this function were inlined at `call`. */
  growthAt(caller: IrFunction, call: Value): number {
    let saved = 0;
    for (let index = 0; index < this.constantSavings.length; index++) {
      const argument = caller.operand(call, index + 1);
      if (isConstantOp(caller.op(argument))) saved += this.constantSavings[index];
      else if (caller.op(objectOf(caller, argument)) === Op.Alloca) saved += this.localSavings[index];
    }
    return this.size - Math.min(saved, (2 * this.size) / 3) - sizeOf(caller, call);
  }
}
