import { compile } from '@spillway/compiler';
import { describe, expect, it } from 'vitest';

/** The mnemonics of a function of `%a` and `%b`, less its moves and its return. */
function mnemonics(type, result, body) {
  const text = `define ${result} @f(${type} %a, ${type} %b) {\n${body}\nret ${result} %r\n}`;
  const nasm = new TextDecoder().decode(compile({ name: 'f.ll', text }, { output: 'nasm' }).bytes);
  const code = /^\W?f:.*?^\s+ret\b/ms.exec(nasm)?.[0] ?? '';
  return [...code.matchAll(/^\s+([a-z]\w*)/gm)]
    .map(([, name]) => name)
    .filter((name) => !/^(mov|ret)/.test(name))
    .join(' ');
}

describe('what has an instruction gets it', () => {
  it.each([
    ['paddd paddd', '<8 x i32>', '<8 x i32>', '%r = add <8 x i32> %a, %b'],
    ['mulps', '<2 x float>', '<2 x float>', '%r = fmul <2 x float> %a, %b'],
    [
      'pshufd',
      '<4 x i32>',
      '<4 x i32>',
      '%r = shufflevector <4 x i32> %a, <4 x i32> %b, <4 x i32> <i32 3, i32 2, i32 1, i32 0>',
    ],
    ['pcmpeqb pmovmskb', '<16 x i8>', 'i16', '%m = icmp eq <16 x i8> %a, %b\n%r = bitcast <16 x i1> %m to i16'],
    [
      'minps',
      '<4 x float>',
      '<4 x float>',
      '%m = fcmp olt <4 x float> %a, %b\n%r = select <4 x i1> %m, <4 x float> %a, <4 x float> %b',
    ],
    [
      'packssdw',
      '<4 x i32>',
      '<4 x i16>',
      `%m = call <4 x i32> @llvm.smax.v4i32(<4 x i32> %a, <4 x i32> splat (i32 -32768))
      %n = call <4 x i32> @llvm.smin.v4i32(<4 x i32> %m, <4 x i32> splat (i32 32767))
      %r = trunc <4 x i32> %n to <4 x i16>`,
    ],
    [
      'pavgb',
      '<8 x i8>',
      '<8 x i8>',
      `%x = zext <8 x i8> %a to <8 x i16>
      %y = zext <8 x i8> %b to <8 x i16>
      %s = add <8 x i16> %x, splat (i16 1)
      %t = add <8 x i16> %s, %y
      %h = lshr <8 x i16> %t, splat (i16 1)
      %r = trunc <8 x i16> %h to <8 x i8>`,
    ],
    ['mul', 'i64', 'i128', '%x = zext i64 %a to i128\n%y = zext i64 %b to i128\n%r = mul i128 %x, %y'],
    ['mul shr', 'i64', 'i64', '%r = udiv i64 %a, 10'],
    ['rol', 'i16', 'i16', '%r = call i16 @llvm.bswap.i16(i16 %a)'],
  ])('%s', (expected, type, result, body) => {
    expect(mnemonics(type, result, body)).toBe(expected);
  });
});
