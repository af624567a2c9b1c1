/** How TinyC's types travel in calls, by the System V ABI for x86-64 (section 3.2.3). */
import * as ir from '@spillway/ir';
import { charType, doubleType, intType, voidType, type Type } from '../check/types.js';

/** A scalar travels as itself. A struct travels in memory, or in a register for each of its eightbytes. */
export type Passing = 'itself' | 'memory' | readonly ir.Type[];

export interface CallPlan {
  readonly result: Passing;
  readonly parameters: readonly Passing[];
  readonly signature: ir.Signature;
  /** How many of the signature's parameters are not variadic. */
  readonly fixedCount: number;
}

/** The type of a value in the IR. That of a struct is the type of its address. */
export function valueType(type: Type): ir.Type {
  if (type === voidType) return ir.voidType;
  return type === intType ? ir.i64 : type === charType ? ir.i8 : type === doubleType ? ir.f64 : ir.ptr;
}

/** Bytes with the size and the alignment of a type. */
export function storageType({ size, align }: Type): ir.Type {
  return ir.arrayType(ir.integerType(8 * align), size / align);
}

/** The scalar that covers an offset, if any. */
function scalarAt(type: Type, offset: number): Type | undefined {
  if (type.kind === 'array') return scalarAt(type.element, offset % type.element.size);
  if (type.kind !== 'struct') return type;
  const field = [...type.fields.values()].find((each) => offset < each.offset + each.type.size);
  return field && offset >= field.offset ? scalarAt(field.type, offset - field.offset) : undefined;
}

function passingOf(type: Type): Passing {
  if (type.kind !== 'struct') return 'itself';
  if (type.size > 16) return 'memory';
  // Every scalar but a `char` fills an eightbyte alone.
  const eightbyte = (offset: number): ir.Type => {
    const scalar = scalarAt(type, offset) ?? charType;
    return scalar === charType ? ir.i64 : valueType(scalar);
  };
  return [0, 8].filter((offset) => offset < type.size).map(eightbyte);
}

function extensionOf(type: Type): ir.Extension {
  return type === charType ? ir.Extension.Sign : ir.Extension.None;
}

function resultType(type: Type, passing: Passing): ir.Type {
  if (passing === 'itself') return valueType(type);
  if (passing === 'memory' || passing.length === 0) return ir.voidType;
  return passing.length === 1 ? passing[0] : ir.structType(passing);
}

/** Plans a call or a definition. Of `types`, those from `fixed` on are variadic. */
export function planCall(returned: Type, types: readonly Type[], fixed: number, variadic: boolean): CallPlan {
  const result = passingOf(returned);
  const lowered = result === 'memory' ? [ir.parameter(ir.ptr, { structReturn: true })] : [];
  let fixedCount = lowered.length;
  let freeGeneral = 6 - lowered.length;
  let freeFloat = 8;
  const parameters = types.map((type, index) => {
    let passing = passingOf(type);
    const parts = passing === 'itself' ? [valueType(type)] : passing === 'memory' ? [] : passing;
    const floats = parts.filter((part) => part === ir.f64).length;
    if (floats <= freeFloat && parts.length - floats <= freeGeneral) {
      freeFloat -= floats;
      freeGeneral -= parts.length - floats;
    } else if (passing !== 'itself') passing = 'memory';
    if (passing === 'memory') lowered.push(ir.parameter(ir.ptr, { byValue: storageType(type), stackAlign: 8 }));
    else lowered.push(...parts.map((part) => ir.parameter(part, { extension: extensionOf(type) })));
    if (index < fixed) fixedCount = lowered.length;
    return passing;
  });
  const options = { variadic, resultExtension: extensionOf(returned) };
  return { result, parameters, fixedCount, signature: ir.signature(resultType(returned, result), lowered, options) };
}
