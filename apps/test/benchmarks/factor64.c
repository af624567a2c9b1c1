// factor64 FIRST COUNT: factorises COUNT consecutive 64-bit numbers by trial division.
#include "benchmark.h"

static int factorise(int64_t n, int64_t *factors) {
  int count = 0;
  for (int64_t divisor = 2; divisor * divisor <= n; divisor += divisor == 2 ? 1 : 2)
    for (; n % divisor == 0; n /= divisor) factors[count++] = divisor;
  if (n > 1) factors[count++] = n;
  return count;
}

int main(int argc, char **argv) {
  int64_t first = argument(argc, argv, 1), count = argument(argc, argv, 2), factors[64];
  uint64_t primes = 0, sum = 0;
  for (int64_t n = first; n < first + count; n++) {
    int found = factorise(n, factors);
    primes += found == 1;
    for (int i = 0; i < found; i++) sum += factors[i];
  }
  printf("%lu primes, factors sum to %lu\n", primes, sum);
  return 0;
}
