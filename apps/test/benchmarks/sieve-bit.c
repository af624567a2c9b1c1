// sieve-bit LIMIT ROUNDS: sieve-bit.tc in C.
#include <stdio.h>
#include <stdlib.h>

long count_primes(long limit) {
  long *composite = calloc(limit / 64 + 1, 8);
  long count = 0;
  for (long i = 2; i < limit; i++) {
    if (composite[i / 64] & (1L << (i % 64))) continue;
    count++;
    for (long j = i * i; j < limit; j = j + i) composite[j / 64] = composite[j / 64] | (1L << (j % 64));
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
