// Displacements on both sides of 2 GiB, which do not all fit an address's 32 bits. Only a few pages are touched.
// > 1 2 3 4 5
#include <stdio.h>
#include <sys/mman.h>

#define GIB (1L << 30)

typedef struct {
  char before[2 * GIB - 4];
  int last_near, first_far;
  char between[2 * GIB - 4];
  int wrapped;
} Huge;

__attribute__((noinline)) void fill(Huge *huge, long index) {
  huge->before[0] = 9;
  huge->last_near = 1, huge->first_far = 2, huge->wrapped = 3;
  huge->between[index] = 4;
  (&huge->wrapped)[-GIB + 2 * index] = 5;
}

__attribute__((noinline)) int read_at(char *base, long offset) { return *(volatile char *)(base + offset); }

int main(void) {
  char *base = mmap(NULL, sizeof(Huge), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (base == MAP_FAILED) return 1;
  static volatile long offsets[] = {2 * GIB - 4, 2 * GIB, 4 * GIB, 2 * GIB + 12, 64, 8};
  fill((Huge *)base, offsets[5]);
  for (int i = 0; i < 5; i++) printf("%d%c", read_at(base, offsets[i]), i < 4 ? ' ' : '\n');
  return 0;
}
