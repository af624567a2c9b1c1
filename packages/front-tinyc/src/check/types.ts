/** TinyC's types. They are interned, so `===` compares them. */

interface Layout {
  /** As an error message shows it. */
  readonly name: string;
  /** -1 while it is not known: for `void`, a function, and a struct that is only declared. */
  size: number;
  align: number;
  /** How many arrays and structs lie within each other here. */
  depth: number;
}

export interface Field {
  readonly type: Type;
  readonly offset: number;
}

export interface StructType extends Layout {
  readonly kind: 'struct';
  readonly fields: Map<string, Field>;
}

export interface FunctionType extends Layout {
  readonly kind: 'function';
  readonly result: Type;
  readonly parameters: readonly Type[];
  readonly variadic: boolean;
}

export type Type =
  | (Layout & { readonly kind: 'int' | 'char' | 'double' | 'void' | 'error' })
  | (Layout & { readonly kind: 'pointer'; readonly target: Type })
  | (Layout & { readonly kind: 'array'; readonly element: Type; readonly length: number })
  | StructType
  | FunctionType;

export const intType: Type = { kind: 'int', name: 'int', size: 8, align: 8, depth: 0 };
export const charType: Type = { kind: 'char', name: 'char', size: 1, align: 1, depth: 0 };
export const doubleType: Type = { kind: 'double', name: 'double', size: 8, align: 8, depth: 0 };
export const voidType: Type = { kind: 'void', name: 'void', size: -1, align: 1, depth: 0 };
/** The type of whatever has been reported as wrong. Nothing more is said about it. */
export const errorType: Type = { kind: 'error', name: '?', size: 8, align: 8, depth: 0 };

export function isInteger(type: Type): boolean {
  return type === intType || type === charType;
}

/** An integer or a `double`. */
export function isArithmetic(type: Type): boolean {
  return isInteger(type) || type === doubleType;
}

/** A number or a pointer. */
export function isScalar(type: Type): boolean {
  return isArithmetic(type) || type.kind === 'pointer';
}

export function isVoidPointer(type: Type): boolean {
  return type.kind === 'pointer' && type.target === voidType;
}

/** Typedefs can double the length of a name with each line. */
function shortened(name: string): string {
  return name.length > 120 ? `${name.slice(0, 120)}…` : name;
}

/** The types that one program has made from others. */
export class TypeTable {
  private readonly numbers = new Map<Type, number>();
  private readonly made = new Map<string, Type>();
  private readonly pointers = new Map<Type, Type>();

  pointerTo(target: Type): Type {
    let pointer = target === errorType ? errorType : this.pointers.get(target);
    if (pointer === undefined) {
      const name =
        target.kind === 'function' ? target.name.replace('(', '(*)(') : `${target.name} *`.replace('* *', '**');
      pointer = { kind: 'pointer', name: shortened(name), size: 8, align: 8, depth: 0, target };
      this.pointers.set(target, pointer);
    }
    return pointer;
  }

  arrayOf(element: Type, length: number): Type {
    const name = shortened(element.name.replace(/(?=\[)|$/, `[${length}]`));
    const layout = { name, size: element.size * length, align: element.align, depth: element.depth + 1 };
    return this.intern(`[${length}]`, [element], { kind: 'array', ...layout, element, length });
  }

  functionOf(result: Type, parameters: readonly Type[], variadic: boolean): Type {
    const list = [...parameters.map(({ name }) => name), ...(variadic ? ['...'] : [])].join(', ');
    const layout = { name: shortened(`${result.name} (${list})`), size: -1, align: 1, depth: 0 };
    const type: Type = { kind: 'function', ...layout, result, parameters, variadic };
    return this.intern(variadic ? '(...)' : '()', [result, ...parameters], type);
  }

  private intern(shape: string, parts: readonly Type[], fresh: Type): Type {
    if (parts.includes(errorType)) return errorType;
    for (const part of parts) if (!this.numbers.has(part)) this.numbers.set(part, this.numbers.size);
    const key = shape + parts.map((part) => this.numbers.get(part)).join();
    if (!this.made.has(key)) this.made.set(key, fresh);
    return this.made.get(key) ?? fresh;
  }
}
