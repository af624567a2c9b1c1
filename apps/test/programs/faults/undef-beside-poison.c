// A bit-field of a variable that was never set holds what is stored in it, though a path not taken would overflow.
// clang-flags: -Xclang -disable-llvm-passes
// > 0 1 0
#include <stdio.h>

union word {
  int whole;
  struct {
    unsigned rest : 31, top : 1;
  };
};

union word kept;

__attribute__((noinline)) void set(int squares, int x, unsigned top) {
  union word word;
  if (squares) word.whole = x * x;
  word.top = top;
  kept = word;
}

__attribute__((noinline)) int topAfter(int squares, int x, unsigned top) {
  set(squares, x, top);
  return kept.top;
}

int main(void) {
  volatile int large = 50000;
  printf("%d %d %d\n", topAfter(0, large, 0), topAfter(0, large, 1), topAfter(1, 3, 0));
}
