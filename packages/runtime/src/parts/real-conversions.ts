/** The way from C's floating types to reals and back, in LLVM IR because TinyC has only `double`. */
import { floatTypes, inEveryType, narrowed, widened, type FloatType } from '../float-types.js';
import type { Part } from '../part.js';
import { realDeclarations } from './reals.js';

const REAL_TYPE = '%Real = type { double, double, i64 }';

export const realConversions: Part = {
  name: 'real-conversions.ll',
  exports: '',
  shares: 'store_real load_real',
  text: () => String.raw`${REAL_TYPE}
declare x86_fp80 @frexpl(x86_fp80, ptr)
declare x86_fp80 @ldexpl(x86_fp80, i32)
declare void @real_of_parts(ptr sret(%Real), double, double, i64)

; This is exact.
define void @store_real(ptr %real, x86_fp80 %x) {
  %place = alloca i32
  %fraction = call x86_fp80 @frexpl(x86_fp80 %x, ptr %place)
  %power = load i32, ptr %place
  %exponent = sext i32 %power to i64
  %high = fptrunc x86_fp80 %fraction to double
  %high.wide = fpext double %high to x86_fp80
  %low.wide = fsub x86_fp80 %fraction, %high.wide
  %low = fptrunc x86_fp80 %low.wide to double
  call void @real_of_parts(ptr sret(%Real) %real, double %high, double %low, i64 %exponent)
  ret void
}

; Rounds to 64 bits, and once more if the result is subnormal.
define x86_fp80 @load_real(ptr %real) {
  %parts = load %Real, ptr %real
  %high = extractvalue %Real %parts, 0
  %low = extractvalue %Real %parts, 1
  %exponent = extractvalue %Real %parts, 2
  %high.wide = fpext double %high to x86_fp80
  %low.wide = fpext double %low to x86_fp80
  %sum = fadd x86_fp80 %high.wide, %low.wide
  %power = trunc i64 %exponent to i32
  %scaled = call x86_fp80 @ldexpl(x86_fp80 %sum, i32 %power)
  ; Adding the low part would lose the sign of a zero.
  %zero = fcmp oeq double %high, 0.0
  %result = select i1 %zero, x86_fp80 %high.wide, x86_fp80 %scaled
  ret x86_fp80 %result
}`,
};

function entryPoints(stem: string, parameters: readonly string[]): string {
  const reals = parameters.map((name) => `ptr byval(%Real) %${name}.real`).join(', ');
  const convert = (float: FloatType, name: string): string => String.raw`
  %${name}.real = alloca %Real
  %${name}.wide = ${widened(float, `%${name}`)}
  call void @store_real(ptr %${name}.real, x86_fp80 %${name}.wide)`;
  const define = (float: FloatType, { type: T, suffix } = float): string => String.raw`
define ${T} @${stem}${suffix}(${parameters.map((name) => `${T} %${name}`).join(', ')}) {
  %real = alloca %Real${parameters.map((name) => convert(float, name)).join('')}
  call void @real_${stem}(ptr sret(%Real) %real, ${reals})
  %wide = call x86_fp80 @load_real(ptr %real)
  %result = ${narrowed(float, '%wide')}
  ret ${T} %result
}`;
  return `declare void @real_${stem}(ptr sret(%Real), ${reals})${floatTypes.map((float) => define(float)).join('')}`;
}

/** Functions of C's maths library, each written in TinyC as `Real real_NAME(Real...)`. */
interface RealFunctions {
  readonly name: string;
  readonly unary: readonly string[];
  readonly binary?: readonly string[];
  readonly shares?: string;
  readonly text: () => string;
}

/** The TinyC, and a part that offers its functions in all three types. */
export function partsOfRealFunctions({ name, unary, binary = [], shares = '', text }: RealFunctions): Part[] {
  const stems = [...unary, ...binary];
  const entries = (): string =>
    [
      REAL_TYPE,
      'declare void @store_real(ptr, x86_fp80)',
      'declare x86_fp80 @load_real(ptr)',
      ...stems.map((stem) => entryPoints(stem, binary.includes(stem) ? ['a', 'b'] : ['a'])),
    ].join('\n');
  return [
    { name: `${name}.ll`, exports: inEveryType(stems), text: entries },
    {
      name: `${name}.tc`,
      exports: '',
      shares: [shares, ...stems.map((stem) => `real_${stem}`)].join(' '),
      text: () => realDeclarations + text(),
    },
  ];
}
