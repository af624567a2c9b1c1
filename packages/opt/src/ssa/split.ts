// Scalar replacement of aggregates. A small alloca that is only reached at constant offsets becomes one alloca for
// each group of overlapping accesses, which `promoteAllocas` then turns into values. First, whatever moves several
// scalars at once (a copy, a fill, a load or store of a struct) is taken apart along the lines of the other accesses.
import { Builder, integerType, NO_BLOCK, Op, TypeKind, type IrFunction, type Type, type Value } from '@spillway/ir';
import type { Flow } from '../analysis/flow.js';
import { inheritName, Replacements } from '../edit/replacements.js';
import { FrameObjects, isPlainBits, type Access, type FrameObject } from './frame-objects.js';

/** Bytes that accesses overlap in, and the type of the variable that will hold them. */
interface Slice {
  readonly start: number;
  end: number;
  readonly accesses: Access[];
}

const MAX_MEMBERS = 16;

/** Splits the small structs and arrays among the static `allocas` into an alloca for each scalar. */
export function splitAllocas(flow: Flow, allocas: readonly Value[]): boolean {
  const objects = new FrameObjects(flow, allocas);
  if (!objects.all.some((object) => object.isSplittable)) return false;
  const splitter = new Splitter(flow.fn, objects);
  splitter.run();
  return splitter.changed;
}

class Splitter {
  changed = false;
  private readonly builder: Builder;
  private readonly replacements: Replacements;

  constructor(
    private readonly fn: IrFunction,
    private readonly objects: FrameObjects,
  ) {
    this.builder = new Builder(fn);
    this.replacements = new Replacements(fn);
  }

  run(): void {
    const candidates = this.objects.all.filter((object) => object.isSplittable);
    for (const object of candidates) {
      // The list grows as it is walked, with the members of nested aggregates.
      for (const access of object.accesses) if (this.isPending(access)) this.expandAggregate(access);
    }
    // A temporary that is only copied learns its fields from the objects that it is copied to and from.
    const typed = candidates.filter((object) => object.accesses.length > 0);
    for (const object of typed) this.expandTransfers(object, typed);
    for (const object of candidates) this.expandTransfers(object, []);
    for (const object of candidates) if (object.isSplittable) this.split(object);
    this.replacements.apply();
  }

  private isPending({ instruction }: Access): boolean {
    return this.fn.blockOf(instruction) !== NO_BLOCK;
  }

  private expandAggregate({ instruction, type }: Access): void {
    if (!type.isAggregate || type.count > MAX_MEMBERS) return;
    const { fn, builder, objects } = this;
    builder.ahead(instruction);
    const isLoad = fn.op(instruction) === Op.Load;
    let whole = isLoad ? fn.undef(type) : fn.operand(instruction, 1);
    for (let index = 0; index < type.count; index++) {
      const address = objects.offset(builder, fn.operand(instruction, 0), type.offsetOf(index));
      const access = isLoad
        ? builder.load(type.member(index), address, 1)
        : builder.store(address, builder.extractValue(whole, index), 1);
      objects.noteUses(access);
      if (isLoad) whole = builder.insertValue(whole, access, index);
    }
    if (isLoad) this.replacements.replace(instruction, whole);
    else fn.remove(instruction);
    this.changed = true;
  }

  /** Turns the copies and fills of an object into loads and stores. Other objects that these reach join `worklist`. */
  private expandTransfers(object: FrameObject, worklist: FrameObject[]): void {
    const { fn, objects } = this;
    if (object.transfers.length === 0 || !object.isSplittable) return;
    const fields: (Type | undefined)[] = [];
    for (const access of object.accesses) {
      if (!this.isPending(access)) continue;
      if (!isPlainBits(access.type)) object.isSplittable = false;
      if (access.type.bits > (fields[access.offset]?.bits ?? 0)) fields[access.offset] = access.type;
    }
    if (!object.isSplittable) return;
    for (const transfer of object.transfers.splice(0)) {
      if (fn.blockOf(transfer) === NO_BLOCK) continue;
      const side = objects.objectAt(fn.operand(transfer, 0)) === object ? 0 : 1;
      const start = objects.offsetOf(fn.operand(transfer, side));
      this.expandTransfer(transfer, piecesOf(fields, start, start + fn.low(fn.operand(transfer, 2))));
      const other = objects.objectAt(fn.operand(transfer, 1 - side));
      if (other !== undefined) worklist.push(other);
    }
  }

  private expandTransfer(transfer: Value, pieces: readonly Type[]): void {
    const { fn, builder, objects } = this;
    const [destination, source] = fn.operands(transfer);
    builder.ahead(transfer);
    const starts = [0];
    for (const piece of pieces) starts.push(starts[starts.length - 1] + piece.storeSize);
    // All loads come first, since the two ranges may overlap.
    const values = pieces.map((type, index) => {
      if (fn.op(transfer) === Op.MemSet) return repeatedByte(fn, type, fn.low(source) & 0xff);
      const load = builder.load(type, objects.offset(builder, source, starts[index]), 1);
      objects.noteUses(load);
      return load;
    });
    values.forEach((value, index) => {
      objects.noteUses(builder.store(objects.offset(builder, destination, starts[index]), value, 1));
    });
    fn.remove(transfer);
    this.changed = true;
  }

  private split(object: FrameObject): void {
    const { fn, builder } = this;
    const slices = slicesOf(object.accesses.filter((access) => this.isPending(access)));
    const types = slices.map(carrierOf);
    if (!types.every((type) => type !== undefined)) return;
    slices.forEach((slice, index) => {
      builder.location = fn.location(object.alloca);
      const variable = builder.local(types[index]);
      const name = fn.valueNames.get(object.alloca);
      if (name !== undefined && slices.length > 1) fn.valueNames.set(variable, `${name}.${slice.start}`);
      else inheritName(fn, object.alloca, variable);
      for (const access of slice.accesses) this.retarget(access, variable, types[index], access.offset - slice.start);
    });
    for (const address of object.addresses) fn.remove(address);
    fn.remove(object.alloca);
    this.changed = true;
  }

  /** Makes an access reach its bytes within `variable`, through whole loads and stores of type `carrier`. */
  private retarget({ instruction, type }: Access, variable: Value, carrier: Type, offset: number): void {
    const { fn, builder } = this;
    fn.setOperand(instruction, 0, variable);
    if (type === carrier) return;
    builder.ahead(instruction);
    const narrow = integerType(type.bits);
    const shift = (): Value => fn.integer(carrier, 8 * offset);
    if (fn.op(instruction) === Op.Load) {
      let value = builder.load(carrier, variable);
      if (offset > 0) value = builder.binary(Op.LShr, value, shift());
      if (type.bits < carrier.bits) value = builder.cast(Op.Trunc, value, narrow);
      this.replacements.replace(instruction, this.reinterpret(value, type));
    } else if (type.bits === carrier.bits) {
      fn.setOperand(instruction, 1, this.reinterpret(fn.operand(instruction, 1), carrier));
    } else {
      const bits = builder.cast(Op.ZExt, this.reinterpret(fn.operand(instruction, 1), narrow), carrier);
      const hole = fn.integer(carrier, ~(((1n << BigInt(type.bits)) - 1n) << BigInt(8 * offset)));
      const rest = builder.binary(Op.And, builder.load(carrier, variable), hole);
      fn.setOperand(instruction, 1, builder.binary(Op.Or, rest, builder.binary(Op.Shl, bits, shift())));
    }
  }

  /** The same bits under another type of the same width. */
  private reinterpret(value: Value, type: Type): Value {
    const { fn, builder } = this;
    if (fn.type(value) === type) return value;
    const integer = integerType(type.bits);
    if (fn.type(value).kind === TypeKind.Pointer)
      return builder.cast(Op.Bitcast, builder.cast(Op.PtrToInt, value, integer), type);
    if (type.kind === TypeKind.Pointer)
      return builder.cast(Op.IntToPtr, builder.cast(Op.Bitcast, value, integer), type);
    return builder.cast(Op.Bitcast, value, type);
  }
}

/** Types that tile a range of bytes: the fields that start in it, and integers in the gaps. */
function piecesOf(fields: readonly (Type | undefined)[], start: number, end: number): Type[] {
  const pieces: Type[] = [];
  for (let at = start; at < end; at += pieces[pieces.length - 1].storeSize) {
    const field = fields[at];
    if (field !== undefined && at + field.storeSize <= end) {
      pieces.push(field);
      continue;
    }
    let gap = 1;
    while (gap < 8 && at + gap < end && fields[at + gap] === undefined) gap++;
    let bytes = 8;
    while (bytes > gap || at % bytes !== 0) bytes /= 2;
    pieces.push(integerType(8 * bytes));
  }
  return pieces;
}

function repeatedByte(fn: IrFunction, type: Type, byte: number): Value {
  if (byte === 0) return fn.zero(type);
  const bits = (((1n << BigInt(type.bits)) - 1n) / 255n) * BigInt(byte);
  return fn.constantOfBits(type.kind === TypeKind.Vector ? integerType(type.bits) : type, bits);
}

function slicesOf(accesses: Access[]): Slice[] {
  const slices: Slice[] = [];
  for (const access of accesses.sort((a, b) => a.offset - b.offset)) {
    if (slices.length === 0 || access.offset >= slices[slices.length - 1].end) {
      slices.push({ start: access.offset, end: access.offset, accesses: [] });
    }
    const slice = slices[slices.length - 1];
    slice.end = Math.max(slice.end, access.offset + access.type.storeSize);
    slice.accesses.push(access);
  }
  return slices;
}

/** The type of the variable that can serve all accesses to a slice, if there is one. */
function carrierOf({ start, end, accesses }: Slice): Type | undefined {
  const { type: first } = accesses[0];
  if (accesses.every(({ offset, type }) => offset === start && type === first)) return first;
  if (!accesses.every(({ type }) => isPlainBits(type))) return undefined;
  if (accesses.every(({ type }) => type.storeSize === end - start)) {
    // An integer among other types is most likely a copy of them.
    return accesses.find(({ type }) => type.kind !== TypeKind.Integer)?.type;
  }
  return end - start > 8 ? undefined : integerType(end - start > 4 ? 64 : end - start > 2 ? 32 : 16);
}
