// The types and constants of random IR.
import { type Random, times } from '../random.js';

/** Each program uses only some of these, so that those it does use meet often. */
export const allFeatures = [
  'odd-widths',
  'wide',
  'floats',
  'fp80',
  'vectors',
  'intrinsics',
  'aggregates',
  'atomics',
  'recursion',
] as const;

export type Feature = (typeof allFeatures)[number];

export interface Type {
  /** As IR writes it. Types are equal when their names are. */
  name: string;
  kind: 'integer' | 'float' | 'pointer';
  /** Of one lane. */
  bits: number;
  /** 0 for a scalar. */
  lanes: number;
}

export interface Value {
  type: Type;
  /** A register or a constant. */
  text: string;
}

const floatNames: Record<number, string> = { 32: 'float', 64: 'double', 80: 'x86_fp80' };

function make(kind: Type['kind'], bits: number, lanes: number): Type {
  const lane = kind === 'integer' ? `i${bits}` : kind === 'float' ? floatNames[bits] : 'ptr';
  return { name: lanes === 0 ? lane : `<${lanes} x ${lane}>`, kind, bits, lanes };
}

export const integer = (bits: number, lanes = 0): Type => make('integer', bits, lanes);
export const float = (bits: number, lanes = 0): Type => make('float', bits, lanes);
export const withLanes = ({ kind, bits }: Type, lanes: number): Type => make(kind, bits, lanes);
export const laneOf = (type: Type): Type => withLanes(type, 0);
/** The type of a comparison of two such values. */
export const maskOf = (type: Type): Type => integer(1, type.lanes);
export const totalBits = (type: Type): number => type.bits * Math.max(1, type.lanes);

export const [i1, i8, i32, i64] = [1, 8, 32, 64].map((bits) => integer(bits));
export const double = float(64);
export const pointer = make('pointer', 64, 0);

export function typed({ type, text }: Value): string {
  return `${type.name} ${text}`;
}

/** The type as it appears in an intrinsic's name. */
export function suffixOf({ kind, bits, lanes }: Type): string {
  return `${lanes === 0 ? '' : `v${lanes}`}${kind === 'float' ? 'f' : 'i'}${bits}`;
}

/** Whether every bit pattern of its bytes is a value, and a store defines them all. */
export function isPlainBytes(type: Type): boolean {
  if (type.kind === 'pointer' || (type.kind === 'float' && type.bits === 80)) return false;
  return type.lanes === 0 ? type.bits % 8 === 0 : [8, 16, 32, 64].includes(type.bits);
}

export function randomType(random: Random, features: ReadonlySet<Feature>): Type {
  const weight = (feature: Feature, on: number): number => (features.has(feature) ? on : 0);
  const lane = (): Type =>
    random.weighted([
      [12, integer(random.pick([8, 16, 32, 32, 64, 64]))],
      [weight('floats', 6), float(random.pick([32, 64]))],
    ]);
  const vector = (): Type => {
    const type = random.chance(0.1) ? integer(features.has('odd-widths') ? random.pick([1, 1, 24]) : 1) : lane();
    const filling = Math.min(16, Math.floor(128 / type.bits));
    return withLanes(type, random.chance(0.6) ? filling : random.pick([2, 2, 3, 4, 4, 8]));
  };
  return random.weighted([
    [12, lane],
    [weight('odd-widths', 5), () => integer(random.pick([1, 24, 33, 40, 48, random.between(2, 63)]))],
    [weight('wide', 4), () => integer(random.pick([128, 128, 128, 65, 72, 120, 192, 256, random.between(65, 200)]))],
    [weight('fp80', 2), () => float(80)],
    [weight('vectors', 10), vector],
  ])();
}

/** A constant with `lane()` in each lane. */
export function constantOf(type: Type, lane: () => bigint | number): Value {
  const text = (): string => {
    const value = lane();
    return type.kind === 'float' ? floatText(type.bits, Number(value)) : integerText(type.bits, BigInt(value));
  };
  if (type.lanes === 0) return { type, text: text() };
  return { type, text: `<${times(type.lanes, () => `${laneOf(type).name} ${text()}`).join(', ')}>` };
}

export function splat(type: Type, value: bigint | number): Value {
  return constantOf(type, () => value);
}

/** Leans towards the values at which instruction selection changes its mind. */
export function randomLane(random: Random, { kind, bits }: Type): bigint | number {
  if (kind === 'float') {
    const special = random.pick([0, -0, 1, -1, 0.5, 2, 1e9, 2 ** 63, 1e-9]);
    return random.chance(0.3) ? special : random.between(-99999, 99999) / 97;
  }
  const power = 1n << BigInt(random.pick([7, 8, 31, 32, bits - 1, random.below(bits)]));
  return random.weighted([
    [3, BigInt(random.between(-2, 10))],
    [3, random.pick([power, power - 1n, -power, power + 1n])],
    [1, BigInt(random.between(-999, 999))],
    [3, random.bits(bits)],
  ]);
}

export function randomConstant(random: Random, type: Type): Value {
  return random.chance(0.4) ? splat(type, randomLane(random, type)) : constantOf(type, () => randomLane(random, type));
}

function integerText(bits: number, value: bigint): string {
  return bits === 1 ? `${(value & 1n) === 1n}` : `${BigInt.asIntN(bits, value)}`;
}

/** `value` is zero or a normal double. */
function floatText(bits: number, value: number): string {
  const [pattern] = new BigUint64Array(new Float64Array([bits === 32 ? Math.fround(value) : value]).buffer);
  const hex = (number: bigint, digits: number): string => number.toString(16).toUpperCase().padStart(digits, '0');
  if (bits !== 80) return `0x${hex(pattern, 16)}`;
  const sign = (pattern >> 63n) << 15n;
  if (value === 0) return `0xK${hex(sign, 4)}${hex(0n, 16)}`;
  const exponent = ((pattern >> 52n) & 0x7ffn) - 1023n + 16383n;
  return `0xK${hex(sign | exponent, 4)}${hex(BigInt.asUintN(64, pattern << 11n) | (1n << 63n), 16)}`;
}
