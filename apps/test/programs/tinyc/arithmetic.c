// What the code generator leaves to libgcc and libm, and what runs before and after main.
#include <math.h>
int printf(const char *, ...);
typedef unsigned __int128 u128;

static unsigned long state = 1;
static unsigned long next(void) {
  state = state * 6364136223846793005 + 1442695040888963407;
  return state ^ state >> 32;
}
static u128 wide(void) {
  u128 high = next(), bits = high << 64 | next();
  if (next() % 2) bits &= ~(u128)0 << next() % 128;
  return bits >> next() % 128;
}
static void show(const void *value, int size) {
  while (size--) printf("%02x", ((const unsigned char *)value)[size]);
  printf(" ");
}
#define SHOW(value) { __typeof__(value) held = (value); if (held != held) printf("nan "); else show(&held, sizeof held); }
#define SHOW_LONG(value) { long double held = (value); if (held != held) printf("nan "); else show(&held, 10); }

#define MATHS(T, s, show) { \
    T x = a, y = b; \
    show(floor##s(x)) show(ceil##s(x)) show(trunc##s(x)) show(round##s(x)) show(rint##s(x)) show(nearbyint##s(x)) \
    show(fmod##s(x, y)) show(ldexp##s(x, power)) show(fabs##s(x)) show(sqrt##s(x)) show(copysign##s(x, y)) \
    show(__builtin_powi##s(x, power % 9)) \
    if (x != y) { show(fmin##s(x, y)) show(fmax##s(x, y)) } \
    if (fabs##s(x) < 1e18) { SHOW(lround##s(x)) SHOW(llrint##s(x)) } \
  }

_Thread_local int order = 5;
__attribute__((constructor(200))) static void second(void) { order = order * 10 + 2; }
__attribute__((constructor(150))) static void first(void) { order = order * 10 + 1; }
__attribute__((destructor(150))) static void last(void) { printf("last\n"); }
__attribute__((destructor)) static void earlier(void) { printf("earlier %d\n", order); }

int main(void) {
  for (int i = 0; i < 1000; i++) {
    u128 a = wide(), b = wide() | (u128)1 << next() % 64;
    __int128 c = next() % 2 ? a : -a, d = next() % 2 ? b : -b;
    SHOW(a / b) SHOW(a % b) SHOW(c / d) SHOW(c % d)
    SHOW((float)a) SHOW((double)a) SHOW_LONG(a) SHOW((float)c) SHOW((double)c) SHOW_LONG(c)
    printf("\n");
  }
  static const long double samples[] = {
    0, -0.0, 0.3, -0.7, 0.5, -0.5, 1.5, 2.5, -2.5, 0.49999999999999994, 8388607.5, 4503599627370495.5, 4503599627370497.0,
    9223372036854775807.5L, 1e30, -1e300, 1e4000L, 1e-40, 5e-324, 1e-4940L, INFINITY, NAN,
  };
  static const int powers[] = {0, 3, -3, -140, 1100, -1074, -16400, 32000, -32000, 2147483647, -2147483647};
  for (int i = 0; i < 22; i++) for (int j = 0; j < 22; j++) {
    long double a = samples[i], b = samples[j];
    int power = powers[j % 11];
    MATHS(float, f, SHOW) MATHS(double, , SHOW) MATHS(long double, l, SHOW_LONG)
    printf("\n");
  }
  return 0;
}
