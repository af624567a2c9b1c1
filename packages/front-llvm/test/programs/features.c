// Much of what clang can emit for C, with every result printed.
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
int printf(const char *, ...);

typedef int Lanes __attribute__((vector_size(16)));
struct Big { long a, b, c; };
struct Node { struct Node *next; int (*visit)(struct Node); unsigned bits : 3, more : 21; };

volatile int one = 1;
_Thread_local int perThread = 4;
static struct Node ring = {&ring, 0, 5, 77};
int table[40] = {[3] = 9}, *inside = &table[3];
extern int other[40] __attribute__((alias("table")));
extern int absent __attribute__((weak));
static jmp_buf escape;

__attribute__((constructor(200))) static void early(void) { table[0] = one + 10; }
__attribute__((noinline)) struct Big turn(struct Big big) { return (struct Big){big.c, big.a, big.b}; }
__attribute__((noinline)) _Complex double twice(_Complex double z) { return z + z; }

__attribute__((noinline)) const char *name(int n) {
  switch (n) {
  case 0: return "zero";
  case 1: return "one";
  case 2: return "two";
  case 3: return "three";
  default: return "many";
  }
}

double total(int count, ...) {
  va_list list, copy;
  va_start(list, count);
  va_copy(copy, list);
  double sum = 0;
  while (count--) sum += va_arg(copy, double);
  va_end(copy);
  va_end(list);
  return sum;
}

int threaded(int n) {
  static const int distances[] = {&&add - &&add, &&shift - &&add, &&done - &&add};
  int step = 0;
add:
  n += 3;
  goto *(&&add + distances[step += one]);
shift:
  n <<= 2;
  goto *(&&add + distances[step += one]);
done:
  return n;
}

int main(void) {
  int n = one, sum = 0, overflowed;
  int sized[n * 37];
  for (int i = 0; i < n * 37; i++) sized[i] = i * i ^ n;
  for (int i = 0; i < n * 37; i++) sum += sized[i] > 99 ? sized[i] : 1;
  printf("%d %s %d %g\n", sum, name(n + 1), threaded(n), total(2, 1.5, 2.0 * n));
  printf("%ld %g %Lg\n", turn((struct Big){n, 2, 3}).a, __real__ twice(n), n / 3.0L);
  printf("%d %d %d %d %d\n", ring.next->more, *inside, other[0], &absent == 0, perThread += n);
  printf("%d %d %x\n", __builtin_clz(n), __builtin_popcount(sum), __builtin_bswap32(sum));
  printf("%d %d\n", __builtin_mul_overflow(sum, sum << 9, &overflowed), (int)(((__int128)sum << 70) / 3 >> 66));
  printf("%g %g %d\n", __builtin_powi(1.5, n + 2), __builtin_fabs(-2.0 * n), __builtin_isnan(n / 2.0));
  Lanes lanes = {n, 2, 3, 4};
  lanes = __builtin_shufflevector(lanes, lanes * lanes, 7, 0, 5, 2);
  atomic_int counter = n;
  int expected = 6;
  atomic_fetch_add(&counter, 5);
  atomic_compare_exchange_strong(&counter, &expected, lanes[0]);
  atomic_thread_fence(memory_order_seq_cst);
  int first = n + 1, second = n + 2, third = n + 3;
  __asm__ volatile("" : "+r"(first), "+r"(second), "+rm"(third) : "r"(sum) : "memory");
  printf("%d %d %d %d\n", counter, first, second, third);
  if (__builtin_expect(setjmp(escape) == 0, 1)) longjmp(escape, 1);
  return 0;
}
