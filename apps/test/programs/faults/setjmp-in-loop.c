// An address that a loop keeps using is still right when longjmp comes back into the loop from after it.
// > 1000
#include <setjmp.h>
#include <stdio.h>

static jmp_buf again;
_Thread_local volatile long counts[4];
volatile long turn, jumped, noise[8];

__attribute__((noinline)) static void leave(void) {
  if (!jumped++) longjmp(again, 1);
}

__attribute__((noinline)) static void pause(void) { noise[0]++; }

int main(void) {
  for (turn = 0; turn < 1000; turn++) {
    if (__builtin_expect(turn == 999, 0) && setjmp(again)) turn = 999, counts[2]--;
    counts[2]++;
  }
  long a = noise[0], b = noise[1], c = noise[2], d = noise[3], e = noise[4], f = noise[5], g = noise[6], h = noise[7];
  pause();
  noise[0] = a, noise[1] = b, noise[2] = c, noise[3] = d, noise[4] = e, noise[5] = f, noise[6] = g, noise[7] = h;
  leave();
  printf("%ld\n", counts[2]);
}
