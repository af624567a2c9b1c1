import { Builder, Flag, NO_VALUE, Op, TypeKind, type IrFunction, type Type, type Value } from '@spillway/ir';
import type { Flow } from '../analysis/flow.js';
import { Table } from '../analysis/table.js';

/** A load or store at a known place in an alloca. */
export interface Access {
  readonly instruction: Value;
  readonly offset: number;
  readonly type: Type;
}

/** An alloca and all that touches it. */
export class FrameObject {
  /** False once its address is used in any way that is not listed here. */
  isSplittable = true;
  readonly accesses: Access[] = [];
  /** Copies and fills of a constant length. */
  readonly transfers: Value[] = [];
  /** Constant offsets from it. */
  readonly addresses: Value[] = [];

  constructor(
    readonly alloca: Value,
    readonly size: number,
  ) {}
}

const MAX_OBJECT_BYTES = 512;
const MAX_TRANSFER_BYTES = 128;

const objectIndexes = new Table<number>(-1);
const offsets = new Table<number>(0);

/** The small allocas of a function, and where in them each pointer points. */
export class FrameObjects {
  readonly all: FrameObject[] = [];
  private readonly fn: IrFunction;
  /** The scan stops when no object is left that it could be of use to. */
  private splittable = 0;

  constructor({ fn, order, hasLoops }: Flow, allocas: readonly Value[]) {
    this.fn = fn;
    objectIndexes.clear();
    offsets.clear();
    for (const alloca of allocas) {
      const size = fn.isSmallConstant(fn.operand(alloca, 0)) ? fn.low(fn.operand(alloca, 0)) : Infinity;
      if (size <= MAX_OBJECT_BYTES) objectIndexes.set(alloca, this.all.push(new FrameObject(alloca, size)) - 1);
    }
    this.splittable = this.all.length;
    for (let position = 0; position < order.length && this.splittable > 0; position++) {
      let user = objectIndexes.nextUser(fn, fn.first(order[position]));
      for (; user !== NO_VALUE; user = objectIndexes.nextUser(fn, fn.next(user))) this.noteUses(user);
    }
    // Along a back edge, a phi may take an address that was met only after it.
    for (let position = 0; position < order.length && this.splittable > 0 && hasLoops; position++) {
      for (let phi = fn.first(order[position]); fn.op(phi) === Op.Phi; phi = fn.next(phi)) this.noteUses(phi);
    }
  }

  objectAt(address: Value): FrameObject | undefined {
    const index = objectIndexes.get(address);
    return index < 0 ? undefined : this.all[index];
  }

  offsetOf(address: Value): number {
    return offsets.get(address);
  }

  /** Adds an instruction that was made after the scan. */
  noteUses(user: Value): void {
    for (let index = this.fn.operandCount(user) - 1; index >= 0; index--) {
      const object = this.objectAt(this.fn.operand(user, index));
      if (object === undefined || !object.isSplittable || this.noteUse(object, user, index)) continue;
      object.isSplittable = false;
      this.splittable--;
    }
  }

  /** Makes the address `bytes` past another, and notes where it points. */
  offset(builder: Builder, address: Value, bytes: number): Value {
    const result = builder.offset(address, bytes);
    if (result !== address) this.noteUses(result);
    return result;
  }

  private noteUse(object: FrameObject, user: Value, index: number): boolean {
    const { fn } = this;
    const offset = offsets.get(fn.operand(user, index));
    if (fn.has(user, Flag.Volatile | Flag.Atomic)) return false;
    switch (fn.op(user)) {
      case Op.PtrAdd: {
        if (!fn.isSmallConstant(fn.operand(user, 1))) return false;
        const moved = offset + fn.low(fn.operand(user, 1)) * fn.immediate(user);
        if (moved < 0 || moved > object.size) return false;
        objectIndexes.set(user, objectIndexes.get(object.alloca));
        offsets.set(user, moved);
        object.addresses.push(user);
        return true;
      }
      case Op.Load:
      case Op.Store: {
        const type = fn.type(fn.op(user) === Op.Load ? user : fn.operand(user, 1));
        object.accesses.push({ instruction: user, offset, type });
        return index === 0 && type.storeSize > 0 && offset + type.storeSize <= object.size;
      }
      case Op.MemCopy:
      case Op.MemMove:
      case Op.MemSet: {
        const length = fn.isSmallConstant(fn.operand(user, 2)) ? fn.low(fn.operand(user, 2)) : -1;
        object.transfers.push(user);
        if (fn.op(user) === Op.MemSet && fn.op(fn.operand(user, 1)) !== Op.Constant) return false;
        return length >= 0 && length <= MAX_TRANSFER_BYTES && offset + length <= object.size;
      }
      default:
        return false;
    }
  }
}

/** Whether every bit that a store of this type writes is part of the value, and a cast can make it an integer. */
export function isPlainBits(type: Type): boolean {
  if (type.kind === TypeKind.Vector && type.element.kind === TypeKind.Pointer) return false;
  return type.bits > 0 && type.bits === 8 * type.storeSize && type.bits !== 80 && type.element.bits >= 8;
}
