// Which accesses can touch the same bytes. A pointer is traced back through `PtrAdd`s to the object that it was
// made from. Distinct objects never overlap, and an object whose address goes nowhere but into accesses (it does
// not "escape") is out of reach of every other pointer and of every call.
import { Attribute, Flag, NO_VALUE, Op, type IrFunction, type Type, type Value } from '@spillway/ir';
import type { Flow } from './flow.js';
import { Marks, Table } from './table.js';

/** The size of an access that may reach anywhere in its object. */
const ANY_SIZE: number = 2 ** 30;
const MAX_STEPS = 24;

const owners = new Table(NO_VALUE);
const escaped = new Marks();

/** The type that a load or store moves. */
export function accessType(fn: IrFunction, access: Value): Type {
  return fn.type(fn.op(access) === Op.Load ? access : fn.operand(access, 1));
}

/** Whether a load, store, copy or fill may be moved, merged or dropped. */
export function isPlainAccess(fn: IrFunction, access: Value): boolean {
  return !fn.has(access, Flag.Volatile | Flag.Atomic);
}

/** The pointer that `address` is an offset from. It is still a `PtrAdd` only when the chain is too long to follow. */
export function objectOf(fn: IrFunction, address: Value): Value {
  for (let step = 0; step < MAX_STEPS && fn.op(address) === Op.PtrAdd; step++) address = fn.operand(address, 0);
  return address;
}

/** Strips one constant offset from an address. Simplified code has no more than one. */
function baseOf(fn: IrFunction, address: Value): Value {
  return fn.op(address) === Op.PtrAdd && fn.isSmallConstant(fn.operand(address, 1)) ? fn.operand(address, 0) : address;
}

/** How far an address is past `base`, its `baseOf`; or past the start of the symbol if that is a global. */
function offsetOf(fn: IrFunction, address: Value, base: Value): number {
  const offset = base === address ? 0 : fn.low(fn.operand(address, 1)) * fn.immediate(address);
  return fn.op(base) === Op.Global ? offset + fn.offsetOf(base) : offset;
}

/** How many bytes `second` is past `first`, or NaN if that is not fixed. */
export function distanceBetween(fn: IrFunction, first: Value, second: Value): number {
  const a = baseOf(fn, first);
  const b = baseOf(fn, second);
  const sameBase = a === b || (fn.op(a) === Op.Global && fn.op(b) === Op.Global && fn.symbolOf(a) === fn.symbolOf(b));
  return sameBase ? offsetOf(fn, second, b) - offsetOf(fn, first, a) : NaN;
}

/** Whether `size` bytes at an address can be read at any time without a fault. */
export function isDereferenceable(fn: IrFunction, address: Value, size: number): boolean {
  const base = baseOf(fn, address);
  let extent = 0;
  if (fn.op(base) === Op.Global) extent = fn.symbolOf(base).data?.size ?? 0;
  else if (fn.isStaticAlloca(base) && fn.isSmallConstant(fn.operand(base, 0))) extent = fn.low(fn.operand(base, 0));
  const offset = offsetOf(fn, address, base);
  return offset >= 0 && offset + size <= extent;
}

/** The length of a copy or fill. */
function transferSize(fn: IrFunction, transfer: Value): number {
  const length = fn.operand(transfer, 2);
  return fn.isSmallConstant(length) && fn.low(length) >= 0 ? Math.min(fn.low(length), ANY_SIZE) : ANY_SIZE;
}

/** Answers questions about the memory of one function. One at a time. */
export class AliasAnalysis {
  private readonly fn: IrFunction;
  private knowsEscapes = false;
  /** How many owned objects are not known to escape. The search stops when none is left. */
  private privateCount = 0;

  constructor(private readonly flow: Flow) {
    this.fn = flow.fn;
  }

  /** Whether this is memory that, when the function starts or makes it, no other pointer reaches. */
  private isOwned(object: Value): boolean {
    const { fn } = this;
    const op = fn.op(object);
    if (op === Op.Call) return (fn.callAttributes(object) & Attribute.Allocates) !== 0;
    if (op !== Op.Parameter) return op === Op.Alloca;
    const { noAlias, byValue } = fn.signature.parameters[fn.immediate(object)];
    return noAlias || byValue !== undefined;
  }

  /** Whether only pointers that `objectOf` traces back to this object can reach it. */
  isPrivate(object: Value): boolean {
    if (!this.isOwned(object)) return false;
    this.findEscapes();
    return !escaped.has(object);
  }

  /** Finds escapes now rather than when first needed. A pass that leaves operands stale for a while calls it first. */
  findEscapes(): void {
    if (this.knowsEscapes) return;
    this.knowsEscapes = true;
    const { fn, flow } = this;
    const { order } = flow;
    owners.clear();
    escaped.clear();
    this.noteOwned(fn.parameters);
    this.noteOwned(fn.findAll(Op.Alloca));
    this.noteOwned(fn.findAll(Op.Call));
    for (let position = 0; position < order.length && this.privateCount > 0; position++) {
      let user = owners.nextUser(fn, fn.first(order[position]));
      for (; user !== NO_VALUE; user = owners.nextUser(fn, fn.next(user))) this.noteUses(user);
    }
    // A phi may be met before the address that comes round a loop to it.
    const phis = flow.hasLoops && this.privateCount > 0 ? fn.findAll(Op.Phi) : [];
    for (let index = 0; index < phis.length; index++)
      if (owners.hasOperandOf(fn, phis[index])) this.noteUses(phis[index]);
  }

  /** Makes each owned object among `candidates` its own owner. */
  private noteOwned(candidates: readonly Value[]): void {
    for (let index = 0; index < candidates.length; index++) {
      if (!this.isOwned(candidates[index])) continue;
      owners.set(candidates[index], candidates[index]);
      this.privateCount++;
    }
  }

  private noteUses(user: Value): void {
    const { fn } = this;
    const op = fn.op(user);
    for (let index = fn.operandCount(user) - 1; index >= 0; index--) {
      const owner = owners.get(fn.operand(user, index));
      if (owner === NO_VALUE) continue;
      if (op === Op.PtrAdd) owners.set(user, owner);
      else if (op === Op.Store ? index === 1 : op !== Op.ICmp && (op < Op.Load || op > Op.MemSet))
        this.noteEscape(owner);
    }
  }

  /** An object that has escaped is no longer watched. */
  private noteEscape(object: Value): void {
    if (!escaped.add(object)) return;
    owners.set(object, NO_VALUE);
    this.privateCount--;
  }

  mayAlias(first: Value, firstSize: number, second: Value, secondSize: number): boolean {
    const { fn } = this;
    const distance = distanceBetween(fn, first, second);
    if (!Number.isNaN(distance)) {
      return distance >= 0
        ? distance < firstSize || firstSize >= ANY_SIZE
        : -distance < secondSize || secondSize >= ANY_SIZE;
    }
    const a = objectOf(fn, first);
    const b = objectOf(fn, second);
    if (a === b || fn.op(a) === Op.PtrAdd || fn.op(b) === Op.PtrAdd) return true;
    if (fn.op(a) === Op.Global && fn.op(b) === Op.Global) {
      const one = fn.symbolOf(a);
      const other = fn.symbolOf(b);
      return one === other || one.alias !== undefined || other.alias !== undefined;
    }
    return !this.isApartFrom(a, b) && !this.isApartFrom(b, a);
  }

  private isApartFrom(object: Value, other: Value): boolean {
    if (!this.isOwned(object)) return false;
    const op = this.fn.op(other);
    return op === Op.Global || op === Op.Parameter || this.isOwned(other) || this.isPrivate(object);
  }

  /** Whether an instruction may change what a plain load of `size` bytes at `address` gives. */
  mayWrite(instruction: Value, address: Value, size: number): boolean {
    const { fn } = this;
    const op = fn.op(instruction);
    if (op < Op.Load || op > Op.Call) return false;
    // What another thread wrote may become visible at any atomic access.
    if (op <= Op.MemSet && !fn.has(instruction, Flag.Atomic)) {
      if (op === Op.Load) return false;
      const written = op === Op.Store ? accessType(fn, instruction).storeSize : transferSize(fn, instruction);
      return this.mayAlias(fn.operand(instruction, 0), written, address, size);
    }
    if (op === Op.Call && fn.callAttributes(instruction) & (Attribute.ReadNone | Attribute.ReadOnly)) return false;
    return op !== Op.Call || !this.isPrivate(objectOf(fn, address));
  }

  /** Whether an instruction may see what was stored in `size` bytes at `address`. */
  mayRead(instruction: Value, address: Value, size: number): boolean {
    const { fn } = this;
    const op = fn.op(instruction);
    if (op < Op.Load || op > Op.Call) return false;
    if (op === Op.Call) return !this.isHiddenFrom(instruction, objectOf(fn, address));
    if (op > Op.MemSet || !isPlainAccess(fn, instruction)) return true;
    if (op === Op.Load) return this.mayAlias(fn.operand(instruction, 0), fn.type(instruction).storeSize, address, size);
    if (op === Op.Store || op === Op.MemSet) return false;
    return this.mayAlias(fn.operand(instruction, 1), transferSize(fn, instruction), address, size);
  }

  /** A call that leaves by `longjmp` or `exit` shows the callers what their `noalias` arguments point to. */
  private isHiddenFrom(call: Value, object: Value): boolean {
    const { fn } = this;
    if (fn.op(object) === Op.Parameter && !(fn.callAttributes(call) & Attribute.WillReturn)) return false;
    return this.isPrivate(object);
  }
}
