#include <stdio.h>

void ours(long, long, long, long, long, __int128, long, long);

void theirs(long a, long b, long c, long d, long e, __int128 wide, long f, long g, __int128 aligned) {
  printf("gcc %ld %ld:%ld %ld %ld %ld:%ld\n", e, (long)(wide >> 64), (long)wide, f, g, (long)(aligned >> 64), (long)aligned);
  ours(a, b, c, d, e, wide, f, g);
}
