/**
 * `fma`, in integers. The product and the addend are each a 128-bit significand and an exponent. They are added in 384
 * bits, where the one with the greater exponent stands 192 bits up, and the sum is rounded once.
 */
import { floatTypes, inEveryType, narrowed, widened, type FloatType } from '../float-types.js';
import type { Part } from '../part.js';

/** `%v` is ±`%v.digits` × 2^(`%v.exponent` - 64). */
const unpacked = (v: string): string => String.raw`
  %${v}.fraction = call x86_fp80 @frexpl(x86_fp80 %${v}, ptr %place)
  %${v}.exponent = load i32, ptr %place
  %${v}.bits = bitcast x86_fp80 %${v}.fraction to i80
  %${v}.negative = icmp slt i80 %${v}.bits, 0
  %${v}.significand = trunc i80 %${v}.bits to i64
  %${v}.digits = zext i64 %${v}.significand to i128`;

const entryPoint = (float: FloatType, { type: T, suffix, precision, leastExponent } = float): string => String.raw`
define ${T} @fma${suffix}(${T} %x, ${T} %y, ${T} %z) {
  %a = ${widened(float, '%x')}
  %b = ${widened(float, '%y')}
  %c = ${widened(float, '%z')}
  %rounded = call x86_fp80 @fused(x86_fp80 %a, x86_fp80 %b, x86_fp80 %c, i32 ${precision}, i32 ${leastExponent})
  %result = ${narrowed(float, '%rounded')}
  ret ${T} %result
}`;

export const fusedMultiplyAdd: Part = {
  name: 'fma.ll',
  exports: inEveryType(['fma']),
  text: () => String.raw`
declare x86_fp80 @frexpl(x86_fp80, ptr)
declare x86_fp80 @ldexpl(x86_fp80, i32)
declare i1 @llvm.is.fpclass.f80(x86_fp80, i32)
declare i32 @llvm.smin.i32(i32, i32)
declare i32 @llvm.smax.i32(i32, i32)
declare i384 @llvm.abs.i384(i384, i1)
declare i384 @llvm.ctlz.i384(i384, i1)

; A term that lies 192 bits down or more is wholly below the other, and only its sign can affect the rounding.
define internal i384 @aligned(i128 %digits, i1 %negative, i32 %exponent, i32 %base) {
  %height = sub i32 %exponent, %base
  %limited = call i32 @llvm.smax.i32(i32 %height, i32 0)
  %shift = zext i32 %limited to i384
  %wide = zext i128 %digits to i384
  %size = shl i384 %wide, %shift
  %negated = sub i384 0, %size
  %result = select i1 %negative, i384 %negated, i384 %size
  ret i384 %result
}

; The nearest number to %sum × 2^%unit that has at most %precision bits, none below 2^%least. A tie goes to even.
define internal x86_fp80 @nearest(i384 %sum, i32 %unit, i32 %precision, i32 %least) {
  %size = call i384 @llvm.abs.i384(i384 %sum, i1 false)
  %zeros.wide = call i384 @llvm.ctlz.i384(i384 %size, i1 false)
  %zeros = trunc i384 %zeros.wide to i32
  %length = sub i32 384, %zeros
  %surplus = sub i32 %length, %precision
  %too.small = sub i32 %least, %unit
  %unwanted = call i32 @llvm.smax.i32(i32 %surplus, i32 %too.small)
  %some = call i32 @llvm.smax.i32(i32 %unwanted, i32 1)
  %dropped = call i32 @llvm.smin.i32(i32 %some, i32 383)
  %down = zext i32 %dropped to i384
  %up = sub i384 384, %down
  %kept = lshr i384 %size, %down
  %rest = shl i384 %size, %up
  %odd = and i384 %kept, 1
  %weighed = or i384 %rest, %odd
  %rounds.up = icmp ugt i384 %weighed, ${-(1n << 383n)}
  %digits = trunc i384 %kept to i64
  %truncated = uitofp i64 %digits to x86_fp80
  %step = uitofp i1 %rounds.up to x86_fp80
  %rounded = fadd x86_fp80 %truncated, %step
  %exponent = add i32 %unit, %dropped
  %scaled = call x86_fp80 @ldexpl(x86_fp80 %rounded, i32 %exponent)
  %negated = fneg x86_fp80 %scaled
  %negative = icmp slt i384 %sum, 0
  %result = select i1 %negative, x86_fp80 %negated, x86_fp80 %scaled
  ret x86_fp80 %result
}

define internal x86_fp80 @fused(x86_fp80 %x, x86_fp80 %y, x86_fp80 %z, i32 %precision, i32 %least) {
entry:
  %place = alloca i32
  ; These classes are the finite numbers other than zero.
  %x.ordinary = call i1 @llvm.is.fpclass.f80(x86_fp80 %x, i32 408)
  %y.ordinary = call i1 @llvm.is.fpclass.f80(x86_fp80 %y, i32 408)
  %ordinary = and i1 %x.ordinary, %y.ordinary
  br i1 %ordinary, label %finite.product, label %exact.product
exact.product:
  %exact = fmul x86_fp80 %x, %y
  %plain = fadd x86_fp80 %exact, %z
  ret x86_fp80 %plain
finite.product:
  %z.finite = call i1 @llvm.is.fpclass.f80(x86_fp80 %z, i32 504)
  br i1 %z.finite, label %add, label %absorbed
absorbed:
  %quiet = fadd x86_fp80 %z, %z
  ret x86_fp80 %quiet
add:${['x', 'y', 'z'].map(unpacked).join('')}
  %product.digits = mul i128 %x.digits, %y.digits
  %product.negative = xor i1 %x.negative, %y.negative
  %product.exponent = add i32 %x.exponent, %y.exponent
  %addend.digits = shl i128 %z.digits, 64
  ; A zero must not push the product down.
  %z.zero = icmp eq i64 %z.significand, 0
  %addend.exponent = select i1 %z.zero, i32 %product.exponent, i32 %z.exponent
  %greater = call i32 @llvm.smax.i32(i32 %product.exponent, i32 %addend.exponent)
  %base = sub i32 %greater, 192
  %product = call i384 @aligned(i128 %product.digits, i1 %product.negative, i32 %product.exponent, i32 %base)
  %addend = call i384 @aligned(i128 %addend.digits, i1 %z.negative, i32 %addend.exponent, i32 %base)
  %sum = add i384 %product, %addend
  %unit = sub i32 %base, 128
  %result = call x86_fp80 @nearest(i384 %sum, i32 %unit, i32 %precision, i32 %least)
  ret x86_fp80 %result
}
${floatTypes.map((float) => entryPoint(float)).join('\n')}`,
};
