// Arithmetic at each ordinary width, with variables and with the constants that have quicker forms.
#include "test.h"

#define BY_CONSTANT(T, k) sum = sum * 31 + (T)(a / (T)(k)) + 7 * (uint64_t)(T)(a % (T)(k)) + (T)((uint64_t)a * (k));
#define OPERATIONS(T)                                                                                              \
  static OUT_OF_LINE void on_##T(T a, T b) {                                                                       \
    uint64_t sum = 0;                                                                                              \
    int by = b & (sizeof(T) * 8 - 1);                                                                              \
    BY_CONSTANT(T, 2) BY_CONSTANT(T, 3) BY_CONSTANT(T, 7) BY_CONSTANT(T, 10) BY_CONSTANT(T, 64) BY_CONSTANT(T, -5) \
    BY_CONSTANT(T, -8) BY_CONSTANT(T, 641) BY_CONSTANT(T, 0x80000021L)                                             \
    printf(#T " %lx %lx %lx %lx %lx %d%d%d %lx\n", sum, (long)(T)(a / b), (long)(T)(a % b), (long)(T)(a >> by),    \
           (long)(T)((uint64_t)a << by), a < b, a >= 100, a == b, (long)(a > b ? a & ~b : a | b));                 \
  }

OPERATIONS(int8_t) OPERATIONS(uint8_t) OPERATIONS(int16_t) OPERATIONS(uint16_t)
OPERATIONS(int32_t) OPERATIONS(uint32_t) OPERATIONS(int64_t) OPERATIONS(uint64_t)

static volatile long samples[] = {1, -2, 127, 0x8081, 0x7fffffff, -0x7fffffffffffff80, 0x123456789abcdef0};

int main(void) {
  for (int i = 0; i < COUNT(samples); i++) {
    long a = samples[i], b = samples[(i + 1) % COUNT(samples)] ^ 4;
    on_int8_t(a, b), on_uint8_t(a, b), on_int16_t(a, b), on_uint16_t(a, b);
    on_int32_t(a, b), on_uint32_t(a, b), on_int64_t(a, b), on_uint64_t(a, b);
  }
  return 0;
}
