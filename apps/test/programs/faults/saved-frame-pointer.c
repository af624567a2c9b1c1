// Internal functions that want every register are called from one that needs rbp for its frame, and from the C
// library. Whatever conventions they are given, rbp and the other callee-saved registers must come back.
#include <stdio.h>
#include <stdlib.h>

#define EACH(do) do(0) do(1) do(2) do(3) do(4) do(5) do(6) do(7) do(8) do(9) do(10) do(11) do(12) do(13) do(14)
#define LOAD(n) unsigned long x##n = seed + n;
#define STEP(n) x##n = x##n * 3 + key, key ^= x##n >> 3;

static volatile unsigned long seed = 5;

__attribute__((noinline)) static unsigned long hungry(unsigned long key) {
  EACH(LOAD)
  for (unsigned long round = seed; round > 0; round--) {
    EACH(STEP)
  }
  return key;
}

__attribute__((noinline)) static unsigned long modest(unsigned long key) { return hungry(key) % 1000; }

static int compare(const void *a, const void *b) { return (int)modest(*(long *)a) - (int)modest(*(long *)b); }

int main(void) {
  int count = seed * 2;
  long keys[count];
  for (int i = 0; i < count; i++) keys[i] = modest(i);
  qsort(keys, count, sizeof *keys, compare);
  for (int i = 0; i < count; i++) printf("%ld %lu\n", keys[i], modest(keys[i]));
  return 0;
}
