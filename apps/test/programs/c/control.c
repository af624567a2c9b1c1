// Switches of every density, computed gotos, a loop with two ways in, and setjmp.
#include <setjmp.h>

#include "test.h"

static OUT_OF_LINE int note(int n) { return printf("%d ", n); }

// At -O2 this becomes a table of offsets, read by llvm.load.relative.
OUT_OF_LINE const char *name_of(int n) {
  switch (n) {
    case 0: return "zero";
    case 1: return "one";
    case 2: return "two";
    case 3: return "three";
    case 4: return "four";
    default: return "many";
  }
}

OUT_OF_LINE void dense(signed char n) {
  switch (n) {
    case -3: note(1);
    case -2: note(2); break;
    case 0: note(3);
    default: note(4);
    case 1: puts("five"); break;
    case 2: case 4: note(note(6));
  }
}

OUT_OF_LINE void sparse(long n) {
  switch (n) {
    case INT64_MIN: note(1); break;
    case -1: puts("minus one"); break;
    case 10 ... 14: note(note(2)); break;
    case 1000: case 1002: case 1040: putchar('k'); break;
    case 0x80000000: note(3);
    case INT64_MAX: note(4);
  }
}

OUT_OF_LINE int interpret(const char *code) {
  static const void *const handlers[] = {&&stop, &&add, &&twice, &&skip};
  int value = 0, steps = 0;
#define NEXT goto *handlers[steps++, *code++ - '0']
  NEXT;
add: value += steps; NEXT;
twice: value *= 2; NEXT;
skip: code += value & 1; NEXT;
stop: return value * 100 + steps;
}

OUT_OF_LINE int by_offset(int which) {
  static const int offsets[] = {&&first - &&first, &&second - &&first};
  goto *(&&first + offsets[which]);
first: note(10);
second: return note(200);
}

OUT_OF_LINE int two_ways_in(int n) {
  int total = 0;
  if (n & 1) goto middle;
  while (n > 0) {
    total += n * 3;
  middle:
    total ^= n--;
  }
  return total;
}

static jmp_buf handler;
static OUT_OF_LINE void descend(int depth, int code) { depth ? descend(depth - 1, code), note(0) : (longjmp(handler, code), 0); }

int main(void) {
  static volatile long keys[] = {INT64_MIN, -3, -2, -1, 0, 1, 2, 3, 4, 5, 12, 15, 1001, 1040, 0x80000000, INT64_MAX};
  for (int i = 0; i < COUNT(keys); i++) dense(keys[i]), sparse(keys[i]), puts(name_of(keys[i]));
  printf("%d %d %d\n", interpret(HIDE(&*"1213213120")), two_ways_in(HIDE(7)), two_ways_in(HIDE(8)));
  by_offset(HIDE(0)), by_offset(HIDE(1));
  volatile int attempts = 0;
  double kept = HIDE(2.5);
  if (setjmp(handler) < 3) descend(5, ++attempts);
  printf("%d %g\n", attempts, kept);
  return 0;
}
