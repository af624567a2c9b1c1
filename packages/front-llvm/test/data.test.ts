import { parseLlvm } from '@spillway/front-llvm';
import { Linkage } from '@spillway/ir';
import { describe, expect, it } from 'vitest';

function hex(initializer) {
  const { bytes, size } = parseLlvm(`@g = global ${initializer}`).find('g').data;
  return Buffer.from(bytes)
    .toString('hex')
    .padEnd(2 * size, '0');
}

describe('initial values', () => {
  it.each([
    ['{ i8, i32, i1 } { i8 -1, i32 258, i1 true }', 'ff0000000201000001000000'],
    ['<{ i8, i16 }> <{ i8 1, i16 -2 }>', '01feff'],
    ['i24 -1', 'ffffff00'],
    ['i64 -9223372036854775808', '0000000000000080'],
    ['i128 18446744073709551617', '01000000000000000100000000000000'],
    ['[2 x float] [float 1.5, float 0x7FF4000000000000]', '0000c03f0000a07f'],
    ['double -0.000000e+00', '0000000000000080'],
    ['x86_fp80 0xK3FFF8000000000000000', '0000000000000080ff3f000000000000'],
    ['x86_fp80 -2.0', '000000000000008000c0000000000000'],
    ['<4 x i1> <i1 true, i1 false, i1 true, i1 true>', '0d'],
    ['<2 x i16> splat (i16 7)', '07000700'],
    ['[4 x i8] c"\\\\a\\0A\\"', '5c610a5c'],
    ['i64 ptrtoint (ptr getelementptr ({ i8, i64 }, ptr null, i32 1) to i64)', '1000000000000000'],
    ['i8 xor (i8 trunc (i32 511 to i8), i8 1)', 'fe'],
  ])('lays out %s', (initializer, bytes) => {
    expect(hex(initializer)).toBe(bytes);
  });

  it('keeps no bytes for a gigabyte of zeros', () => {
    const { data } = parseLlvm(
      '@g = global { i8, [1073741824 x i8] } { i8 1, [1073741824 x i8] zeroinitializer }',
    ).find('g');
    expect([data.size, data.bytes.buffer.byteLength < 100]).toEqual([2 ** 30 + 1, true]);
  });

  it('turns addresses and distances into references', () => {
    const module = parseLlvm(`@x = external global %T
      %T = type opaque
      @g = constant { i32, ptr } { i32 trunc (i64 sub (i64 ptrtoint (ptr @x to i64), i64 ptrtoint (ptr @g to i64)) to i32),
                                   ptr getelementptr (i32, ptr @x, i64 3) }`);
    const [target, g] = [module.find('x'), module.find('g')];
    expect(g.data.references).toEqual([
      { offset: 0, size: 4, target, addend: 0, relativeTo: g },
      { offset: 8, size: 8, target, addend: 12, relativeTo: undefined },
    ]);
  });
});

describe('symbols', () => {
  const module = parseLlvm(`$f = comdat any
    @llvm.global_ctors = appending global [1 x { i32, ptr, ptr }] [{ i32, ptr, ptr } { i32 300, ptr @f, ptr null }]
    @llvm.used = appending global [1 x ptr] [ptr @"t"], section "llvm.metadata"
    @t = internal thread_local(localexec) global [4 x i32] zeroinitializer, section "mine", align 64
    @second = alias i32, getelementptr (i32, ptr @first, i64 2)
    @first = weak alias i32, getelementptr (i32, ptr @t, i64 1)
    define void @f() comdat { ret void }`);

  it('keep their properties', () => {
    expect(module.find('t')).toMatchObject({ threadLocal: true, section: 'mine', align: 64, used: true });
    expect(module.find('f').linkage).toBe(Linkage.Weak);
    expect(module.constructors).toEqual([{ priority: 300, target: module.find('f') }]);
  });

  it('are named directly by an alias of an alias', () => {
    expect(module.find('second').alias).toEqual({ target: module.find('t'), offset: 12 });
  });
});
