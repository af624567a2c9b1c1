// Functions with conventions of their own, among callers that count on System V: a callback, a frame pointer, longjmp.
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#define PRIVATE static __attribute__((noinline))

static volatile unsigned long seed = 12345;
static jmp_buf escape;

PRIVATE unsigned long shifted(unsigned long x, unsigned count) { return x << (count & 15); }
PRIVATE unsigned long remainder_of(unsigned long divisor, unsigned long x) { return x % (divisor | 1); }

// Needs every register.
PRIVATE unsigned long crowded(unsigned long a, unsigned long b, unsigned long c, unsigned long d, unsigned long e,
                              unsigned long f, unsigned long g, unsigned long h, unsigned long i, unsigned long j) {
  unsigned long k = seed, l = seed, m = seed, n = seed;
  for (unsigned turn = seed & 1; turn < 3; turn++) {
    a += b * n, b ^= c, c += d, d ^= e, e += f, f ^= g, g += h;
    h ^= i, i += j, j ^= k, k += l, l ^= m, m += n, n ^= a;
  }
  return a ^ b ^ c ^ d ^ e ^ f ^ g ^ h ^ i ^ j ^ k ^ l ^ m ^ n;
}

PRIVATE unsigned long spread(unsigned long x) { return crowded(x, x + 1, x + 2, x + 3, x + 4, x + 5, x + 6, x + 7, x + 8, x + 9) + 1; }
PRIVATE unsigned long handed_on(unsigned long x) { return x & 1 ? spread(x * 3) : shifted(x, x >> 1); }

PRIVATE unsigned long odd(unsigned long n, unsigned long x);
PRIVATE unsigned long even(unsigned long n, unsigned long x) { return n == 0 ? x : odd(n - 1, shifted(x, n)) * 3 ^ x; }
PRIVATE unsigned long odd(unsigned long n, unsigned long x) { return n == 0 ? ~x : even(n - 1, x + n) * 5 ^ n; }

PRIVATE unsigned long with_frame_pointer(unsigned count) {
  volatile unsigned long values[count];
  for (unsigned i = 0; i < count; i++) values[i] = spread(i);
  return values[0] ^ values[count - 1];
}

PRIVATE unsigned long checked(unsigned long x) {
  if (x == seed) longjmp(escape, 1);
  return x * 7;
}

static int by_hash(const void *a, const void *b) {
  unsigned long x = spread(*(const unsigned long *)a), y = spread(*(const unsigned long *)b);
  return (x > y) - (x < y);
}

int main(void) {
  unsigned long hash = even(seed & 5, seed), values[4];
  hash += with_frame_pointer(seed & 3);
  for (unsigned i = 0; i < 4; i++) values[i] = hash += handed_on(seed + i) + remainder_of(seed, hash) + checked(i);
  qsort(values, 4, sizeof *values, by_hash);
  printf("%lx %lx %lx\n", hash, values[0], values[3]);
  if (setjmp(escape) == 0) printf("%lx\n", checked(seed));
  printf("%lx\n", spread(seed));
}
