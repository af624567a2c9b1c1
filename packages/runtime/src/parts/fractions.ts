import { floatTypes, inEveryType, narrowed, widened, type FloatType } from '../float-types.js';
import type { Part } from '../part.js';

const frexp = (float: FloatType, { type: T, suffix } = float): string => String.raw`
define ${T} @frexp${suffix}(${T} %x, ptr %exponent) {
  %wide = ${widened(float, '%x')}
  %fraction = call x86_fp80 @take_exponent(x86_fp80 %wide, ptr %exponent)
  %result = ${narrowed(float, '%fraction')}
  ret ${T} %result
}`;

const modf = ({ type: T, suffix }: FloatType): string => String.raw`
declare ${T} @trunc${suffix}(${T})
declare ${T} @copysign${suffix}(${T}, ${T})
define ${T} @modf${suffix}(${T} %x, ptr %place) {
  %whole = call ${T} @trunc${suffix}(${T} %x)
  store ${T} %whole, ptr %place
  %rest = fsub ${T} %x, %whole
  ; An infinity is whole, though the difference is NaN.
  %is.whole = fcmp oeq ${T} %x, %whole
  %fraction = select i1 %is.whole, ${T} zeroinitializer, ${T} %rest
  %result = call ${T} @copysign${suffix}(${T} %fraction, ${T} %x)
  ret ${T} %result
}`;

/** The two functions that split a number into a fraction and the rest. */
export const fractions: Part = {
  name: 'fractions.ll',
  exports: inEveryType(['frexp', 'modf']),
  text: () => String.raw`
declare i1 @llvm.is.fpclass.f80(x86_fp80, i32)

define internal x86_fp80 @take_exponent(x86_fp80 %x, ptr %place) {
entry:
  %zero.infinite.or.nan = call i1 @llvm.is.fpclass.f80(x86_fp80 %x, i32 615)
  br i1 %zero.infinite.or.nan, label %special, label %ordinary
special:
  store i32 0, ptr %place
  ret x86_fp80 %x
ordinary:
  ; A subnormal number is made normal by a factor of 2^64.
  %subnormal = call i1 @llvm.is.fpclass.f80(x86_fp80 %x, i32 144)
  %raised = fmul x86_fp80 %x, 0xK403F8000000000000000
  %normal = select i1 %subnormal, x86_fp80 %raised, x86_fp80 %x
  %bias = select i1 %subnormal, i32 ${16382 + 64}, i32 16382
  %bits = bitcast x86_fp80 %normal to i80
  %shifted = lshr i80 %bits, 64
  %top = trunc i80 %shifted to i32
  %field = and i32 %top, 32767
  %exponent = sub i32 %field, %bias
  store i32 %exponent, ptr %place
  %cleared = and i80 %bits, ${~(32767n << 64n)}
  %replaced = or i80 %cleared, ${16382n << 64n}
  %fraction = bitcast i80 %replaced to x86_fp80
  ret x86_fp80 %fraction
}
${floatTypes.map((float) => frexp(float) + modf(float)).join('\n')}`,
};
