// The built-in functions that become intrinsics. Those on floats are in floats.c.
#include <signal.h>
#include <stdlib.h>

#include "test.h"

#define CHECKED(op, T) ({ T result; int over = __builtin_##op##_overflow((T)a, (T)b, &result); printf(" %d:%lx", over, (long)result); })
#define CHECKED_ALL(T) CHECKED(add, T), CHECKED(sub, T), CHECKED(mul, T)
#define CLAMP(x, low, high) ((x) < (low) ? (low) : (x) > (high) ? (high) : (x))

static OUT_OF_LINE void bits(uint64_t a, uint64_t b) {
  SHOW(__builtin_bswap16(a)), SHOW(__builtin_bswap32(a)), SHOW(__builtin_bswap64(a));
  SHOW(__builtin_bitreverse8(a)), SHOW(__builtin_bitreverse32(a)), SHOW(__builtin_bitreverse64(a));
  SHOW(__builtin_rotateleft8(a, b)), SHOW(__builtin_rotateright16(a, b)), SHOW(__builtin_rotateleft32(a, 7));
  SHOW(__builtin_rotateright64(a, b)), SHOW(a << 13 | b >> 51);
  printf("%d %d %d %d %d %d %d %d\n", (int)a ? __builtin_clz(a) : 32, a ? __builtin_clzl(a) : 64, a ? __builtin_ctzl(a) : 64,
         __builtin_ffs(a), __builtin_popcount(a), __builtin_popcountl(a), __builtin_parityl(a), __builtin_clrsbl(a));
}

static OUT_OF_LINE void limits(int64_t a, int64_t b) {
  CHECKED_ALL(int8_t), CHECKED_ALL(uint8_t), CHECKED_ALL(int16_t), CHECKED_ALL(int), CHECKED_ALL(unsigned);
  CHECKED_ALL(int64_t), CHECKED_ALL(uint64_t);
  size_t size;
  printf(" %d\n", __builtin_mul_overflow(a, (unsigned)b, &size));
  unsigned x = a, y = b;
  printf("%x %x %x %x %lx %lx %x %lx\n", x + y < x ? -1u : x + y, x > y ? x - y : 0, x < y ? x : y,
         (int16_t)CLAMP((int16_t)a + (int16_t)b, -32768, 32767), a > b ? a : b, labs(a | 1), abs((short)a),
         CLAMP((long)(int)a - (int)b, INT32_MIN, INT32_MAX));
}

static OUT_OF_LINE void blocks(char *to, const char *from, int size) {
  memcpy(to, from, 3), memcpy(to + 3, from, 15), memcpy(to + 18, from + 1, 33), memcpy(to + 51, from, size);
  memmove(to + 1, to, 23), memmove(to + 30, to + 33, 7), memmove(to + 42, to + 40, size);
  memset(to + 60, size, 11), memset(to + 71, 0, 17), memset(to + 88, 0xab, size), memcpy(to, from, 0);
  SHOW(memcmp(to, from, 4) == 0);
}

static inline int copy_apart(int *restrict to, const int *restrict from) { return *to = *from + 1, *from; }
OUT_OF_LINE void *return_address(void) { return HIDE(__builtin_return_address(0)); }
OUT_OF_LINE char *frame_address(void) { return HIDE(__builtin_frame_address(0)); }

OUT_OF_LINE int hints(int *numbers, int n) {
  __builtin_prefetch(numbers), __builtin_prefetch(numbers + 99, 1, 0);
  __builtin_assume(n > 0);
  if (__builtin_expect(n == 3, 0)) return copy_apart(numbers, numbers + n);
  if (n > 9) __builtin_unreachable();
  return __builtin_constant_p(n) + (__builtin_object_size(numbers, 0) == -1) + *(int *)__builtin_assume_aligned(numbers, 4);
}

static void on_trap(int signal) { puts("trapped"), exit(0); }

int main(void) {
  static volatile uint64_t samples[] = {0, 1, 0x7f, 0x8000, 0xffffffff, 1ul << 63, 0x123456789abcdef0, -1};
  for (int i = 0; i < COUNT(samples); i++) bits(samples[i], samples[7 - i]), limits(samples[i], samples[(i + 3) % 8]);
  _Alignas(16) char buffer[96] = {0};
  blocks(buffer, "the quick brown fox jumps over the lazy dog", HIDE(8));
  show_bytes("blocks", buffer, sizeof buffer);
  SHOW(__builtin_align_down(buffer + HIDE(37), 16) - buffer), SHOW(__builtin_object_size(buffer + 6, 0));
  int numbers[] = {1, 2, 3, 4};
  SHOW(hints(numbers, HIDE(3))), SHOW(hints(numbers, HIDE(1)));
  SHOW((uintptr_t)return_address() - (uintptr_t)main < 100000), SHOW((uintptr_t)(buffer - frame_address()) < 100000);
  signal(SIGILL, on_trap);
  __builtin_trap();
}
