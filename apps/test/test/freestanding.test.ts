import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, readExecutedCounts, type CompileOptions, type Source } from '@spillway/compiler';
import { runtimeNames } from '@spillway/runtime';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { workshop } from '../../../packages/x64/test/machine-code.js';

const { path, run, write } = workshop();
const tinyc = (text: string): Source => ({ name: 'program.tc', text });

function execute(program: string) {
  const options = { cwd: path(''), input: Uint8Array.of(65, 255, 0), timeout: 20_000, maxBuffer: 2 ** 26 };
  const { stdout, status } = spawnSync(path(program), ['argument'], options);
  return { lines: stdout.toString('latin1').split('\n'), status };
}

function freestanding(source: Source, options: CompileOptions = {}) {
  write('bare', compile(source, { check: true, ...options, output: 'executable' }).bytes);
  chmodSync(path('bare'), 0o755);
  return execute('bare');
}

describe.runIf(needs('gcc', 'clang-19'))('the runtime beside glibc and libgcc', () => {
  test.each([0, 2] as const)('formats, strings, the heap and files agree at level %d', (level) => {
    const source = tinyc(readFileSync(join(import.meta.dirname, 'fixtures/library.tc'), 'utf8'));
    write('library.o', compile(source, { level }).bytes);
    run('gcc', 'library.o', '-o', 'hosted');
    const expected = execute('hosted');
    expect(expected.status).toBe(3);
    expect(freestanding(source, { level })).toEqual(expected);
  });

  test('wide integers, exact maths, thread-locals, constructors and destructors agree', () => {
    const file = join(import.meta.dirname, 'fixtures/arithmetic.c');
    run('gcc', '-fno-builtin', file, '-lm', '-o', 'hosted');
    const text = run('clang-19', '-fno-math-errno', '-S', '-emit-llvm', file, '-o', '-');
    expect(freestanding({ name: 'arithmetic.ll', text })).toEqual(execute('hosted'));
  });

  test('printf takes a long double for L and ll, and a double for l', () => {
    const code = 'int printf(const char *, ...); int main(void) { printf("%Lf %llf %lf %f", 1.5L, 2.5L, 3.5, 4.5); }';
    write('sizes.c', code);
    run('gcc', '-w', 'sizes.c', '-o', 'hosted');
    const text = run('clang-19', '-w', '-S', '-emit-llvm', 'sizes.c', '-o', '-');
    expect(freestanding({ name: 'sizes.ll', text })).toEqual(execute('hosted'));
  });

  test('the functions of .preinit_array run ahead of the constructors', () => {
    write(
      'early.c',
      `int printf(const char *, ...);
      static void first(int count, char **words) { printf("first %d %s\\n", count, words[1]); }
      static void second(int count, char **words) { printf("second\\n"); }
      __attribute__((section(".preinit_array"), used)) static void (*early[])(int, char **) = {first, second};
      __attribute__((constructor(101))) static void construct(void) { printf("constructor\\n"); }
      int main(void) { printf("main\\n"); }`,
    );
    run('clang-19', 'early.c', '-o', 'hosted');
    const expected = execute('hosted');
    expect(expected.lines).toHaveLength(5);
    const text = run('clang-19', '-S', '-emit-llvm', 'early.c', '-o', '-');
    expect(freestanding({ name: 'early.ll', text })).toEqual(expected);
  });
});

test('each function of the runtime links with nothing else asked for', () => {
  for (const name of runtimeNames().filter((each) => each !== '_start')) {
    const source = tinyc(`void ${name}(); void *kept = &${name}; int main() {}`);
    expect(() => compile(source, { level: 0, output: 'executable' }), name).not.toThrow();
  }
});

test('all of the runtime links together, though every name in TinyC is global', () => {
  const names = runtimeNames().filter((name) => name !== '_start');
  const uses = names.map((name) => `void ${name}(); void *kept_${name} = &${name};`);
  expect(freestanding(tinyc(`${uses.join('\n')} int main() { return 5; }`)).status).toBe(5);
});

test('only what is used is linked, and a hosted program gets none of it', () => {
  const source = tinyc('void *malloc(int); int main() { return !malloc(1); }');
  const labels = (options: CompileOptions) =>
    new TextDecoder().decode(compile(source, { ...options, output: 'nasm' }).bytes).match(/(?<=^\$?)\w+(?=:)/gm);
  expect(labels({ freestanding: true })).toEqual(expect.arrayContaining(['_start', 'malloc', 'syscall']));
  expect(labels({ freestanding: true })?.filter((name) => /free$|alloc$|mem|print|^put|^output/.test(name))).toEqual([
    'malloc',
  ]);
  expect(labels({})).toEqual(['main']);
});

test('the heap reuses what is freed', () => {
  const text = `void *malloc(int); void free(void *);
    int main() { void *first = malloc(5000); free(first); return malloc(4999) == first; }`;
  expect(freestanding(tinyc(text)).status).toBe(1);
});

test('output is written before input is read, and ahead of a direct write', () => {
  const text = `int puts(char *); int getchar(); int write(int, char *, int); void _exit(int);
    int main() { puts("one"); write(1, "two\\n", 4); puts("three"); getchar(); _exit(0); }`;
  expect(freestanding(tinyc(text)).lines).toEqual(['one', 'two', 'three', '']);
});

test('executed spills are counted', () => {
  const text = 'int puts(char *); int main(int argc) { puts(""); return argc; }';
  expect(freestanding(tinyc(text), { registers: 0, countExecution: path('counts') }).status).toBe(2);
  expect(readExecutedCounts(readFileSync(path('counts'))).reloads).toBeGreaterThan(0);
});

describe.each([false, true])("a program's own definitions, with wholeProgram %s", (wholeProgram) => {
  test('win, and do not disturb the runtime', () => {
    const text = `int printf(char *, ...);
      int write(int a) { return a + 1; } int read() { return 2; } int exit() { return 3; } int syscall() { return 4; }
      int putchar(int c) { return 5; } int flush = 6; int put() { return 7; }
      int main() { printf("%d %d %d %d %d %d %d", write(0), read(), exit(), syscall(), putchar(0), flush, put()); return 9; }`;
    expect(freestanding(tinyc(text), { wholeProgram })).toEqual({ lines: ['1 2 3 4 5 6 7'], status: 9 });
  });

  test('may have the names that C libraries use inside', () => {
    const text = `int printf(char *, ...);
      int syscall() { return 1; } int __syscall() { return 2; } int __start_program() { return 3; }
      int main() { printf("%d %d %d", syscall(), __syscall(), __start_program()); }`;
    expect(freestanding(tinyc(text), { wholeProgram })).toEqual({ lines: ['1 2 3'], status: 0 });
  });

  const OWN_MALLOC = 'char pool[64] = "dirty"; void *malloc(int size) { return pool; }';

  test('of malloc serve calloc', () => {
    const text = `${OWN_MALLOC} void *calloc(int, int); void free(void *);
      int main() { char *p = calloc(2, 2); free(p); return p == pool && !p[3] ? p[4] : 0; }`;
    expect(freestanding(tinyc(text), { wholeProgram }).status).toBe('y'.charCodeAt(0));
  });

  test("of malloc rule out the runtime's realloc", () => {
    const text = `${OWN_MALLOC} void *realloc(void *, int); int main() { realloc(malloc(1), 2); }`;
    expect(() => freestanding(tinyc(text), { wholeProgram })).toThrow(/'realloc' is not defined.*own 'malloc'/);
  });

  test('of a variable named malloc leave the heap alone', () => {
    const text = `int malloc = 3; char *calloc(int, int); char *realloc(char *, int);
      int main() { return realloc(calloc(1, 2), 99)[1] + malloc; }`;
    expect(freestanding(tinyc(text), { wholeProgram }).status).toBe(3);
  });

  test.each(['main', '_start'])('of a variable named %s are refused', (name) => {
    expect(() => freestanding(tinyc(`\nint ${name};`), { wholeProgram })).toThrow(
      new RegExp(`program.tc:2:.*'${name}' is a variable`),
    );
  });

  test('of _start need no main', () => {
    const text = 'int syscall(...); void _start() { syscall(60, 42); }';
    expect(freestanding(tinyc(text), { wholeProgram }).status).toBe(42);
  });
});

test.each([
  ['memcpy', 'call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr @memcpy, i64 %n, i1 false)'],
  ['fmod', '%rest = frem double %x, 3.0\n store double %rest, ptr %p'],
  ['frexp', '%parts = call {double, i32} @llvm.frexp.f64.i32(double %x)\n store {double, i32} %parts, ptr %p'],
])('an exported variable named %s is refused where the code would call it', (name, body) => {
  const text = `@${name} = global i64 3\ndefine void @main(ptr %p, i64 %n, double %x) {\n ${body}\n ret void\n}`;
  for (const output of ['object', 'executable'] as const) {
    expect(() => compile({ name: 'program.ll', text }, { output })).toThrow(
      new RegExp(`program.ll:1:.*'${name}' is a variable`),
    );
  }
});

test('an exported variable named syscall is refused where a profile is to be written', () => {
  const source = tinyc('\nint syscall; int main() { return syscall; }');
  expect(() => compile(source, { profileGenerate: path('unwritten') })).toThrow(
    /program.tc:2:.*'syscall' is a variable/,
  );
});

test.each(['@frexp = internal global i32 1', 'define internal double @frexp(double %x) { ret double %x }'])(
  'an intrinsic calls the library in spite of %s, ahead of it or after it',
  (namesake) => {
    const main = `define i32 @main() {
      %parts = call {double, i32} @llvm.frexp.f64.i32(double 8.0)
      %exponent = extractvalue {double, i32} %parts, 1
      ret i32 %exponent
    }`;
    // 8 is 0.5 × 2⁴.
    for (const text of [`${namesake}\n${main}`, `${main}\n${namesake}`])
      expect(freestanding({ name: 'program.ll', text }).status).toBe(4);
  },
);

test('a missing main is named', () => {
  expect(() => freestanding(tinyc('int f() {}'))).toThrow("needs a function named 'main'");
});

test("a call that only legalising makes is linked, and the program's own maths does not disturb it", () => {
  const text = `define double @cos(double %x) { ret double %x }
    define x86_fp80 @ldexpl() { unreachable }
    define i32 @main(i32 %count) {
      %x = sitofp i32 %count to float
      %y = call float @llvm.cos.f32(float %x)
      %scaled = fmul float %y, -100.0
      %status = fptosi float %scaled to i32
      ret i32 %status
    }`;
  expect(freestanding({ name: 'a.ll', text }).status).toBe(Math.trunc(-100 * Math.cos(2)));
});
