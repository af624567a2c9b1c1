// Byte operands in rsi, rdi, rbp and the rest. Without a REX prefix the first three would mean dh, bh and ch.
// clang-flags: -fno-slp-vectorize
#include <stdio.h>

#define OUT_OF_LINE __attribute__((noinline))

unsigned char bytes[16];

OUT_OF_LINE void store(char a, char b) { bytes[0] = a, bytes[1] = b; }
OUT_OF_LINE void update(char a, char b) { bytes[2] += a, bytes[3] ^= b; }
OUT_OF_LINE int less(long a, long b) { return (signed char)a < (signed char)b; }
OUT_OF_LINE long extend(long a, long b) { return (signed char)a * 1000L + (unsigned char)b; }
OUT_OF_LINE int tested(int a, int b) { return a & 0x40 ? 1 : b & 0x80 ? 2 : 3; }
OUT_OF_LINE int divided(unsigned char a, unsigned char b) { return (unsigned char)(a / b) * 256 + (unsigned char)(a % b); }
OUT_OF_LINE int flags(_Bool a, _Bool b) { return a * 2 + b; }
OUT_OF_LINE int compared(int a, int b) { return flags(a < b, a > 7); }

#define EACH(do) do(0) do(1) do(2) do(3) do(4) do(5) do(6) do(7) do(8) do(9) do(10) do(11) do(12) do(13)
#define LOAD(n) unsigned char b##n = from[n];
#define STEP(n) b##n += last + (b##n > last); last = b##n; from[n] = last;

OUT_OF_LINE void everywhere(volatile unsigned char *from, int rounds) {
  unsigned char last = 1;
  EACH(LOAD)
  while (rounds--) {
    EACH(STEP)
  }
}

int main(void) {
  static volatile long a = 0x1234a5, b = 0x56781b;
  store(a, b);
  update(a, b);
  printf("%d %ld %d %d %d\n", less(a, b), extend(a, b), tested(a, b), divided(a, b), compared(a, b));
  everywhere(bytes, b & 7);
  for (int i = 0; i < 16; i++) printf("%02x%c", bytes[i], i < 15 ? ' ' : '\n');
  return 0;
}
