import { describe, expect, it } from 'vitest';
import { errorOf, inFunction } from './text.js';

describe('bad input', () => {
  it.each([
    ['%x = add i32 %a, %nope', '2:18: %nope is not defined'],
    ['%a = add i32 1, 2', '2:1: %a is defined twice'],
    ['%x = add i64 %a, 1', '2:14: %a has type i32, but is used as i64'],
    ['%x = fadd i32 %a, 1', '2:1: fadd needs floating-point operands'],
    ['%x = zext i32 %a to i8', '2:1: zext needs an integer, and to give a wider one'],
    ['%x = load i32, i32 %a', '2:1: load needs a pointer'],
    ['%x = add i32 %x, 1', '2:1: the add on line 2 is not computed on every path'],
    ['%x = store i32 1, ptr %p', '2:1: this instruction has no result'],
    ['%x = frobnicate i32 1', "2:6: expected an instruction, found 'frobnicate'"],
    ['%x = getelementptr { i8 }, ptr %p, i32 0, i32 1', '2:43: { i8 } has no field 1'],
    ['%x = alloca %T', '2:13: the type %T is not defined'],
    ['%x = alloca i8, align 3', '2:23: an alignment must be a power of two'],
    ['call void @g()', '2:11: @g is not declared'],
    ['%x = call i32 @llvm.smax.i32(i32 1)', '2:15: these are not the arguments'],
    ['ret i32 0', '2:5: this function returns void, not i32'],
    ['br label %nowhere', '2:1: the label %nowhere is not defined'],
    ['store i8 0, ptr %p\nnext:', '3:1: the block before this has no terminator'],
    ['switch i32 %a, label %b [i32 1, label %b i32 1, label %b]\nb:', '2:1: switch needs each case to differ'],
    [
      'br i1 %c, label %x, label %y\nx:\nbr label %y\ny:\n%v = phi i8 [1, %x]',
      '6:1: this phi has no value for the block that ends on line 2',
    ],
    [
      'br label %x\nx:\n%v = phi i8 [1, %0], [2, %x]',
      '4:1: this phi names the block that ends on line 5, which does not',
    ],
    [
      'br i1 %c, label %x, label %x\nx:\n%v = phi i8 [1, %0], [2, %0]',
      '4:1: this phi takes two different values from %0',
    ],
    [
      'br i1 %c, label %x, label %y\nx:\n%v = add i8 1, 1\nbr label %y\ny:\nstore i8 %v, ptr %p',
      '7:1: the add on line 4 is not computed',
    ],
  ])('in %s', (lines, error) => {
    expect(errorOf(inFunction(lines))).toContain(error);
  });

  it.each([
    ['@s = global [2 x i8] c"abc"', '1:22: this string has 3 bytes, but its type says 2'],
    ['@s = global [2 x i8] c"ab', '1:22: this string has no closing quote'],
    ['@g = global i8 0\n@g = global i8 1', '2:1: @g is defined twice'],
    ['@g = global i64 mul (i64 ptrtoint (ptr @g to i64), i64 2)', '1:17: no linker can work out'],
    ['%T = type { %T }\n@g = global %T zeroinitializer', '1:13: the type %T contains itself'],
    ['@t = global ptr blockaddress(@f, %no)\ndefine void @f() {\nret void\n}', '1:30: @f defines no label %no'],
    ['define void @f() {\nret void\n}\n@t = global ptr blockaddress(@f, %no)', '4:30: @f defines no label %no'],
    ['@a = alias i8, ptr @a', '1:1: the alias @a leads round in a circle'],
    ['define void @f() {\nret void', 'expected an instruction, found the end of the file'],
    [Buffer.from([0x42, 0x43, 0xc0, 0xde, 1]), 'convert it with llvm-dis'],
    ['target triple = "arm64-apple-macosx14.0.0"', '1:17: this file is for arm64-apple-macosx14.0.0'],
    ['target triple = "x86_64-pc-windows-msvc"', '--target=x86_64-linux-gnu'],
  ])('in %s', (text, error) => {
    expect(errorOf(text)).toContain(error);
  });
});

describe('what we cannot compile is refused by name', () => {
  it.each([
    ['%x = load half, ptr %p', 'the type half'],
    ['%x = fpext double %d to fp128', 'the type fp128'],
    ['%x = load i8, ptr addrspace(256) null', 'addrspace(256)'],
    ['invoke void @f() to label %a unwind label %b', 'invoke (exception handling)'],
    ['callbr void asm "", ""() to label %a []', 'callbr (asm goto)'],
    ['call void asm sideeffect "rdtsc", ""()', 'inline assembly ("rdtsc")'],
    ['%x = call i64 asm "", "={rsp}"()', 'reading a named register with inline assembly'],
    ['call win64cc void %p()', 'the calling convention win64cc'],
    ['call void %p(ptr nest %p)', 'the attribute nest'],
    ['call void %p() [ "kcfi"(i32 1) ]', 'an operand bundle'],
    ['call void @llvm.x86.sse2.lfence()', 'the intrinsic llvm.x86.sse2.lfence'],
    ['%x = call i8 @llvm.sshl.sat.i8(i8 1, i8 1)', 'the intrinsic llvm.sshl.sat.i8'],
  ])('%s', (line, name) => {
    expect(errorOf(inFunction(line)).replace(/^2:\d+: /, '')).toBe(`${name} is not supported`);
  });

  it.each([
    ['@f = ifunc void (), ptr @r', 'ifunc'],
    ['module asm "nop"', 'module asm'],
    ['attributes #0 = { naked }', 'naked'],
    ['declare void @f(<8 x float>) #0\nattributes #0 = { "target-features"="+avx,+sse" }', 'AVX'],
    ['declare { <8 x float> } @f() "target-features"="+avx2"', 'AVX'],
    ['declare void @f(<8 x float>) "target-cpu"="haswell"', 'AVX'],
    ['define void @f(ptr %p) "target-features"="+avx" {\ncall void %p(<8 x float> undef)\nret void\n}', 'AVX'],
    ['attributes #0 = { "target-features"="-sse,-sse2" }', 'without SSE2'],
    ['attributes #0 = { "instrument-function-entry-inlined"="mcount" }', 'instrument-function-entry-inlined'],
  ])('%s', (text, name) => {
    expect(errorOf(text)).toContain(name);
  });
});

describe('an internal function that takes a vector in an AVX register', () => {
  const wide = 'define internal void @wide(<8 x float> %v) "target-features"="+avx" {\nret void\n}';

  it('is accepted while it is only called', () => {
    expect(errorOf(inFunction('call void @wide(<8 x float> undef)', wide))).toBe('accepted');
  });

  it.each([
    ['store ptr @wide, ptr %p', ''],
    ['call void %p(ptr @wide)', ''],
    ['store { ptr } { ptr @wide }, ptr %p', ''],
    ['', '@table = global ptr @wide'],
    ['', '@other = alias void (<8 x float>), ptr @wide'],
    ['', '@llvm.used = appending global [1 x ptr] [ptr @wide]'],
  ])('is refused once its address is taken: %s%s', (line, global) => {
    expect(errorOf(inFunction(line, `${wide}\n${global}`))).toBe(
      '5:22: passing a vector in an AVX register is not supported',
    );
  });
});

describe('limits', () => {
  const chain = (count, link) =>
    Array.from({ length: count }, (_, n) => `%t${n + 1} = type ${link(`%t${n}`)}\n`).join('');
  it.each([
    ['nested types', `@g = external global ${'{'.repeat(1e5)}`, 'nest at most'],
    ['a chain of names', `%t0 = type i8\n${chain(1e4, (t) => t)}@g = external global %t10000`, 'nest at most'],
    ['types that double', `%t0 = type {}\n${chain(60, (t) => `{ ${t}, ${t} }`)}@g = external global %t60`, 'parts'],
    ['nested constants', `@g = global ${'i8 add ('.repeat(1e5)}`, 'nest at most'],
    ['a wide integer', '@g = global i99999 0', 'at most 65536 bits'],
    ['a wide vector', '@g = global <99999 x i8> undef', '4096 lanes'],
    ['a long array', '@g = external global [99999999999999999999 x i8]', 'elements'],
    ['a large value', inFunction('%v = load [99999 x i8], ptr %p'), 'llvm.memcpy'],
    ['a late byte', '@g = global { [4000000000 x i8], i8 } { [4000000000 x i8] undef, i8 1 }', 'initial values'],
  ])('stop %s', (_, text, message) => {
    expect(errorOf(text)).toContain(message);
  });
});

it.each([
  ['{ i64, i128 }', 'i64:64', false],
  ['{ i128, i64 }', 'i64:64', false],
  ['{ i8, [2 x { i128 }] }', 'i64:64', false],
  ['{ i64, [8 x i8], i128, i8, [15 x i8] }', 'i64:64', true],
  ['{ i64, x86_fp80 }', 'i64:64', true],
  ['{ i64, i128 }', 'i64:64-i128:128', true],
])('%s under the data layout %s is laid out as we do it: %s', (type, layout, is) => {
  const text = `target datalayout = "e-${layout}"\n%T = type ${type}\n@g = external global %T`;
  expect(errorOf(text)).toContain(is ? 'accepted' : 'without i128:128');
});
