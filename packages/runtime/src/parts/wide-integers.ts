import type { Part } from '../part.js';

/** The signed operation from the unsigned one. `sign` computes the sign of the result from those of the operands. */
const signedDivision = (name: string, sign: string): string => String.raw`
define i128 @__${name}ti3(i128 %a, i128 %b) {
  %a.sign = ashr i128 %a, 127
  %b.sign = ashr i128 %b, 127
  %a.size = call i128 @llvm.abs.i128(i128 %a, i1 false)
  %b.size = call i128 @llvm.abs.i128(i128 %b, i1 false)
  %size = call i128 @__u${name}ti3(i128 %a.size, i128 %b.size)
  %sign = ${sign}
  %flipped = xor i128 %size, %sign
  %result = sub i128 %flipped, %sign
  ret i128 %result
}`;

/** `float` and `double` round the top 64 bits, with the lowest set if any bit below them is. */
const roundedConversion = (letter: string, type: string): string => String.raw`
define ${type} @__floatunti${letter}f(i128 %x) {
  %marked = or i128 %x, 18446744073709551616
  %zeros = call i128 @llvm.ctlz.i128(i128 %marked, i1 false)
  %needed = sub i128 64, %zeros
  %fits = icmp ult i128 %x, 18446744073709551616
  %shift = select i1 %fits, i128 0, i128 %needed
  %top = lshr i128 %x, %shift
  %kept = shl i128 %top, %shift
  %inexact = icmp ne i128 %kept, %x
  %sticky = zext i1 %inexact to i64
  %bits = trunc i128 %top to i64
  %significand = or i64 %bits, %sticky
  %rounded = uitofp i64 %significand to ${type}
  %power = trunc i128 %shift to i32
  %scale = call ${type} @__powi${letter}f2(${type} 2.0, i32 %power)
  %result = fmul ${type} %rounded, %scale
  ret ${type} %result
}
declare ${type} @__powi${letter}f2(${type}, i32)`;

const signedConversion = (letter: string, type: string): string => String.raw`
define ${type} @__floatti${letter}f(i128 %x) {
  %size = call i128 @llvm.abs.i128(i128 %x, i1 false)
  %positive = call ${type} @__floatunti${letter}f(i128 %size)
  %negative = fneg ${type} %positive
  %below = icmp slt i128 %x, 0
  %result = select i1 %below, ${type} %negative, ${type} %positive
  ret ${type} %result
}`;

/** What the code generator calls for 128-bit integers, under the names that libgcc and libatomic have for it. */
export const wideIntegers: Part = {
  name: 'wide-integers.ll',
  exports: `__udivti3 __umodti3 __divti3 __modti3 __floattisf __floattidf __floattixf __floatuntisf __floatuntidf
    __floatuntixf __atomic_load_16 __atomic_store_16 __atomic_compare_exchange_16`,
  text: () => String.raw`
declare i128 @llvm.abs.i128(i128, i1)
declare i128 @llvm.ctlz.i128(i128, i1)

; Long division in binary, from the quotient's highest bit. A zero divisor traps in the short division.
define i128 @__udivti3(i128 %a, i128 %b) noinline {
entry:
  %both = or i128 %a, %b
  %narrow = icmp ult i128 %both, 18446744073709551616
  %zero = icmp eq i128 %b, 0
  %easy = or i1 %narrow, %zero
  br i1 %easy, label %short, label %long
short:
  %a.low = trunc i128 %a to i64
  %b.low = trunc i128 %b to i64
  %low = udiv i64 %a.low, %b.low
  %wide = zext i64 %low to i128
  ret i128 %wide
long:
  %a.zeros = call i128 @llvm.ctlz.i128(i128 %a, i1 false)
  %b.zeros = call i128 @llvm.ctlz.i128(i128 %b, i1 false)
  %gap = sub i128 %b.zeros, %a.zeros
  %smaller = icmp ult i128 %a, %b
  %shift = select i1 %smaller, i128 0, i128 %gap
  %aligned = shl i128 %b, %shift
  br label %step
step:
  %rest = phi i128 [ %a, %long ], [ %rest.next, %step ]
  %divisor = phi i128 [ %aligned, %long ], [ %divisor.next, %step ]
  %quotient = phi i128 [ 0, %long ], [ %quotient.next, %step ]
  %goes = icmp uge i128 %rest, %divisor
  %taken = select i1 %goes, i128 %divisor, i128 0
  %rest.next = sub i128 %rest, %taken
  %bit = zext i1 %goes to i128
  %doubled = shl i128 %quotient, 1
  %quotient.next = or i128 %doubled, %bit
  %divisor.next = lshr i128 %divisor, 1
  %last = icmp eq i128 %divisor, %b
  br i1 %last, label %done, label %step
done:
  ret i128 %quotient.next
}

define i128 @__umodti3(i128 %a, i128 %b) {
  %quotient = call i128 @__udivti3(i128 %a, i128 %b)
  %product = mul i128 %quotient, %b
  %rest = sub i128 %a, %product
  ret i128 %rest
}
${signedDivision('div', 'xor i128 %a.sign, %b.sign')}
${signedDivision('mod', 'or i128 %a.sign, 0')}
${roundedConversion('s', 'float')}
${roundedConversion('d', 'double')}

; Each half is exact in 64 bits of precision, so only the sum rounds.
define x86_fp80 @__floatuntixf(i128 %x) {
  %shifted = lshr i128 %x, 64
  %high.bits = trunc i128 %shifted to i64
  %low.bits = trunc i128 %x to i64
  %high = uitofp i64 %high.bits to x86_fp80
  %low = uitofp i64 %low.bits to x86_fp80
  %scaled = fmul x86_fp80 %high, 0xK403F8000000000000000
  %sum = fadd x86_fp80 %scaled, %low
  ret x86_fp80 %sum
}
${signedConversion('s', 'float')}
${signedConversion('d', 'double')}
${signedConversion('x', 'x86_fp80')}

; There is one thread, so any access is atomic.
define i128 @__atomic_load_16(ptr %place, i32 %order) {
  %value = load i128, ptr %place
  ret i128 %value
}

define void @__atomic_store_16(ptr %place, i128 %value, i32 %order) {
  store i128 %value, ptr %place
  ret void
}

define zeroext i1 @__atomic_compare_exchange_16(ptr %place, ptr %expected, i128 %new, i32 %success, i32 %failure) {
  %old = load i128, ptr %place
  %wanted = load i128, ptr %expected, align 8
  %equal = icmp eq i128 %old, %wanted
  %kept = select i1 %equal, i128 %new, i128 %old
  store i128 %kept, ptr %place
  store i128 %old, ptr %expected, align 8
  ret i1 %equal
}
`,
};
