// float, double and long double: arithmetic, comparisons with NaN, conversions, and the functions that are intrinsics.
// clang-flags: -fno-math-errno
#include <complex.h>
#include <math.h>

#include "test.h"

// A NaN's sign is not defined.
static OUT_OF_LINE void put(long double x) { x != x ? printf("nan ") : printf("%La ", x); }

#define OPERATIONS(T, name, s)                                                                                         \
  static OUT_OF_LINE void name(T a, T b) {                                                                             \
    put(a + b), put(a - b), put(a * b), put(a / b), put(-a), put(a * b + a), put(a < b ? a : b), put(a ? 0.1##s : b);  \
    put(fabs##s(a)), put(copysign##s(b, a)), put(sqrt##s(a)), put(floor##s(a)), put(ceil##s(a)), put(trunc##s(a));     \
    put(round##s(a)), put(rint##s(a)), put(fmin##s(a, b)), put(fmax##s(a, b)), put(fmod##s(a, b)), put(fma##s(a, b, a)); \
    put((float)a), put((double)a);                                                                                     \
    printf("\n%d%d%d%d%d%d%d%d ", a < b, a <= b, a > b, a >= b, a == b, a != b, isunordered(a, b), islessgreater(a, b)); \
    printf("%d%d%d%d%d %d", !!isnan(a), !!isinf(a), !!isfinite(a), !!isnormal(a), !!signbit(a), fpclassify(a));        \
    if (!(a >= b)) printf(" unordered or less");                                                                       \
    if (a > -100 && a < 100) printf(" %d %d %ld %ld", (signed char)a, (int)a, (long)a, lround##s(a));                  \
    if (a >= 0 && a < 4e9) printf(" %u", (unsigned)a);                                                                 \
    if (a >= 0 && a < 1.8e19) printf(" %lu", (unsigned long)a);                                                        \
    printf("\n");                                                                                                      \
  }                                                                                                                    \
  static OUT_OF_LINE void name##_from(long n) {                                                                        \
    put((T)n), put((T)(unsigned long)n), put((T)(int)n), put((T)(unsigned)n), put((T)(short)n), puts("");              \
  }

OPERATIONS(float, single, f)
OPERATIONS(double, twice, )
OPERATIONS(long double, extended, l)

typedef struct { long double x; } Boxed;

OUT_OF_LINE Boxed boxed(int a, Boxed b, double c, long double d) { return (Boxed){a + b.x * c - d}; }
OUT_OF_LINE long double complex turn(long double complex z, float complex by) { return z * by; }

static volatile long double samples[] = {2.5, -0.0, -7.75, 1e-40, 3e9, 1.1e19, 1 / 3.0L, NAN, INFINITY, 2.5};

int main(void) {
  for (int i = 0; i < COUNT(samples); i++) {
    long double a = samples[i], b = samples[(i + 9) % COUNT(samples)];
    single(a, b), twice(a, b), extended(a, b);
  }
  for (unsigned long n = HIDE(0x8000008000000401); n; n >>= 16) single_from(n), twice_from(n), extended_from(n);
  long double complex z = turn(samples[0] + I * samples[6], HIDE(2.0f) - I);
  put(creall(z)), put(cimagl(z)), put(boxed(1, (Boxed){samples[6]}, 3, samples[2]).x), put(__builtin_powi(samples[0], HIDE(3)));
  puts("");
  return 0;
}
