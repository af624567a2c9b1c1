// Odd widths from bit-fields, small structs and _BitInt; and integers of 128 bits and more.
// clang-flags: -fwrapv
#include "test.h"

typedef unsigned __int128 u128;
typedef struct { char bytes[3]; } Three;
typedef struct { char bytes[5]; } Five;
typedef struct { short halves[3]; } Six;
typedef struct __attribute__((packed)) { long a : 33, b : 39; } Bits72;
typedef struct __attribute__((packed)) { unsigned long a : 7, b : 60; long c : 53; } Bits120;

OUT_OF_LINE Three turn3(Three x) { return (Three){{x.bytes[2], x.bytes[0], x.bytes[1]}}; }
OUT_OF_LINE Five turn5(Five x) { return x.bytes[4] += x.bytes[0], x; }
OUT_OF_LINE Six turn6(Six x) { return x.halves[2] -= x.halves[1], x; }
OUT_OF_LINE void bump(Bits72 *p, Bits120 *q) { p->a += q->c, p->b *= -3, q->b ^= p->b, q->c >>= q->a++; }

#define OF_WIDTH(sign, bits)                                                                                \
  ({                                                                                                        \
    sign _BitInt(bits) x = a, y = b | 1, big = x * x + y;                                                   \
    show_bytes(#sign #bits, (u128[]){big, big / y, big % 1000, big >> by % bits, x < y}, 80); \
  })

static OUT_OF_LINE void on_128(u128 a, u128 b, int by) {
  __int128 s = a, t = b;
  show_bytes("sums", (u128[]){a + b, a - b, a * b, -a, a & ~b}, 80);
  show_bytes("quotients", (u128[]){a / b, a % b, s / t, s % t, a / 10}, 80);
  show_bytes("shifts", (u128[]){a << by, a >> by, s >> by, a << 64, s >> 100}, 80);
  printf("%d%d%d%d %a %a %La\n", a < b, s < t, a == b, s >= 0, (double)s, (float)(a >> 1), (long double)s);
  SHOW((__int128)((double)s / 3));
  u128 product;
  printf("%d %d\n", __builtin_mul_overflow(a, b, &product), __builtin_add_overflow(s, t, &s));
}

#if __clang_major__ >= 16
static OUT_OF_LINE void beyond_128(u128 a, u128 b, int by) {
  unsigned _BitInt(256) x = (unsigned _BitInt(256))a * b + (a >> 3);
  _BitInt(200) y = x;
  show_bytes("256", (u128[]){x >> 128, x << by >> 100, x / b, y >> (by + 60), y < 0}, 80);
}
#else
#define beyond_128(...) (void)0
#endif

int main(void) {
  SHOW(turn3((Three){{HIDE(1), 2, 3}})), SHOW(turn5((Five){{HIDE(1), 2, 3, 4, 5}})), SHOW(turn6((Six){{HIDE(1), 2, 3}}));
  Bits72 p = {HIDE(-5), 1L << 35};
  Bits120 q = {3, HIDE(1L << 59), -123456789012};
  bump(&p, &q);
  SHOW(p), SHOW(q);
  for (int by = HIDE(0); by < 128; by += 32) {
    u128 a = ((u128)0xfedcba9876543210 << 64 | 0x8000000000000001) >> by / 2, b = (u128)HIDE(0x1234567) << by;
    on_128(a, b, by + by / 64), beyond_128(a, b, by);
    OF_WIDTH(unsigned, 24), OF_WIDTH(unsigned, 33), OF_WIDTH(unsigned, 72), OF_WIDTH(unsigned, 120);
    OF_WIDTH(signed, 40), OF_WIDTH(signed, 100);
  }
  return 0;
}
