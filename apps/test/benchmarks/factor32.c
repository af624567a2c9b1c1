// factor32 FIRST COUNT: factorises COUNT consecutive 32-bit numbers by trial division.
#include "benchmark.h"

static int factorise(int32_t n, int32_t *factors) {
  int count = 0;
  for (int32_t divisor = 2; divisor * divisor <= n; divisor += divisor == 2 ? 1 : 2)
    for (; n % divisor == 0; n /= divisor) factors[count++] = divisor;
  if (n > 1) factors[count++] = n;
  return count;
}

int main(int argc, char **argv) {
  int32_t first = argument(argc, argv, 1), count = argument(argc, argv, 2), factors[32];
  uint64_t primes = 0, sum = 0;
  for (int32_t n = first; n < first + count; n++) {
    int found = factorise(n, factors);
    primes += found == 1;
    for (int i = 0; i < found; i++) sum += factors[i];
  }
  printf("%lu primes, factors sum to %lu\n", primes, sum);
  return 0;
}
