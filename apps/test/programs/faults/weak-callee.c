// The body of a weak function says nothing about the one that is linked, which here uses every register it may.
// link-with: companions/greedy-callee.c
// > 7 2 3 4 5 6 7 8 9 2.5 3.5
#include <stdio.h>

static volatile long one = 1;

__attribute__((weak, noinline)) long replaced(void) { return 0; }

int main(void) {
  long a = one + 1, b = one + 2, c = one + 3, d = one + 4, e = one + 5, f = one + 6, g = one + 7, h = one + 8;
  double x = one + 1.5, y = one + 2.5;
  long result = replaced();
  printf("%ld %ld %ld %ld %ld %ld %ld %ld %ld %g %g\n", result, a, b, c, d, e, f, g, h, x, y);
  return 0;
}
