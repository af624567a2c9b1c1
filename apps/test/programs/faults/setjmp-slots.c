// Values that are needed only after a longjmp look dead on the path that makes it. Their slots must not be reused.
// > 210
// > 1 4 9 16 25 36 49 64 81 100 121 144 .
#include <setjmp.h>
#include <stdio.h>

#define EACH(do) do(1) do(2) do(3) do(4) do(5) do(6) do(7) do(8) do(9) do(10) do(11) do(12)
#define KEEP(n) long kept##n = next(n) * n;
#define PRINT(n) printf("%ld ", kept##n);
#define MAKE(n) long other##n = next(n + 11);
#define ADD(n) total = next(total) + other##n;

static jmp_buf back;
static volatile long zero;

__attribute__((noinline)) static long next(long n) { return n + zero; }

int main(void) {
  EACH(KEEP)
  if (setjmp(back)) {
    EACH(PRINT)
    puts(".");
    return 0;
  }
  long total = 0;
  EACH(MAKE)
  EACH(ADD)
  printf("%ld\n", total);
  longjmp(back, 1);
}
