// Random C types for the ABI generator, each able to name its scalar parts and a value for them.
import { type Random, times } from './random.js';

/** One scalar inside a value: the way to it, such as `.f1[2]`, and a literal that it can hold. */
export interface Leaf {
  path: string;
  literal: string;
}

export interface CType {
  name: string;
  /** Draws a value. Of a union, only one member has leaves. */
  leaves(): Leaf[];
  traits: Trait[];
}

/**
 * `promoted`: a variadic call widens it. `int128`, `vector`: it holds one, at any depth. `misread`: an aggregate that
 * may be 16-aligned and yet travel in general registers, which gcc 12's `va_arg` copies with a faulting `movdqa`.
 */
export type Trait = 'promoted' | 'int128' | 'vector' | 'misread';

export const vectorTypedefs = `typedef float float2 __attribute__((vector_size(8)));
typedef short short4 __attribute__((vector_size(8)));
typedef float float4 __attribute__((vector_size(16)));
typedef double double2 __attribute__((vector_size(16)));
typedef int int4 __attribute__((vector_size(16)));
typedef char char16 __attribute__((vector_size(16)));`;

export class TypeMaker {
  /** The declarations that the types made so far need, in order. */
  readonly declarations: string[] = [];

  constructor(
    private readonly random: Random,
    private readonly prefix: string,
  ) {}

  any(depth = 0): CType {
    return this.random.weighted([
      [30, () => this.integer()],
      [25, () => this.float()],
      [4, () => this.int128()],
      [4, () => this.longDouble()],
      [3, () => this.complex()],
      [6, () => this.vector()],
      [[35, 8, 0][depth], () => this.struct(depth)],
      [[6, 3, 0][depth], () => this.union(depth)],
    ])();
  }

  integer(): CType {
    const [name, bits] = this.random.pick<[string, number]>([
      ['_Bool', 1],
      ['signed char', 8],
      ['unsigned char', 8],
      ['short', 16],
      ['unsigned short', 16],
      ['int', 32],
      ['unsigned', 32],
      ['long', 64],
      ['void *', 64],
    ]);
    return scalar(name, () => `(${name})${this.random.bits(bits)}u`, bits < 32 ? ['promoted'] : []);
  }

  float(): CType {
    const name = this.random.pick(['float', 'double', 'double']);
    return scalar(name, () => this.fraction(), name === 'float' ? ['promoted'] : []);
  }

  /** Exact in every floating type. */
  private fraction(): string {
    return `${this.random.between(-9999, 9999)}.25`;
  }

  private int128(): CType {
    const literal = (): string => `((unsigned __int128)${this.random.bits(64)}u << 64 | ${this.random.bits(64)}u)`;
    return scalar('unsigned __int128', literal, ['int128']);
  }

  private longDouble(): CType {
    return scalar('long double', () => `0x${this.random.bits(64).toString(16)}p-40L`, []);
  }

  private complex(): CType {
    const part = this.random.pick(['float', 'double', 'long double']);
    const literal = (): string => `(${this.fraction()} + ${this.fraction()}i)`;
    return scalar(`_Complex ${part}`, literal, []);
  }

  private vector(): CType {
    const name = this.random.pick(['float2', 'short4', 'float4', 'double2', 'int4', 'char16']);
    const lanes = Number(name.replace(/\D+/, ''));
    const leaves = (): Leaf[] => times(lanes, (i) => ({ path: `[${i}]`, literal: `${this.random.between(-99, 99)}` }));
    return { name, leaves, traits: ['vector'] };
  }

  private struct(depth: number): CType {
    const members = times(this.random.pick([1, 1, 2, 2, 2, 3, 4, 6]), (index) => this.member(`f${index}`, depth));
    const attribute = this.random.weighted([
      [20, ''],
      [1, 'packed'],
      [1, 'aligned(16)'],
      [1, 'aligned(32)'],
      [1, 'aligned(64)'],
    ]);
    const name = this.declare(attribute ? `struct __attribute__((${attribute}))` : 'struct', members);
    const traits = members.flatMap(({ type }) => inAggregate(type));
    if (attribute === 'aligned(16)' || traits.includes('int128')) traits.push('misread');
    return { name, leaves: () => members.flatMap(({ type }) => type.leaves()), traits };
  }

  private union(depth: number): CType {
    const members = times(this.random.between(2, 3), (index) => this.member(`f${index}`, depth));
    const name = this.declare('union', members);
    const traits = members.flatMap(({ type }) => inAggregate(type));
    if (traits.includes('int128') || traits.includes('vector')) traits.push('misread');
    return { name, leaves: () => this.random.pick(members).type.leaves(), traits };
  }

  private member(field: string, depth: number): Member {
    if (this.random.chance(0.06)) {
      const width = this.random.between(1, 31);
      const leaves = (): Leaf[] => [{ path: `.${field}`, literal: `${this.random.bits(width)}` }];
      return { text: `unsigned ${field} : ${width};`, type: { name: 'unsigned', leaves, traits: [] } };
    }
    const type = this.any(depth + 1);
    const length = this.random.chance(0.15) ? this.random.between(1, 3) : 0;
    const paths = length === 0 ? [`.${field}`] : times(length, (index) => `.${field}[${index}]`);
    const leaves = (): Leaf[] =>
      paths.flatMap((outer) => type.leaves().map(({ path, literal }) => ({ path: outer + path, literal })));
    return { text: `${type.name} ${field}${length === 0 ? '' : `[${length}]`};`, type: { ...type, leaves } };
  }

  private declare(keyword: string, members: readonly Member[]): string {
    const name = `${this.prefix}_${this.declarations.length}`;
    this.declarations.push(`typedef ${keyword} { ${members.map(({ text }) => text).join(' ')} } ${name};`);
    return name;
  }
}

interface Member {
  text: string;
  /** Its leaves' paths start at the enclosing aggregate. */
  type: CType;
}

function scalar(name: string, literal: () => string, traits: Trait[]): CType {
  return { name, leaves: () => [{ path: '', literal: literal() }], traits };
}

function inAggregate(type: CType): Trait[] {
  return type.traits.filter((trait) => trait !== 'promoted');
}
