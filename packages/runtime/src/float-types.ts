/** C's three floating types, as the parts that are written once for all of them need to know them. */
export interface FloatType {
  readonly type: string;
  /** What follows a name in C, in an LLVM intrinsic, and in libgcc. */
  readonly suffix: string;
  readonly intrinsic: string;
  readonly letter: string;
  readonly one: string;
  readonly two: string;
  /** The power of two from which on every number is an integer. */
  readonly integral: string;
  /** The bits of the significand, and the exponent of the least subnormal number. */
  readonly precision: number;
  readonly leastExponent: number;
}

// prettier-ignore
export const floatTypes: readonly FloatType[] = [
  {
    type: 'float', suffix: 'f', intrinsic: 'f32', letter: 's', precision: 24, leastExponent: -149,
    one: '1.0', two: '2.0', integral: '8388608.0',
  },
  {
    type: 'double', suffix: '', intrinsic: 'f64', letter: 'd', precision: 53, leastExponent: -1074,
    one: '1.0', two: '2.0', integral: '4503599627370496.0',
  },
  {
    type: 'x86_fp80', suffix: 'l', intrinsic: 'f80', letter: 'x', precision: 64, leastExponent: -16445,
    one: '0xK3FFF8000000000000000', two: '0xK40008000000000000000', integral: '0xK403E8000000000000000',
  },
];

/** C's names for these functions in every type, between spaces. */
export function inEveryType(stems: readonly string[]): string {
  return floatTypes.flatMap(({ suffix }) => stems.map((stem) => stem + suffix)).join(' ');
}

/** The LLVM operation that gives `value` as an `x86_fp80`, exactly. */
export function widened({ type }: FloatType, value: string): string {
  return `${type === 'x86_fp80' ? 'bitcast' : 'fpext'} ${type} ${value} to x86_fp80`;
}

/** The LLVM operation that rounds an `x86_fp80` to the type. */
export function narrowed({ type }: FloatType, value: string): string {
  return `${type === 'x86_fp80' ? 'bitcast' : 'fptrunc'} x86_fp80 ${value} to ${type}`;
}
