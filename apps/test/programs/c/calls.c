// Narrow, aggregate and variadic arguments and results; calls through pointers; and tail calls that must be jumps.
#include <stdarg.h>
#include <stdlib.h>

#include "test.h"

typedef struct { long a, b; } Pair;
typedef struct { double x; int n; } Mixed;
typedef struct { float x, y, z; } Triple;
typedef struct { long words[9]; } Large;
typedef struct { _Alignas(32) int n; } Aligned;

OUT_OF_LINE signed char narrow(signed char a, unsigned short b, _Bool c) { return c ? a - b : a; }
OUT_OF_LINE Pair swap(Pair p) { return (Pair){p.b, p.a}; }
OUT_OF_LINE Mixed mix(Mixed m, Triple t) { return (Mixed){m.x * t.z, m.n + t.y}; }
OUT_OF_LINE Triple spin(Triple t) { return (Triple){t.y, t.z, t.x}; }
OUT_OF_LINE Large grow(Large l, int by) { return l.words[by] += by, l; }
OUT_OF_LINE long aligned(int a, Large l, Aligned b) { return a + l.words[8] + b.n + HIDE((uintptr_t)&b) % 32; }

// Being static, this one gets `fastcc`.
static OUT_OF_LINE double many(int a, long b, char c, short d, int e, long f, char g, Pair h, float p, double q, float r,
                               double s, double t, double u, double v, double w, float x, double y) {
  return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h.b + p - q + r * s + t / u + v * w + x * y;
}

static OUT_OF_LINE void print_list(const char *kinds, va_list list) {
  for (; *kinds; kinds++) switch (*kinds) {
      case 'i': printf("%d ", va_arg(list, int)); break;
      case 'd': printf("%g ", va_arg(list, double)); break;
      case 'L': printf("%Lg ", va_arg(list, long double)); break;
      case 'm': printf("%d ", va_arg(list, Mixed).n); break;
      case 'l': printf("%ld ", va_arg(list, Large).words[3]); break;
    }
  puts("");
}

OUT_OF_LINE void print_twice(const char *kinds, ...) {
  va_list list, copy;
  va_start(list, kinds);
  va_copy(copy, list);
  print_list(kinds, list), print_list(kinds, copy);
  va_end(copy);
  va_end(list);
}

// Two million frames would overflow the stack, even at -O0. The last two arguments are on the stack, and change places.
typedef long Step(long left, long a, long b, long c, long d, long e, long f, long g);
Step odd;
Step *volatile after_odd;
OUT_OF_LINE long even(long left, long a, long b, long c, long d, long e, long f, long g) {
  if (left == 0) return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g;
  __attribute__((musttail)) return odd(left - 1, b, c, d, e, a + 1, g, f);
}
OUT_OF_LINE long odd(long left, long a, long b, long c, long d, long e, long f, long g) {
  __attribute__((musttail)) return after_odd(left - 1, a, b, c, d, e, f + 1, g);
}

static int descending(const void *a, const void *b) { return *(const int *)b - *(const int *)a; }

int main(void) {
  int one = HIDE(1), numbers[] = {3, 9, one, 4};
  Large large = {{1, 2, 3, 4, 5, 6, 7, 8, 9}};
  Mixed mixed = mix((Mixed){1.5, one}, spin((Triple){one, 2, 3}));
  SHOW(narrow(-one, 65535, one)), SHOW(swap((Pair){one, 2})), SHOW(mixed.x), SHOW(grow(grow(large, one), 8)), SHOW(large);
  SHOW(aligned(one, large, (Aligned){20}));
  for (int n = one; n < HIDE(3); n++)
    SHOW(many(n, n + 1, -n, n * 3, n, n, -n, (Pair){n, n}, n, n + 1, n, n + 2, n, n + 3, n, n + 4, n, n + 5));
  print_twice("idLmlidddddddddmiiiL", 1, 2.0, 3.0L, mixed, large, 4, .1, .2, .3, .4, .5, .6, .7, .8, .9, mixed, 5, 6, 7, 8.5L);
  HIDE(&printf)("%s %g\n", "through a pointer", 0.5);
  qsort(numbers, COUNT(numbers), sizeof *numbers, descending);
  show_bytes("sorted", numbers, sizeof numbers);
  after_odd = even;
  SHOW(even(2000002, 1, 2, 3, 4, 5, 6, 7));
  return 0;
}
