import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { shapes } from '../src/bench/shapes.js';
import { inScratchFolder } from '../src/paths.js';
import { readProgram } from '../src/run/program.js';
import { runProgram } from '../src/run/run-program.js';
import { spillway } from './built.js';

function faultsOf(name, text, matrix) {
  return inScratchFolder((folder) => {
    writeFileSync(join(folder, name), text);
    return runProgram(spillway, readProgram(join(folder, name)), matrix);
  });
}

// These check only the result. `bench scale` measures how time and memory grow.
describe.runIf(needs('gcc'))('programs that are huge in one direction', () => {
  test.each(shapes)('$name, $size of them', ({ size, write }) => {
    const { text, expected } = write(size);
    expect(faultsOf('huge.ll', `; > ${expected}${text}`, [{ level: 0 }, { level: 2 }])).toEqual([]);
  });
});

// Not under programs/, where a whole matrix of runs would each probe 2 GiB of stack.
const hugeFrame = `// > 1 2 3 4 5 6 7
#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>
enum { SIZE = 1100 << 20 };
__attribute__((noinline)) void mark(volatile char *bytes, long size, int with) {
  bytes[0] = with, bytes[size - 1] = with + 1;
}
__attribute__((noinline)) void huge(int a, int b, int c, int d, int e, int f, int on_stack) {
  char first[SIZE], small[9], second[SIZE];
  mark(first, SIZE, a), mark(small, 9, c), mark(second, SIZE, e);
  printf("%d %d %d %d %d %d %d\\n", first[0], first[SIZE - 1], small[0], small[8], second[0], second[SIZE - 1], on_stack);
}
static void *start(void *nothing) { return huge(1, 2, 3, 4, 5, 6, 7), nothing; }
int main(void) {
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  long size = 2300L << 20;
  void *stack = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  madvise(stack, size, MADV_HUGEPAGE); // or each probe is a page fault
  pthread_attr_setstack(&attributes, stack, size);
  return pthread_create(&thread, &attributes, start, NULL) || pthread_join(thread, NULL);
}`;

test.runIf(needs('gcc', 'clang-19'))('offsets in a frame of over 2 GiB do not wrap', () => {
  expect(faultsOf('frame.c', hugeFrame, [{ level: 2 }])).toEqual([]);
});
