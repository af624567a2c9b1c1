// sieven N ROUNDS: lists the primes up to N by the sieve of Eratosthenes, in an array of ints.
#include "benchmark.h"

static int list_primes(int limit, int *numbers) {
  for (int i = 0; i <= limit; i++) numbers[i] = i;
  for (int i = 2; i * i <= limit; i++)
    if (numbers[i])
      for (int multiple = i * i; multiple <= limit; multiple += i) numbers[multiple] = 0;
  int count = 0;
  for (int i = 2; i <= limit; i++)
    if (numbers[i]) numbers[count++] = i;
  return count;
}

int main(int argc, char **argv) {
  int limit = argument(argc, argv, 1);
  int *numbers = malloc((limit + 1) * sizeof *numbers);
  long total = 0;
  for (int round = argument(argc, argv, 2); round > 0; round--) {
    int count = list_primes(limit - round % 64, numbers);
    total += count + numbers[count - 1];
  }
  printf("%ld\n", total);
  return 0;
}
