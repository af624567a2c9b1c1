/**
 * How a value of each type is carried. A legal type is one that fits a register; any other is carried in parts:
 *
 * - An odd integer (`i24`, `i72`) has one part, its container. The bits above its own width hold anything.
 * - A wide integer (`i128`, `i192`) has an `i64` for each 64 bits, the lowest first.
 * - An aggregate has its members.
 * - A vector has 128-bit registers, filled from the lowest lane; lanes past its end hold anything. Pointers are
 *   carried as `i64`, and `i1` as lanes of all ones or all zeros, of whichever width is handy.
 * - A vector of one lane, or of an element that SSE2 does not know, has its lanes.
 *
 * A part may itself be of an illegal type.
 */
import { i1, i32, i64, integerType, ptr, TypeKind, vectorType, type Type } from '@spillway/ir';

/** The width of an xmm register. */
export const VECTOR_BITS = 128;

const MAX_INTEGER_BITS = 8192;
const MAX_LANES = 4096;
const MAX_SCALARS = 4096;

/** Whether one register holds a value of this type. */
export function isLegalType(type: Type): boolean {
  const { kind, bits } = type;
  if (kind === TypeKind.Integer) return bits === 32 || bits === 64 || bits === 1 || bits === 8 || bits === 16;
  if (kind < TypeKind.Vector) return true;
  return bits === VECTOR_BITS && type.element !== ptr && type.element !== i1 && isPacked(type);
}

/** Whether this is an `i32` or an `i64`, on which x86-64 has the most operations. */
export function isWord(type: Type): boolean {
  return type === i32 || type === i64;
}

/** Whether this is an integer that splits evenly into several `i64`. */
export function isWide(type: Type): boolean {
  return type.kind === TypeKind.Integer && type.bits > 64 && type.bits % 64 === 0;
}

/** The narrowest of `i32`, `i64` and the wide integers that has this many bits. */
export function container(bits: number): Type {
  return bits <= 32 ? i32 : integerType(64 * Math.ceil(bits / 64));
}

/** Whether a vector is carried in xmm registers, and not lane by lane. */
export function isPacked(vector: Type): boolean {
  return vector.count > 1 && vector.element.bits <= 64 && isLegalType(vector.element);
}

/** The 128-bit vector of an element. */
export function registerOf(element: Type): Type {
  return vectorType(element, VECTOR_BITS / element.bits);
}

/** The type of the registers of a packed vector. For a mask, it is the one that phis and calls use. */
export function registerType(vector: Type): Type {
  if (vector.element === ptr) return registerOf(i64);
  if (vector.element !== i1) return registerOf(vector.element);
  return registerOf(integerType(vector.count > 8 ? 8 : vector.count > 4 ? 16 : vector.count > 2 ? 32 : 64));
}

/** The types of the parts of an illegal type. */
export function partTypes(type: Type): readonly Type[] {
  if (type.kind === TypeKind.Struct) return type.fields;
  if (type.kind === TypeKind.Integer) return isWide(type) ? repeat(i64, type.bits / 64) : [container(type.bits)];
  if (type.kind === TypeKind.Array || !isPacked(type)) return repeat(type.element, type.count);
  const register = registerType(type);
  return repeat(register, Math.ceil(type.count / register.count));
}

/** The legal types that carry a type, in order. */
export function legalTypes(type: Type): Type[] {
  return isLegalType(type) ? [type] : partTypes(type).flatMap(legalTypes);
}

/** Why a value of this type cannot be split into parts, if it cannot. */
export function exceededLimit(type: Type): string | undefined {
  if (type.kind === TypeKind.Vector && type.count > MAX_LANES) return `vectors may have at most ${MAX_LANES} lanes`;
  if (type.kind !== TypeKind.Integer && scalarCount(type) > MAX_SCALARS) {
    return `a value may hold at most ${MAX_SCALARS} scalars; keep a larger one in memory`;
  }
  if (type.kind === TypeKind.Integer) {
    return type.bits > MAX_INTEGER_BITS ? `integers may have at most ${MAX_INTEGER_BITS} bits` : undefined;
  }
  if (type.kind === TypeKind.Struct) return type.fields.map(exceededLimit).find(Boolean);
  return type.element === type ? undefined : exceededLimit(type.element);
}

/** A wide integer counts once for each `i64`, and an empty aggregate once. */
function scalarCount(type: Type): number {
  if (type.kind === TypeKind.Struct) return type.fields.reduce((sum, field) => sum + scalarCount(field), 0) || 1;
  return (type.element === type ? Math.ceil(type.bits / 64) : type.count * scalarCount(type.element)) || 1;
}

/** A list that holds one item `count` times. */
export function repeat<Item>(item: Item, count: number): Item[] {
  return times(count, () => item);
}

/** The results of `make` for each index below `count`. */
export function times<Item>(count: number, make: (index: number) => Item): Item[] {
  const items: Item[] = [];
  for (let index = 0; index < count; index++) items.push(make(index));
  return items;
}
