// Vector types written by hand, from 64 bits to 32 doubles, in arithmetic and as arguments.
// clang-flags: -Wno-psabi
#include "test.h"

#define VECTOR(name, T, lanes) typedef T name __attribute__((vector_size(sizeof(T) * lanes)));
VECTOR(u8x16, uint8_t, 16) VECTOR(i8x16, int8_t, 16) VECTOR(i16x8, int16_t, 8) VECTOR(u16x4, uint16_t, 4)
VECTOR(i32x4, int32_t, 4) VECTOR(u32x8, uint32_t, 8) VECTOR(i64x2, int64_t, 2) VECTOR(u8x4, uint8_t, 4)
VECTOR(f32x2, float, 2) VECTOR(f32x4, float, 4) VECTOR(f64x2, double, 2) VECTOR(f64x4, double, 4) VECTOR(f64x32, double, 32)

#define FILL(V, first, step) ({ V v = {0}; for (int i = 0; i < sizeof v / sizeof v[0]; i++) v[i] = HIDE(first) + i * step; v; })

#define ANY(V) SHOW(a + b), SHOW(a - b), SHOW(a * b), SHOW(a / b), SHOW(-a), SHOW(a < b), SHOW(a == b), SHOW(a >= b)
#define INTEGERS(V)                                                                                      \
  OUT_OF_LINE V on_##V(V a, V b) {                                                                       \
    ANY(V), SHOW(a % 7), SHOW(a & ~b), SHOW(a >> 3), SHOW(b << 2), SHOW(a >> (b & 7));                   \
    SHOW(__builtin_elementwise_min(a, b)), SHOW(__builtin_reduce_max(a)), SHOW(__builtin_reduce_xor(b)); \
    return a[HIDE(1)] = b[HIDE(0)], a;                                                                   \
  }
#define FLOATS(V) OUT_OF_LINE V on_##V(V a, V b) { return ANY(V), __builtin_elementwise_abs(a) * b + 1; }

INTEGERS(u8x16) INTEGERS(i8x16) INTEGERS(i16x8) INTEGERS(u16x4) INTEGERS(i32x4) INTEGERS(u32x8) INTEGERS(i64x2)
FLOATS(f32x2) FLOATS(f32x4) FLOATS(f64x2) FLOATS(f64x4)

OUT_OF_LINE f64x32 widest(f64x32 a, f64x32 b) { return a * b - a; }

OUT_OF_LINE void rearrange(i32x4 a, f32x4 x, u8x16 bytes) {
  SHOW(__builtin_shufflevector(a, -a, 3, 4, 1, 6)), SHOW(__builtin_shufflevector(x, x, 2, 0));
  SHOW(__builtin_shufflevector(bytes, ~bytes, 0, 16, 1, 17, 2, 18, 3, 19, 15, 14, 13, 12, 7, 7, 7, 7));
  SHOW(__builtin_convertvector(a, f32x4)), SHOW(__builtin_convertvector(x, i32x4)), SHOW(__builtin_convertvector(x, f64x4));
  SHOW(__builtin_convertvector(a, u16x4)), SHOW(__builtin_convertvector(__builtin_convertvector(a, u8x4), f32x4));
  SHOW((i64x2)x), SHOW((__int128)bytes >> 8);
}

#define TRY(V) SHOW(on_##V(FILL(V, -11, 6), FILL(V, 1, 2)))

int main(void) {
  TRY(u8x16), TRY(i8x16), TRY(i16x8), TRY(u16x4), TRY(i32x4), TRY(u32x8), TRY(i64x2);
  TRY(f32x2), TRY(f32x4), TRY(f64x2), TRY(f64x4);
  SHOW(widest(FILL(f64x32, 1, 0.5), FILL(f64x32, -3, 2)));
  rearrange(FILL(i32x4, -70000, 50001), FILL(f32x4, -2.5, 1.75), FILL(u8x16, 3, 17));
  return 0;
}
