// ackermann M N ROUNDS: deep recursion, partly in tail position.
#include "benchmark.h"

static long ackermann(long m, long n) {
  if (m == 0) return n + 1;
  if (n == 0) return ackermann(m - 1, 1);
  return ackermann(m - 1, ackermann(m, n - 1));
}

int main(int argc, char **argv) {
  long m = argument(argc, argv, 1), n = argument(argc, argv, 2), total = 0;
  for (long round = argument(argc, argv, 3); round > 0; round--) total += ackermann(m, n - round % 2);
  printf("%ld\n", total);
  return 0;
}
