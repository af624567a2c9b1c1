import { describe, expect, test } from 'vitest';
import { cli, greeting, workshop } from './workshop.js';

test.each([
  [['--aloc=irc', 'a.ll'], "did you mean '--alloc'?"],
  [['--alloc=brigs', 'a.ll'], "did you mean 'briggs'?"],
  [['-fwhole-progam', 'a.ll'], "did you mean '-fwhole-program'?"],
  [['--emit=livenes', 'a.ll'], "did you mean 'liveness'?"],
  [['--disable=isel', 'a.ll'], "unknown pass 'isel'"],
  [['--regs=few', 'a.ll'], 'whole number'],
  [['-fprofile-use', 'a.ll'], 'needs a value'],
  [['a.ll', '-o'], 'needs a value'],
  [['-c', 'a.ll', 'a.ll', '-o', 'x.o'], 'one for each input'],
  [[], 'no input files'],
])('%j is bad usage', (args, message) => {
  const { status, stderr } = workshop({ 'a.ll': greeting }).spillway(...args);
  expect(stderr).toContain(message);
  expect(status).toBe(2);
});

describe('bad input', () => {
  test('is shown at its place, and the old output stays', () => {
    const shop = workshop({ 'bad.ll': 'define i32 @main() {\n  ret i32 %missing\n}\n', out: 'old' });
    const { status, stderr } = shop.spillway('bad.ll', '-o', 'out');
    expect(stderr).toMatch(/^bad\.ll:2:11: error: .*%missing.*\n {2}ret i32 %missing\n {10}\^\n$/);
    expect(status).toBe(1);
    expect([shop.read('out'), shop.list()]).toEqual(['old', ['bad.ll', 'out']]);
  });

  test('to the linker leaves the old output too', () => {
    const shop = workshop({
      'a.ll': 'declare void @absent()\ndefine i32 @main() {\ncall void @absent()\nret i32 0\n}',
      out: 'old',
    });
    const { status, stderr } = shop.spillway('a.ll', '-o', 'out');
    expect([status, stderr]).toEqual([1, expect.stringContaining('absent')]);
    expect([shop.read('out'), shop.list()]).toEqual(['old', ['a.ll', 'out']]);
  });

  test.each([
    [['none.ll'], 'cannot read none.ll: no such file or directory'],
    [['-c', 'a.ll', '-o', 'none/a.o'], 'cannot write none/a.o: no such file or directory'],
    [['-S', 'a.ll', '-o', './a.ll'], 'the output would overwrite the input ./a.ll'],
  ])('%j is one plain line', (args, message) => {
    const { status, stderr } = workshop({ 'a.ll': greeting }).spillway(...args);
    expect([status, stderr]).toEqual([1, `spillway: error: ${message}\n`]);
  });
});

test.each([
  [['a.ll'], /cc is not on PATH.*install gcc/],
  [['-c', '--assembler=nasm', 'a.ll'], /nasm is not on PATH.*apt install nasm/],
  [['-S', 'a.c'], /clang.*apt install clang/],
])('%j names the tool that is missing', (args, message) => {
  const shop = workshop({ 'a.ll': greeting, 'a.c': 'int x;' });
  shop.keepOnly();
  expect(shop.spillway(...args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test('on another system it compiles, and says why it cannot link', () => {
  const shop = workshop({
    'a.ll': greeting,
    'mac.cjs': "Object.defineProperty(process, 'platform', { value: 'darwin' });",
  });
  const onMac = (...args: string[]) => shop.run(process.execPath, ['-r', './mac.cjs', cli, ...args]);
  expect(onMac('-c', 'a.ll').status).toBe(0);
  expect(onMac('a.ll')).toMatchObject({ status: 1, stderr: expect.stringContaining('x86-64 Linux') });
});

test('a closed pipe ends it quietly', () => {
  const many = Array.from({ length: 1500 }, (_, index) => `define i32 @f${index}() {\nret i32 ${index}\n}`).join('\n');
  const script = 'set -o pipefail; "$0" "$1" -S many.ll -o - | head -c 1';
  expect(workshop({ 'many.ll': many }).run('bash', ['-c', script, process.execPath, cli])).toMatchObject({
    status: 0,
    stderr: '',
  });
});

test('colour is for a terminal only, and not under NO_COLOR', () => {
  const shop = workshop();
  Object.assign(shop.env, { TERM: 'xterm', NO_COLOR: undefined, NODE: process.execPath, CLI: cli });
  const onTerminal = () => shop.run('script', ['-qc', '"$NODE" "$CLI" none.ll', '/dev/null']).stdout;
  expect(onTerminal()).toContain('\x1b[31m');
  shop.env.NO_COLOR = '1';
  expect(onTerminal()).toContain('spillway: error: cannot read');
});
