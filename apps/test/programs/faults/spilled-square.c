// x = x * x, and its kin, with more values alive than there are registers.
// clang-flags: -fno-slp-vectorize
#include <stdio.h>

#define EACH(do) do(0) do(1) do(2) do(3) do(4) do(5) do(6) do(7) do(8) do(9) do(10) do(11) do(12) do(13) do(14) do(15) do(16)
#define DEFINE(n) unsigned long x##n = seed + 2 * n; double y##n = 1 + seed / (99.0 + n);
#define SQUARE(n) x##n = x##n * x##n; x##n += x##n + n; x##n ^= x##n >> (x##n & 31); y##n = y##n * y##n;
#define PRINT(n) printf("%lx %a\n", x##n, y##n);

static volatile unsigned long seed = 3;

int main(void) {
  EACH(DEFINE)
  for (unsigned long round = 0; round < seed; round++) {
    EACH(SQUARE)
  }
  EACH(PRINT)
  return 0;
}
