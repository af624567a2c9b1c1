// Arrays of variable length, alloca, alignment above 16, and frames of many pages.
#include <alloca.h>

#include "test.h"

static OUT_OF_LINE long fill(void *data, long size, int with) { return memset(data, with, size), size; }
static OUT_OF_LINE int offset(void *data, int alignment) { return HIDE((uintptr_t)data) % alignment; }
OUT_OF_LINE long eight(long a, long b, long c, long d, long e, long f, long g, long h) { return a + b + c + d + e + f + g * h; }

// Each round gives its array back: together they would overflow the stack.
OUT_OF_LINE long in_a_loop(int size) {
  long total = 0;
  for (int round = 0; round < 1000; round++) {
    char bytes[size + round];
    fill(bytes, 100, round);
    total += eight(1, 2, 3, 4, 5, 6, bytes[99], round) + bytes[0] + offset(bytes, 16);
  }
  return total;
}

OUT_OF_LINE int chained(int count) {
  struct Link { struct Link *next; int value; } *head = NULL;
  for (int i = 0; i < count; i++) {
    struct Link *link = alloca(sizeof *link + i);
    *link = (struct Link){head, i * i};
    head = link;
  }
  int total = 0;
  for (; head; head = head->next) total = total * 3 + head->value;
  return total;
}

OUT_OF_LINE long everything(int rows, int b, int c, int d, int e, int f, int on_stack, long double also) {
  _Alignas(128) char line[5];
  int grid[rows][b];
  char *block = __builtin_alloca_with_align(c, 512);
  fill(line, sizeof line, d), fill(grid, sizeof grid, e), fill(block, c, f);
  return offset(line, 128) + offset(block, 64) + line[4] + grid[rows - 1][b - 1] + block[c - 1] + on_stack * also;
}

OUT_OF_LINE long large(int at, int b, int c, int d, int e, int f, int on_stack) {
  char first[1 << 20], second[70000];
  fill(first, sizeof first, 1), fill(second, sizeof second, 2);
  return first[at] + first[sizeof first - 1] + second[at] * on_stack;
}

OUT_OF_LINE int scopes(int which) {
  int total = 0;
  for (int i = 0; i < 3; i++) {
    if (i == which) { char a[40]; total += fill(a, 40, 1) + a[i]; }
    else { long b[9]; total += fill(b, 72, 0) + b[i]; }
  }
  return total;
}

int main(void) {
  SHOW(in_a_loop(HIDE(20000))), SHOW(chained(HIDE(9))), SHOW(everything(HIDE(3), HIDE(5), HIDE(33), 1, 2, 3, 4, 5));
  SHOW(large(HIDE(69999), 0, 0, 0, 0, 0, 7)), SHOW(scopes(HIDE(1)));
  return 0;
}
