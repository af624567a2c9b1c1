// fib N: the Nth Fibonacci number by double recursion.
#include "benchmark.h"

static long fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

int main(int argc, char **argv) {
  printf("%ld\n", fib(argument(argc, argv, 1)));
  return 0;
}
