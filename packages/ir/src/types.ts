/** The families of types. */
export enum TypeKind {
  Void,
  Integer,
  Pointer,
  Float,
  Vector,
  Array,
  Struct,
}

const NO_FIELDS: readonly Type[] = [];
const NO_OFFSETS: readonly number[] = [];
let typeCount = 0;

/**
 * A type, with its x86-64 System V layout. Types are structural and interned, so `===` compares them.
 * Make them with `integerType`, `vectorType`, `arrayType` and `structType`.
 */
export class Type {
  /** Tells types apart in hash keys. It depends on the order of creation, so it must never reach the output. */
  readonly id: number = typeCount++;
  /** The element of a vector or array. Any other type is its own element. */
  readonly element: Type;

  constructor(
    readonly kind: TypeKind,
    /** The width of a scalar or of a whole vector; 0 for the rest. */
    readonly bits: number,
    /** The distance in bytes between neighbours in an array. */
    readonly size: number,
    readonly align: number,
    element?: Type,
    /** The number of lanes, elements or fields; 1 for a scalar. */
    readonly count: number = 1,
    readonly fields: readonly Type[] = NO_FIELDS,
    readonly offsets: readonly number[] = NO_OFFSETS,
    readonly packed: boolean = false,
  ) {
    this.element = element ?? this;
  }

  /** The bytes that a store writes: 3 for `i24`, 10 for `x86_fp80`. */
  get storeSize(): number {
    return this.bits > 0 ? Math.ceil(this.bits / 8) : this.size;
  }

  get isAggregate(): boolean {
    return this.kind >= TypeKind.Array;
  }

  /** The type of a struct's field, or of any element of an array or vector. */
  member(index: number): Type {
    return this.kind === TypeKind.Struct ? this.fields[index] : this.element;
  }

  /** Where a struct's field or an array's element starts, in bytes. */
  offsetOf(index: number): number {
    return this.kind === TypeKind.Struct ? this.offsets[index] : index * this.element.size;
  }

  /** The type as LLVM writes it. */
  toString(): string {
    switch (this.kind) {
      case TypeKind.Void:
        return 'void';
      case TypeKind.Integer:
        return `i${this.bits}`;
      case TypeKind.Pointer:
        return 'ptr';
      case TypeKind.Float:
        return this.bits === 32 ? 'float' : this.bits === 64 ? 'double' : 'x86_fp80';
      case TypeKind.Vector:
        return `<${this.count} x ${this.element.toString()}>`;
      case TypeKind.Array:
        return `[${this.count} x ${this.element.toString()}]`;
      case TypeKind.Struct: {
        const body = this.count === 0 ? '{}' : `{ ${this.fields.join(', ')} }`;
        return this.packed ? `<${body}>` : body;
      }
    }
  }
}

/**
 * Rounds `offset` up to a multiple of `align`. Exact beyond 32 bits.
 * @internal
 */
export function alignUp(offset: number, align: number): number {
  return Math.ceil(offset / align) * align;
}

function powerOfTwoAtLeast(bytes: number): number {
  let power = 1;
  while (power < bytes) power *= 2;
  return power;
}

const integers = new Map<number, Type>();
/** By element, then by count. */
const vectors = new Map<Type, Map<number, Type>>();
const arrays = new Map<Type, Map<number, Type>>();
const structs = new Map<string, Type>();

function keep<Key, Entry>(table: Map<Key, Entry>, key: Key, entry: Entry): Entry {
  table.set(key, entry);
  return entry;
}

/** The integer type of any width. */
export function integerType(bits: number): Type {
  const known = integers.get(bits);
  if (known !== undefined) return known;
  const bytes = Math.ceil(bits / 8);
  const align = Math.min(powerOfTwoAtLeast(bytes), 16);
  return keep(integers, bits, new Type(TypeKind.Integer, bits, alignUp(bytes, align), align));
}

/** A vector of integers, floats or pointers. In memory its lanes are packed bit to bit. */
export function vectorType(element: Type, count: number): Type {
  const byCount = vectors.get(element) ?? keep(vectors, element, new Map<number, Type>());
  const known = byCount.get(count);
  if (known !== undefined) return known;
  const bits = element.bits * count;
  const size = powerOfTwoAtLeast(bits / 8);
  return keep(byCount, count, new Type(TypeKind.Vector, bits, size, size, element, count));
}

/** An array of `count` elements. */
export function arrayType(element: Type, count: number): Type {
  const byCount = arrays.get(element) ?? keep(arrays, element, new Map<number, Type>());
  const { size, align } = element;
  return byCount.get(count) ?? keep(byCount, count, new Type(TypeKind.Array, 0, size * count, align, element, count));
}

/** A struct laid out as C would, or with no padding if `packed`. */
export function structType(fields: readonly Type[], packed: boolean = false): Type {
  const key = (packed ? 'p' : '{') + fields.map((field) => field.id).join();
  return structs.get(key) ?? keep(structs, key, layOut(fields, packed));
}

function layOut(fields: readonly Type[], packed: boolean): Type {
  const offsets: number[] = [];
  let end = 0;
  let align = 1;
  for (const field of fields) {
    if (!packed) {
      end = alignUp(end, field.align);
      align = Math.max(align, field.align);
    }
    offsets.push(end);
    end += field.size;
  }
  const size = alignUp(end, align);
  return new Type(TypeKind.Struct, 0, size, align, undefined, fields.length, [...fields], offsets, packed);
}

/**
 * `scalar`, or a vector of it with as many lanes as `shape` has.
 * @internal
 */
export function withShapeOf(shape: Type, scalar: Type): Type {
  return shape.kind === TypeKind.Vector ? vectorType(scalar, shape.count) : scalar;
}

/** The type of an instruction with no result. */
export const voidType: Type = new Type(TypeKind.Void, 0, 0, 1);
/** A truth value. */
export const i1: Type = integerType(1);
/** An 8-bit integer. */
export const i8: Type = integerType(8);
/** A 16-bit integer. */
export const i16: Type = integerType(16);
/** A 32-bit integer. */
export const i32: Type = integerType(32);
/** A 64-bit integer. */
export const i64: Type = integerType(64);
/** The one pointer type. */
export const ptr: Type = new Type(TypeKind.Pointer, 64, 8, 8);
/** IEEE single precision. */
export const f32: Type = new Type(TypeKind.Float, 32, 4, 4);
/** IEEE double precision. */
export const f64: Type = new Type(TypeKind.Float, 64, 8, 8);
/** The x87's extended precision: C's `long double`. */
export const f80: Type = new Type(TypeKind.Float, 80, 16, 16);
