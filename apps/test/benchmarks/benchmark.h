// What the benchmarks share: arguments, seeded random numbers and a checksum.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The call-heavy benchmarks mark their functions with this. -DALLOW_INLINING shows what inlining alone would gain.
#ifdef ALLOW_INLINING
#define OUT_OF_LINE static
#else
#define OUT_OF_LINE static __attribute__((noinline))
#endif

static inline long argument(int argc, char **argv, int index) {
  if (index >= argc) {
    fprintf(stderr, "%s: argument %d is missing\n", argv[0], index);
    exit(2);
  }
  return atol(argv[index]);
}

static inline uint32_t next_random(uint64_t *state) {
  *state = *state * 6364136223846793005ull + 1442695040888963407ull;
  return (uint32_t)(*state >> 33);
}

static inline uint64_t checksum(uint64_t sum, const void *data, size_t size) {
  const unsigned char *bytes = data;
  for (size_t i = 0; i < size; i++) sum = sum * 33 + bytes[i];
  return sum;
}
