import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { cli, greeting, workshop } from './workshop.js';

test('run passes on arguments, output and exit status, and leaves nothing behind', () => {
  const shop = workshop({ 'my prog; $(x).LL': greeting });
  shop.env.TMPDIR = shop.folder;
  expect(shop.spillway('run', 'my prog; $(x).LL', '--', 'a', '-b')).toMatchObject({
    status: 3,
    stdout: 'hi 6\n',
    stderr: '',
  });
  expect(shop.list()).toEqual(['my prog; $(x).LL']);
});

test('a file named like an option for the linker stays a file', () => {
  const shop = workshop({ 'a.ll': greeting });
  shop.spillway('-c', 'a.ll', '-o', '@list.o');
  expect(shop.spillway('@list.o', '-o', '-out').stderr).toBe('');
  expect(shop.run('./-out').stdout).toBe('hi 2\n');
});

test.runIf(needs('nasm'))('standard input goes through nasm', () => {
  expect(workshop().run(process.execPath, [cli, 'run', '--assembler=nasm', '-'], greeting).stdout).toBe('hi 2\n');
});

const course = {
  'prog.ll': 'declare void @show(i64)\ndefine i64 @tigermain() {\ncall void @show(i64 42)\nret i64 0\n}',
  'runtime.c':
    '#include <stdio.h>\nlong tigermain(void);\nvoid show(long n) { printf("%ld\\n", n); }\nint main(void) { return tigermain(); }',
};

test('with no clang, cc compiles the C and a note says so; a whole program keeps what that object needs', () => {
  const shop = workshop(course);
  shop.keepOnly('cc', 'as', 'ld', 'nm');
  const { stdout, stderr } = shop.spillway('run', '-fwhole-program', 'prog.ll', 'runtime.c');
  expect([stdout, stderr]).toEqual(['42\n', 'spillway: note: no clang was found, so cc compiles runtime.c\n']);
});

describe.runIf(needs('clang', 'clang-19', 'make'))('C', () => {
  test.each(['clang', 'clang-19'])('beside IR, through %s', (clang) => {
    const shop = workshop(course);
    shop.env.SPILLWAY_CLANG = clang;
    expect(shop.spillway('-v', 'prog.ll', 'runtime.c', '-o', 'prog').stderr).toMatch(
      new RegExp(`/${clang} .*-emit-llvm`),
    );
    expect(shop.run('./prog').stdout).toBe('42\n');
  });

  test('is preprocessed by -E', () => {
    expect(workshop({ 'a.c': 'int x = N;' }).spillway('-E', '-P', '-DN=7', 'a.c').stdout.trim()).toBe('int x = 7;');
  });

  test('that we cannot compile is refused by name', () => {
    const { status, stderr } = workshop({ 'a.c': 'void f(void) { __asm__("nop"); }' }).spillway('-c', 'a.c');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^a\.c .*:\d+:\d+: error: .*inline assembly/)]);
  });

  test('make builds a project in parallel: archive, shared library, threads, static link, dependency files', () => {
    const shop = workshop({
      spillway: `#!/bin/sh\nexec "${process.execPath}" "${cli}" "$@"\n`,
      'include/count.h': 'extern _Thread_local int mine;\nint step(void);\nint count(int n);\n',
      'count.c': '#include "count.h"\n_Thread_local int mine;\nint step(void) { return 1; }\n',
      'loop.c': '#include "count.h"\nint count(int n) { while (n--) mine += step(); return mine; }\n',
      'main.c': `#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include "count.h"
static void *work(void *n) { return (void *)(long)count((int)(long)n); }
int main(int argc, char **argv) {
  pthread_t thread;
  void *counted;
  pthread_create(&thread, 0, work, (void *)(long)LIMIT);
  pthread_join(thread, &counted);
  printf("%ld %d %.0f\\n", (long)counted, mine, cbrt(27.0 * argc));
}\n`,
      'interpose.c': 'int step(void) { return 10; }\n',
      Makefile: `CFLAGS = -O1 -g -Wall -Wlogical-op -std=c11 -Iinclude -DLIMIT=5 -MD -MP -fPIC -pthread
all: dynamic static
libcount.so: count.o loop.o ; $(CC) -shared -Wl,-soname,$@ $^ -o $@
libcount.a: count.o loop.o ; ar rc $@ $^
dynamic: main.o interpose.o libcount.so ; $(CC) -pthread main.o interpose.o -L. -lcount -lm '-Wl,-rpath,$$ORIGIN' -o $@
static: main.o libcount.a ; $(CC) -static -pthread $^ -lm -o $@
`,
    });
    chmodSync(join(shop.folder, 'spillway'), 0o755);
    expect(shop.run('make', ['-j2', 'CC=./spillway'])).toMatchObject({ status: 0, stderr: '' });
    expect(shop.run('./static').stdout).toBe('5 0 3\n');
    expect(shop.run('./dynamic').stdout).toBe('50 0 3\n');
    expect(shop.read('loop.d')).toMatch(/^loop\.o: loop\.c include\/count\.h/);
  });
});

test('profiles accumulate, and a stale or damaged one is reported', () => {
  const shop = workshop({
    'a.ll': greeting,
    'b/a.ll': greeting.replace('  ret', '  br label %end\nend:\n  ret'),
    bad: 'nonsense',
  });
  shop.spillway('-fprofile-generate=counts', 'a.ll');
  shop.run('./a.out');
  const once = shop.read('counts');
  shop.run('./a.out');
  expect(shop.read('counts').length).toBeGreaterThan(once.length);
  expect(shop.spillway('run', '-fprofile-use=counts', 'a.ll')).toMatchObject({ stdout: 'hi 2\n', stderr: '' });
  expect(shop.spillway('-c', '-fprofile-use=counts', 'b/a.ll')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/warning: .*main/),
  });
  expect(shop.spillway('-c', '-fprofile-use=bad', 'a.ll')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^bad: error: /),
  });
});

test('a small compilation loads none of the modules that are slow to start', () => {
  const { run, read, env } = workshop({
    'hi.ll': greeting,
    'watch.cjs': `const before = process.moduleLoadList.length;
      process.on('exit', () => require('fs').writeFileSync('loaded', process.moduleLoadList.slice(before).join('\\n')));`,
  });
  env.NO_COLOR = undefined;
  expect(run(process.execPath, ['--require', './watch.cjs', cli, '-c', 'hi.ll']).status).toBe(0);
  expect(read('loaded')).toMatch(/\bvm$/m);
  expect(read('loaded')).not.toMatch(/ (stream|net|tty|perf_hooks|child_process|module|v8)$/m);
});
