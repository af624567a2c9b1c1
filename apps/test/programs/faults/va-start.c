// va_start after named parameters that use registers of both classes, and the stack.
// > 1 2.5 3.5 | 10 0.5 11 1.5 12 2.5 13 3.5 14 4.5 15 5.5 16 6.5
// > 6 7.5 | 10 0.5 11 1.5 12 2.5 13 3.5 14 4.5 15 5.5 16 6.5
// > 7 9 | 10 0.5 11 1.5 12 2.5 13 3.5 14 4.5 15 5.5 16 6.5
#include <stdarg.h>
#include <stdio.h>

#define OUT_OF_LINE __attribute__((noinline))
#define PAIRS 10L, 0.5, 11L, 1.5, 12L, 2.5, 13L, 3.5, 14L, 4.5, 15L, 5.5, 16L, 6.5
#define PRINT_PAIRS_AFTER(last)                                    \
  va_list list;                                                    \
  va_start(list, last);                                            \
  for (int i = 0; i < 7; i++) {                                    \
    printf(" %ld", va_arg(list, long));                            \
    printf(" %g%s", va_arg(list, double), i < 6 ? "" : "\n");      \
  }                                                                \
  va_end(list)

typedef struct { long count; double weight; } Mixed;
typedef struct { long words[3]; } Large;

OUT_OF_LINE void after_registers(Mixed mixed, double last, ...) {
  printf("%ld %g %g |", mixed.count, mixed.weight, last);
  PRINT_PAIRS_AFTER(last);
}

OUT_OF_LINE void after_memory(Large large, long double last, ...) {
  printf("%ld %Lg |", large.words[2], last);
  PRINT_PAIRS_AFTER(last);
}

OUT_OF_LINE void after_overflow(int a, int b, int c, int d, int e, int f, int g, double p, double q, double r, double s,
                                double t, double u, double v, double w, double last, ...) {
  printf("%d %g |", g, last);
  PRINT_PAIRS_AFTER(last);
}

int main(void) {
  after_registers((Mixed){1, 2.5}, 3.5, PAIRS);
  after_memory((Large){{4, 5, 6}}, 7.5L, PAIRS);
  after_overflow(1, 2, 3, 4, 5, 6, 7, 1, 2, 3, 4, 5, 6, 7, 8, 9, PAIRS);
  return 0;
}
