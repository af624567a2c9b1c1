// sieve LIMIT ROUNDS: sieve.tc in C.
#include <stdio.h>
#include <stdlib.h>

long count_primes(long limit) {
  char *composite = calloc(limit, 1);
  long count = 0;
  for (long i = 2; i < limit; i++) {
    if (composite[i]) continue;
    count++;
    for (long j = i * i; j < limit; j = j + i) composite[j] = 1;
  }
  free(composite);
  return count;
}

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  long limit = atol(argv[1]), total = 0;
  for (long round = atol(argv[2]); round > 0; round--) total = total + count_primes(limit - round);
  printf("%ld\n", total);
  return 0;
}
