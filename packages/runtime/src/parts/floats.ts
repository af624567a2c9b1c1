/** The functions of C's maths library whose results are exact, written once for all three floating types. */
import { floatTypes, type FloatType } from '../float-types.js';
import type { Part } from '../part.js';

const names =
  'fabs sqrt copysign fmin fmax rint nearbyint roundeven floor ceil trunc round lrint llrint lround llround fmod ldexp';

function forwarded({ type: T, suffix, intrinsic }: FloatType, name: string, to: string, arity: 1 | 2): string {
  const parameters = arity === 1 ? `${T} %x` : `${T} %x, ${T} %y`;
  return String.raw`
declare ${T} @llvm.${to}.${intrinsic}(${parameters})
define ${T} @${name}${suffix}(${parameters}) {
  %result = call ${T} @llvm.${to}.${intrinsic}(${parameters})
  ret ${T} %result
}`;
}

function synonym({ type: T, suffix }: FloatType, name: string, of: string): string {
  const asInteger = name.startsWith('l');
  return String.raw`
define ${asInteger ? 'i64' : T} @${name}${suffix}(${T} %x) {
  %rounded = call ${T} @${of}${suffix}(${T} %x)
  ${asInteger ? `%integer = fptosi ${T} %rounded to i64\n  ret i64 %integer` : `ret ${T} %rounded`}
}`;
}

/** Rounds to the nearest integer, and steps back if that went the wrong way. */
function directed({ type: T, suffix, one }: FloatType, name: string, overshoots: string, back: string): string {
  return String.raw`
define ${T} @${name}${suffix}(${T} %x) {
  %nearest = call ${T} @rint${suffix}(${T} %x)
  %overshot = fcmp ${overshoots} ${T} %nearest, %x
  %stepped = ${back} ${T} %nearest, ${one}
  %chosen = select i1 %overshot, ${T} %stepped, ${T} %nearest
  %result = call ${T} @copysign${suffix}(${T} %chosen, ${T} %x)
  ret ${T} %result
}`;
}

function rounding(float: FloatType): string {
  const { type: T, suffix, one, integral } = float;
  return String.raw`
; Adding a large enough power of two pushes the fraction out, rounding as it goes.
define ${T} @rint${suffix}(${T} %x) {
  %size = call ${T} @fabs${suffix}(${T} %x)
  %raised = fadd ${T} %size, ${integral}
  %whole = fsub ${T} %raised, ${integral}
  %signed = call ${T} @copysign${suffix}(${T} %whole, ${T} %x)
  %small = fcmp olt ${T} %size, ${integral}
  %result = select i1 %small, ${T} %signed, ${T} %x
  ret ${T} %result
}
${directed(float, 'floor', 'ogt', 'fsub')}
${directed(float, 'ceil', 'olt', 'fadd')}

define ${T} @trunc${suffix}(${T} %x) {
  %size = call ${T} @fabs${suffix}(${T} %x)
  %whole = call ${T} @floor${suffix}(${T} %size)
  %result = call ${T} @copysign${suffix}(${T} %whole, ${T} %x)
  ret ${T} %result
}

define ${T} @round${suffix}(${T} %x) {
  %size = call ${T} @fabs${suffix}(${T} %x)
  %whole = call ${T} @floor${suffix}(${T} %size)
  %fraction = fsub ${T} %size, %whole
  %twice = fadd ${T} %fraction, %fraction
  %half = fcmp oge ${T} %twice, ${one}
  %next = fadd ${T} %whole, ${one}
  %chosen = select i1 %half, ${T} %next, ${T} %whole
  %result = call ${T} @copysign${suffix}(${T} %chosen, ${T} %x)
  ret ${T} %result
}
${['nearbyint', 'roundeven', 'lrint', 'llrint'].map((name) => synonym(float, name, 'rint')).join('\n')}
${['lround', 'llround'].map((name) => synonym(float, name, 'round')).join('\n')}`;
}

function remainder({ type: T, suffix, two }: FloatType): string {
  return String.raw`
; Long division: the divisor is doubled as far as it goes, then halved back. Every subtraction is exact.
define ${T} @fmod${suffix}(${T} %x, ${T} %y) {
entry:
  %a = call ${T} @fabs${suffix}(${T} %x)
  %b = call ${T} @fabs${suffix}(${T} %y)
  %zero = fsub ${T} %a, %a
  %defined = fcmp ogt ${T} %b, %zero
  br i1 %defined, label %grow, label %undefined
undefined:
  %nan = fdiv ${T} %zero, %zero
  ret ${T} %nan
grow:
  %multiple = phi ${T} [ %b, %entry ], [ %doubled, %grow ]
  %doubled = fadd ${T} %multiple, %multiple
  %fits = fcmp ole ${T} %doubled, %a
  br i1 %fits, label %grow, label %shrink
shrink:
  %rest = phi ${T} [ %a, %grow ], [ %rest.next, %shrink ]
  %divisor = phi ${T} [ %multiple, %grow ], [ %halved, %shrink ]
  %goes = fcmp oge ${T} %rest, %divisor
  %less = fsub ${T} %rest, %divisor
  %rest.next = select i1 %goes, ${T} %less, ${T} %rest
  %halved = fdiv ${T} %divisor, ${two}
  %more = fcmp ogt ${T} %divisor, %b
  br i1 %more, label %shrink, label %done
done:
  %result = call ${T} @copysign${suffix}(${T} %rest.next, ${T} %x)
  ret ${T} %result
}`;
}

function power({ type: T, letter, one }: FloatType): string {
  return String.raw`
; By repeated squaring, from the lowest bit of the exponent up.
define ${T} @__powi${letter}f2(${T} %x, i32 %n) {
entry:
  %negative = icmp slt i32 %n, 0
  %negated = sub i32 0, %n
  %size = select i1 %negative, i32 %negated, i32 %n
  br label %step
step:
  %bits = phi i32 [ %size, %entry ], [ %bits.next, %step ]
  %square = phi ${T} [ %x, %entry ], [ %square.next, %step ]
  %product = phi ${T} [ ${one}, %entry ], [ %product.next, %step ]
  %odd = trunc i32 %bits to i1
  %times = fmul ${T} %product, %square
  %product.next = select i1 %odd, ${T} %times, ${T} %product
  %square.next = fmul ${T} %square, %square
  %bits.next = lshr i32 %bits, 1
  %more = icmp ne i32 %bits.next, 0
  br i1 %more, label %step, label %done
done:
  %inverse = fdiv ${T} ${one}, %product.next
  %result = select i1 %negative, ${T} %inverse, ${T} %product.next
  ret ${T} %result
}`;
}

function scaling({ type: T, suffix, two }: FloatType): string {
  if (T !== 'x86_fp80') {
    return String.raw`
declare x86_fp80 @ldexpl(x86_fp80, i32)
define ${T} @ldexp${suffix}(${T} %x, i32 %n) {
  %wide = fpext ${T} %x to x86_fp80
  %scaled = call x86_fp80 @ldexpl(x86_fp80 %wide, i32 %n)
  %result = fptrunc x86_fp80 %scaled to ${T}
  ret ${T} %result
}`;
  }
  return String.raw`
; The odd part comes first: a product that has been rounded is so small that a further step of 2^-16000 leaves zero.
declare i32 @llvm.smin.i32(i32, i32)
declare i32 @llvm.smax.i32(i32, i32)
define ${T} @ldexpl(${T} %x, i32 %n) {
entry:
  %capped = call i32 @llvm.smin.i32(i32 %n, i32 48000)
  %total = call i32 @llvm.smax.i32(i32 %capped, i32 -48000)
  %odd = srem i32 %total, 16000
  %negative = icmp slt i32 %n, 0
  %stride = select i1 %negative, i32 -16000, i32 16000
  br label %step
step:
  %value = phi ${T} [ %x, %entry ], [ %scaled, %step ]
  %left = phi i32 [ %total, %entry ], [ %left.next, %step ]
  %part = phi i32 [ %odd, %entry ], [ %stride, %step ]
  %scale = call ${T} @__powixf2(${T} ${two}, i32 %part)
  %scaled = fmul ${T} %value, %scale
  %left.next = sub i32 %left, %part
  %more = icmp ne i32 %left.next, 0
  br i1 %more, label %step, label %done
done:
  ret ${T} %scaled
}`;
}

function mathsOf(float: FloatType): Part {
  return {
    name: `maths-${float.intrinsic}.ll`,
    exports: `${names.replaceAll(' ', `${float.suffix} `)}${float.suffix} __powi${float.letter}f2`,
    text: () =>
      [
        forwarded(float, 'fabs', 'fabs', 1),
        forwarded(float, 'sqrt', 'sqrt', 1),
        forwarded(float, 'copysign', 'copysign', 2),
        forwarded(float, 'fmin', 'minnum', 2),
        forwarded(float, 'fmax', 'maxnum', 2),
        ...[rounding, remainder, power, scaling].map((write) => write(float)),
      ].join('\n'),
  };
}

export const exactMaths: readonly Part[] = floatTypes.map(mathsOf);
