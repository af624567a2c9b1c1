import type { IrFunction } from './function.js';
import { GlobalSymbol } from './module.js';
import { Flag, Op, type FloatPredicate, type IntegerPredicate } from './ops.js';
import { Attribute, parameter, signature, type CallSite } from './signature.js';
import { NO_LOCATION, type Location } from './source.js';
import { i1, i64, ptr, structType, vectorType, voidType, withShapeOf, type Type } from './types.js';
import { ENTRY, NO_VALUE, type Block, type Value } from './values.js';

/** Adds instructions to a function, working out their types. `verifyFunction` checks what was built. */
export class Builder {
  /** Where instructions go: ahead of `before`, or at the end of `block`. */
  block: Block = ENTRY;
  before: Value = NO_VALUE;
  /** Stamped on each new instruction. */
  location: Location = NO_LOCATION;

  constructor(readonly fn: IrFunction) {}

  /** Goes on at the end of a block. */
  atEnd(block: Block): this {
    this.block = block;
    this.before = NO_VALUE;
    return this;
  }

  /** Goes on just ahead of an instruction, and takes its location. */
  ahead(instruction: Value): this {
    this.block = this.fn.blockOf(instruction);
    this.before = instruction;
    this.location = this.fn.location(instruction);
    return this;
  }

  /** Adds any instruction of up to three operands. */
  emit(
    op: Op,
    type: Type,
    a: Value = NO_VALUE,
    b: Value = NO_VALUE,
    c: Value = NO_VALUE,
    immediate: number = 0,
  ): Value {
    const value = this.fn.create(op, type, a, b, c);
    if (immediate !== 0) this.fn.setImmediate(value, immediate);
    return this.place(value);
  }

  private place(value: Value): Value {
    const { fn } = this;
    fn.setLocation(value, this.location);
    fn.insert(value, this.block, this.before);
    return value;
  }

  /** An operation whose result has the type of its one operand. */
  unary(op: Op, operand: Value): Value {
    return this.emit(op, this.fn.type(operand), operand);
  }

  /** An operation on two values of one type. */
  binary(op: Op, left: Value, right: Value, flags: Flag = Flag.None): Value {
    const type = this.fn.type(left);
    const reportsOverflow = op >= Op.UAddOverflow && op <= Op.SMulOverflow;
    const value = this.emit(op, reportsOverflow ? structType([type, withShapeOf(type, i1)]) : type, left, right);
    this.fn.setFlags(value, flags);
    return value;
  }

  add(left: Value, right: Value): Value {
    return this.binary(Op.Add, left, right);
  }

  sub(left: Value, right: Value): Value {
    return this.binary(Op.Sub, left, right);
  }

  mul(left: Value, right: Value): Value {
    return this.binary(Op.Mul, left, right);
  }

  icmp(predicate: IntegerPredicate, left: Value, right: Value): Value {
    return this.emit(Op.ICmp, withShapeOf(this.fn.type(left), i1), left, right, NO_VALUE, predicate);
  }

  fcmp(predicate: FloatPredicate, left: Value, right: Value): Value {
    return this.emit(Op.FCmp, withShapeOf(this.fn.type(left), i1), left, right, NO_VALUE, predicate);
  }

  select(condition: Value, ifTrue: Value, ifFalse: Value): Value {
    return this.emit(Op.Select, this.fn.type(ifTrue), condition, ifTrue, ifFalse);
  }

  /** A conversion; the value itself if it already has the type. */
  cast(op: Op, value: Value, type: Type): Value {
    return this.fn.type(value) === type ? value : this.emit(op, type, value);
  }

  /** Truncates an integer, or extends it with `extension`, to `type`. A constant gives a constant. */
  resize(value: Value, type: Type, extension: Op.ZExt | Op.SExt): Value {
    const { fn } = this;
    const { bits } = fn.type(value);
    if (fn.op(value) !== Op.Constant) return this.cast(type.bits < bits ? Op.Trunc : extension, value, type);
    if (fn.isSmallConstant(value) && (extension === Op.SExt || fn.low(value) >= 0))
      return fn.integer(type, fn.low(value));
    return fn.integer(type, extension === Op.SExt ? fn.bitsOf(value) : BigInt.asUintN(bits, fn.bitsOf(value)));
  }

  /** A place in the frame for one value of `type`. It goes in the entry block, wherever the builder is. */
  local(type: Type, align: number = type.align): Value {
    const { fn } = this;
    const value = fn.create(Op.Alloca, ptr, fn.integer(i64, type.size));
    fn.setAlignment(value, align);
    fn.setLocation(value, this.location);
    fn.insert(value, ENTRY, fn.first(ENTRY));
    return value;
  }

  /** Takes `bytes`, an `i64`, from the stack each time that it runs. */
  alloca(bytes: Value, align: number): Value {
    return this.access(this.emit(Op.Alloca, ptr, bytes), align, Flag.None);
  }

  load(type: Type, address: Value, align: number = type.align, flags: Flag = Flag.None): Value {
    return this.access(this.emit(Op.Load, type, address), align, flags);
  }

  store(address: Value, value: Value, align: number = this.fn.type(value).align, flags: Flag = Flag.None): Value {
    return this.access(this.emit(Op.Store, voidType, address, value), align, flags);
  }

  private access(value: Value, align: number, flags: Flag): Value {
    this.fn.setAlignment(value, align);
    if (flags !== Flag.None) this.fn.setFlags(value, flags);
    return value;
  }

  /** `base + index × scale`, for an `i64` index and a scale below 2³¹. */
  ptrAdd(base: Value, index: Value, scale: number = 1): Value {
    return this.emit(Op.PtrAdd, this.fn.type(base), base, index, NO_VALUE, scale);
  }

  /** The address that is `bytes` past `base`. */
  offset(base: Value, bytes: number): Value {
    return bytes === 0 ? base : this.ptrAdd(base, this.fn.integer(i64, bytes));
  }

  /** The address of a field of the struct at `base`. */
  field(struct: Type, base: Value, index: number): Value {
    return this.offset(base, struct.offsetOf(index));
  }

  /** The address of an element of the array at `base`, for a signed index of any width. */
  element(element: Type, base: Value, index: Value): Value {
    return this.ptrAdd(base, this.resize(index, i64, Op.SExt), element.size);
  }

  extractValue(aggregate: Value, index: number): Value {
    return this.emit(Op.ExtractValue, this.fn.type(aggregate).member(index), aggregate, NO_VALUE, NO_VALUE, index);
  }

  insertValue(aggregate: Value, member: Value, index: number): Value {
    return this.emit(Op.InsertValue, this.fn.type(aggregate), aggregate, member, NO_VALUE, index);
  }

  extractElement(vector: Value, index: Value): Value {
    return this.emit(Op.ExtractElement, this.fn.type(vector).element, vector, index);
  }

  insertElement(vector: Value, lane: Value, index: Value): Value {
    return this.emit(Op.InsertElement, this.fn.type(vector), vector, lane, index);
  }

  shuffle(left: Value, right: Value, mask: readonly number[]): Value {
    const value = this.emit(Op.Shuffle, vectorType(this.fn.type(left).element, mask.length), left, right);
    this.fn.setShuffleMask(value, mask);
    return value;
  }

  /** A phi, to be completed by `addIncoming` or `IrFunction.setIncoming`. Phis must come first in their block. */
  phi(type: Type): Value {
    return this.place(this.fn.createPhi(type));
  }

  addIncoming(phi: Value, predecessor: Block, value: Value): void {
    const { fn } = this;
    fn.setIncoming(phi, [...fn.phiBlocks(phi), predecessor], [...fn.operands(phi), value]);
  }

  /** Calls a declared function, or a pointer to a function that gives `result`. */
  call(callee: GlobalSymbol | Value, args: readonly Value[], result: Type = voidType): Value {
    const { fn } = this;
    const declared = (callee instanceof GlobalSymbol && callee.signature) || signature(result, []);
    const parameters = args.map((argument, index) => declared.parameters[index] ?? parameter(fn.type(argument)));
    return this.callWith(callee instanceof GlobalSymbol ? fn.global(callee) : callee, args, {
      signature: { ...declared, parameters },
      fixedCount: declared.variadic ? declared.parameters.length : args.length,
      attributes: Attribute.None,
    });
  }

  /** A call with every detail given. */
  callWith(callee: Value, args: readonly Value[], site: CallSite): Value {
    const call = this.emit(Op.Call, site.signature.result);
    this.fn.setOperands(call, [callee, ...args]);
    this.fn.setCallSite(call, site);
    return call;
  }

  jump(target: Block): Value {
    return this.terminate(Op.Jump, NO_VALUE, [target]);
  }

  branch(condition: Value, ifTrue: Block, ifFalse: Block): Value {
    return this.terminate(Op.Branch, condition, [ifTrue, ifFalse]);
  }

  /** Goes to `targets[i]` when the key equals the constant `keys[i]`. */
  switch(key: Value, otherwise: Block, keys: readonly Value[], targets: readonly Block[]): Value {
    const terminator = this.terminate(Op.Switch, key, [otherwise, ...targets]);
    this.fn.setOperands(terminator, [key, ...keys]);
    return terminator;
  }

  return(value: Value = NO_VALUE): Value {
    return this.terminate(Op.Return, value, []);
  }

  unreachable(): Value {
    return this.terminate(Op.Unreachable, NO_VALUE, []);
  }

  private terminate(op: Op, operand: Value, successors: Block[]): Value {
    this.fn.successors[this.block] = successors;
    this.fn.weights[this.block] = undefined;
    return this.emit(op, voidType, operand);
  }
}
