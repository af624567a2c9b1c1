// Plain loops that clang vectorises: reductions, masks, widening, saturation, strides and vectors of pointers.
#include "test.h"

enum { N = 75 };
uint8_t bytes[N], others[N];
int16_t halves[N];
int ints[N], results[N];
long longs[N];
float singles[N];
double doubles[N];
int *pointers[N];

#define LOOP(name, T, start, ...) OUT_OF_LINE T name(int n) { T r = start; for (int i = 0; i < n; i++) { __VA_ARGS__; } return r; }
LOOP(sum, int, 0, r += ints[i])
LOOP(product, unsigned, 1, r *= ints[i] | 1)
LOOP(least, int, 1 << 30, r = ints[i] < r ? ints[i] : r)
LOOP(greatest, uint8_t, 0, r = bytes[i] > r ? bytes[i] : r)
LOOP(parity, long, 0, r ^= longs[i] >> 3)
LOOP(count, long, 0, r += ints[i] > 0)
LOOP(any, int, 0, if (ints[i] == 77) r = 1)
LOOP(distance, int, 0, r += __builtin_abs(bytes[i] - others[i]))
LOOP(dot, int, 0, r += halves[i] * (int8_t)bytes[i])
LOOP(saturate, int, 0, int s = bytes[i] + others[i]; others[i] = s > 255 ? 255 : s)
LOOP(clamp, int, 0, bytes[i] = ints[i] < 0 ? 0 : ints[i] > 255 ? 255 : ints[i])
LOOP(average, int, 0, bytes[i] = (bytes[i] + others[i] + 1) >> 1)
LOOP(reverse, int, 0, results[i] = ints[n - 1 - i] / 3)
LOOP(conditional, int, 0, if (ints[i] & 4) results[i] += i)
LOOP(rotate, int, 0, results[i] = __builtin_rotateleft32(results[i], 5) + __builtin_popcount(ints[i]))
LOOP(pairs, int, 0, if (i < n / 2) results[i] += halves[2 * i] - halves[2 * i + 1])
LOOP(convert, int, 0, singles[i] = ints[i] * 0.25f; doubles[i] = singles[i] + (unsigned)results[i]; halves[i] = singles[i])
LOOP(choose, int, 0, doubles[i] = doubles[i] > 1e9 ? -doubles[i] : __builtin_fabs(singles[i]))
LOOP(point, int, 0, pointers[i] = results + i)
LOOP(advance, int, 0, pointers[i]++)

typedef struct { float x, y; } Point;
typedef struct { double x, y; } Wide;
OUT_OF_LINE Point middle(Point a, Point b) { return (Point){(a.x + b.x) / 2, (a.y + b.y) / 2}; }
OUT_OF_LINE void scale(Wide *w, Point p) { w->x = w->x * p.y + 1, w->y = w->y * p.x + 2; }

int main(void) {
  int n = HIDE(N);
  for (int i = 0; i < n; i++) {
    unsigned long random = (i + 1) * 0x9e3779b97f4a7c15;
    longs[i] = random, ints[i] = (long)random >> 53, halves[i] = random >> 20, bytes[i] = random >> 9, others[i] = random >> 40;
  }
  printf("%d %u %d %d %ld %ld %d %d %d\n", sum(n), product(n), least(n), greatest(n), parity(n), count(n), any(n), distance(n), dot(n));
  saturate(n), clamp(n), average(n), reverse(n), conditional(n), rotate(n), pairs(n), convert(n), choose(n), point(n), advance(n);
  show_bytes("bytes", bytes, sizeof bytes), show_bytes("halves", halves, sizeof halves);
  show_bytes("results", results, sizeof results), show_bytes("doubles", doubles, sizeof doubles);
  printf("%td %td\n", pointers[0] - results, pointers[n - 1] - results);
  Wide wide = {HIDE(3), 4};
  scale(&wide, middle((Point){1, HIDE(2)}, (Point){4, 9}));
  SHOW(wide);
  return 0;
}
