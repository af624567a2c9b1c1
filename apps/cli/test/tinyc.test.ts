import { join } from 'node:path';
import { needs, root } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { workshop } from './workshop.js';

const tour = join(root, 'apps/test/programs/cases/tour.tc');
const TOUR = '24000000000\n1 12000000000 -56\n2 -1 102\n3.50 3 pal\n';

describe.runIf(needs('gcc', 'nasm', 'ld'))('the tour', () => {
  test.each(['builtin', 'nasm'])('holds hosted and freestanding through the %s assembler', (assembler) => {
    const shop = workshop();
    for (const flags of [[], ['--freestanding']]) {
      expect(shop.spillway('run', '--check', `--assembler=${assembler}`, ...flags, tour).stdout).toBe(TOUR);
    }
  });

  test('is the same program from -S --freestanding, nasm and ld', () => {
    const shop = workshop();
    shop.spillway('-S', '--freestanding', tour);
    expect(shop.run('nasm', ['-f', 'elf64', 'tour.asm']).stderr).toBe('');
    expect(shop.run('ld', ['tour.o', '-o', 'tour']).stderr).toBe('');
    expect(shop.run('./tour').stdout).toBe(TOUR);
  });
});

test('several errors are shown at once, each with its line and a caret', () => {
  const shop = workshop({ 'WRONG.TC': 'int main() {\n  char *p = 1;\n  return q;\n}\n' });
  const { status, stderr } = shop.spillway('-c', 'WRONG.TC');
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /WRONG.TC:2:13: error: .*\n {2}char \*p = 1;\n {12}\^\nWRONG.TC:3:10: error: 'q' is not declared/,
  );
  expect(shop.list()).toEqual(['WRONG.TC']);
});

test('what the freestanding runtime lacks is named where it is used', () => {
  const shop = workshop({ 'a.tc': 'double erf(double);\nint main(int n) { return erf(n); }\n' });
  const { status, stderr } = shop.spillway('--freestanding', 'a.tc');
  expect(status).toBe(1);
  expect(stderr).toContain("a.tc:2:26: error: 'erf' is not defined");
  expect(shop.list()).toEqual(['a.tc']);
});

test.runIf(needs('gcc'))('a freestanding program accumulates the same profile as a hosted one', () => {
  const shop = workshop();
  const queens = join(root, 'examples/queens.tc');
  for (const [file, ...flags] of [['hosted'], ['bare', '--freestanding']]) {
    shop.spillway(`-fprofile-generate=${file}`, ...flags, queens);
    for (const size of ['6', '7']) expect(shop.run('./a.out', [size]).status).toBe(0);
  }
  expect(shop.run('cmp', ['hosted', 'bare']).status).toBe(0);
  expect(shop.spillway('run', '--freestanding', '-fprofile-use=bare', queens)).toMatchObject({
    stdout: '8 queens: 92 solutions\n',
    stderr: '',
  });
});

test.runIf(needs('clang')).each(['-O0', '-O2'])('freestanding C may include the usual headers at %s', (level) => {
  const shop = workshop({
    'a.c': `#include <stdio.h>
      #include <stdlib.h>
      int main(int count, char **words) { putchar('a'); return atoi(words[1]) + getchar(); }`,
  });
  expect(shop.spillway('--freestanding', level, 'a.c').stderr).toBe('');
  expect(shop.run('./a.out', ['7'], '!')).toMatchObject({ stdout: 'a', status: 7 + '!'.charCodeAt(0) });
});
