#include <setjmp.h>
#include <stdio.h>

long survive(long, __int128);
double sum_pairs(int, ...), both_floors(double);
void copy_large(int *, int *);

void jump_back(jmp_buf buffer, long unused) {
  if (buffer) _longjmp(buffer, 1);
}

int main(void) {
  static int to[10000], from[10000] = {[9999] = 7};
  copy_large(to, from);
  double sum = sum_pairs(10, 1, 3.5, 2, 3.5, 3, 3.5, 4, 3.5, 5, 3.5, 6, 3.5, 7, 3.5, 8, 3.5, 9, 3.5, 10, 3.5, 0.25L);
  printf("%ld %g %g %d %d\n", survive(6, 7), sum, both_floors(2.5), to[9999], from[9999]);
}
