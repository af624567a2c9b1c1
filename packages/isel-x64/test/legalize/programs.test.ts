import { compile } from '@spillway/compiler';
import { needs } from '@spillway/tooling';
import { describe, expect, it } from 'vitest';
import { differences, llc, run } from './differences.js';

const ours = (text, options = {}) => compile({ name: 'test.ll', text }, { level: 0, check: true, ...options }).bytes;

describe.runIf(needs('llc-19', 'gcc'))('against LLVM', () => {
  it('passes and returns every kind of type where LLVM does', () => {
    const types = [
      'i24',
      'i128',
      'i72',

      '<2 x float>',
      '<4 x i8>',
      '<8 x i32>',
      '<32 x i16>',
      '<1 x i64>',
      '<3 x float>',
      '<2 x ptr>',
      '{ i64, double }',
      '{ i8, [2 x i32] }',
      '[5 x i64]',
      '{ x86_fp80, x86_fp80 }',
      '{ float }',
      '{ i64, i128 }',
    ];
    // Each gives back its last argument, which comes after some registers have been taken.
    const signatures = types.flatMap((type, index) =>
      [0, 5].map((before) => ({ type, name: `@echo${index}.${before}`, lead: 'i64 1, double 1.0, '.repeat(before) })),
    );
    const callees = signatures.map(
      ({ type, name, lead }) =>
        `define ${type} ${name}(${lead.replaceAll(/ 1(\.0)?/g, '')}${type} %first, ${type} %last) { ret ${type} %last }`,
    );
    const declarations = signatures.map(
      ({ type, name, lead }) => `declare ${type} ${name}(${lead.replaceAll(/ 1(\.0)?/g, '')}${type}, ${type})`,
    );
    const cases = signatures.map(({ type, name, lead }) => ({
      name: `${type} ${name}`,
      body: `%at = getelementptr i8, ptr %in, i64 ${type.includes('fp80') ? 3072 : 0}
        %a = load ${type}, ptr %at, align 1
        %r = call ${type} ${name}(${lead}${type} zeroinitializer, ${type} %a)
        store ${type} %r, ptr %out, align 1`,
    }));
    const renamed = (text) => text.replaceAll('@echo', '@ours');
    const both = [llc(callees.join('\n')), ours(renamed(callees.join('\n')))];
    const prelude = `${declarations.join('\n')}\n${renamed(declarations.join('\n'))}\n`;
    expect(differences(cases, (text) => ours(prelude + text), prelude, both)).toEqual([]);
    expect(differences(cases, (text) => llc(prelude + renamed(text)), prelude, both)).toEqual([]);
  });

  it('updates memory atomically at every type', () => {
    const integers = ['i8', 'i64', 'i128'].flatMap((type) =>
      'xchg add and nand or xor max min umax umin'.split(' ').map((operation) => [operation, type, 0]),
    );
    const floats = ['xchg', 'fadd', 'fsub', 'fmax'].map((operation) => [operation, 'double', 2048]);
    const cases = [...integers, ...floats].map(([operation, type, offset]) => {
      const operand = type === 'double' ? '1.5' : '%b';
      return {
        name: `${operation} ${type}`,
        body: `%at = getelementptr i8, ptr %in, i64 ${offset}
          %a = load atomic ${type}, ptr %at acquire, align 16
          %other = getelementptr i8, ptr %at, i64 256
          %b = load ${type}, ptr %other
          store atomic ${type} %a, ptr %out release, align 16
          %old = atomicrmw ${operation} ptr %out, ${type} ${operand} seq_cst, align 16
          %next = getelementptr i8, ptr %out, i64 16
          store ${type} %old, ptr %next`,
      };
    });
    expect(differences(cases, ours)).toEqual([]);
  });

  it('carries split values round loops', () => {
    const cases = ['i24', 'i128', '<8 x i32>', '<2 x ptr>', '{ i72, [2 x <2 x i16>] }'].map((type) => ({
      name: type,
      body: `entry:
        %a = load ${type}, ptr %in, align 1
        %count = load i8, ptr %in
        br label %loop
      loop:
        %x = phi ${type} [ %a, %entry ], [ %y, %loop ], [ poison, %dead ]
        %y = phi ${type} [ zeroinitializer, %entry ], [ %x, %loop ], [ %never, %dead ]
        %i = phi i8 [ 0, %entry ], [ %next, %loop ], [ 0, %dead ]
        %next = add i8 %i, 1
        %done = icmp eq i8 %i, %count
        br i1 %done, label %exit, label %loop
      dead:
        %never = load ${type}, ptr %in
        br label %loop
      exit:
        store ${type} %x, ptr %out, align 1`,
    }));
    expect(differences(cases, ours)).toEqual([]);
  });

  it('switches on odd and wide keys', () => {
    const cases = ['i1', 'i3', 'i72'].map((type) => ({
      name: type,
      body: `%whole = load i128, ptr %in
        %key = trunc i128 %whole to ${type}
        switch ${type} %key, label %exit [ ${type} -1, label %ones  ${type} 0, label %zeros ]
      ones:
        store i8 1, ptr %out
        br label %exit
      zeros:
        store i8 2, ptr %out
        br label %exit
      exit:`,
    }));
    expect(differences(cases, ours)).toEqual([]);
  });
});

describe.runIf(needs('gcc'))('called from C', () => {
  const text = `
    declare i32 @_setjmp(ptr) returns_twice
    declare void @jump_back(ptr, i64)
    declare void @llvm.va_start(ptr)
    declare double @llvm.floor.f64(double)

    ; %product is dead once the jump is under way, so its register and its slot would be free to take.
    define i64 @survive(i64 %a, i128 %b) {
      %buffer = alloca [512 x i8], align 16
      %wide = zext i64 %a to i128
      %product = mul i128 %wide, %b
      %second = call i32 @_setjmp(ptr %buffer)
      %again = icmp ne i32 %second, 0
      br i1 %again, label %resumed, label %first
    first:
      %x = mul i64 %a, 3
      %y = mul i64 %a, 5
      %z = mul i64 %a, 7
      call void @jump_back(ptr null, i64 %x)
      call void @jump_back(ptr null, i64 %y)
      call void @jump_back(ptr null, i64 %x)
      call void @jump_back(ptr %buffer, i64 %z)
      unreachable
    resumed:
      %result = trunc i128 %product to i64
      ret i64 %result
    }

    define double @sum_pairs(i32 %count, ...) {
    entry:
      %list = alloca [24 x i8], align 8
      call void @llvm.va_start(ptr %list)
      br label %loop
    loop:
      %i = phi i32 [ 0, %entry ], [ %next, %loop ]
      %sum = phi double [ 0.0, %entry ], [ %total, %loop ]
      %integer = va_arg ptr %list, i32
      %real = va_arg ptr %list, double
      %converted = sitofp i32 %integer to double
      %term = fmul double %converted, %real
      %total = fadd double %sum, %term
      %next = add i32 %i, 1
      %done = icmp eq i32 %next, %count
      br i1 %done, label %exit, label %loop
    exit:
      %last = va_arg ptr %list, x86_fp80
      %narrow = fptrunc x86_fp80 %last to double
      %result = fadd double %total, %narrow
      ret double %result
    }

    define internal double @floor(double %x) noinline { ret double 100.0 }

    define double @both_floors(double %x) {
      %own = call double @floor(double %x)
      %libm = call double @llvm.floor.f64(double %x)
      %sum = fadd double %own, %libm
      ret double %sum
    }

    define void @copy_large(ptr %to, ptr %from) {
      %whole = load [10000 x i32], ptr %from
      store [10000 x i32] zeroinitializer, ptr %from
      store [10000 x i32] %whole, ptr %to
      ret void
    }`;

  it.each([undefined, 0])(
    'keeps setjmp, va_arg, library names and large copies right with %s registers',
    (registers) => {
      expect(run('caller.c', [ours(text, { registers })])).toBe('42 192.75 102 7 0\n');
    },
  );
});

describe('limits', () => {
  it.each([
    ['%v = load [5000 x i8], ptr %p\n%x = extractvalue [5000 x i8] %v, 1', /test.ll:3:.*at most 4096 scalars/],
    ['%v = load atomic x86_fp80, ptr %p seq_cst, align 16', /test.ll:2:.*atomic/],
    ['%v = va_arg ptr %p, { i32, i32 }', /test.ll:2:.*va_arg of/],
  ])('refuses %j', (body, message) => {
    expect(() => ours(`define void @f(ptr %p) {\n${body}\nret void\n}`)).toThrow(message);
  });
});
