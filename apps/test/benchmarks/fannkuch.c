// fannkuch N ROUNDS: the most prefix reversals that any permutation of N needs to bring its smallest to the front.
#include "benchmark.h"

static int count_flips(const int *permutation, int n) {
  int stack[16], flips = 0;
  for (int i = 0; i < n; i++) stack[i] = permutation[i];
  for (; stack[0] != 0; flips++)
    for (int low = 0, high = stack[0]; low < high; low++, high--) {
      int held = stack[low];
      stack[low] = stack[high];
      stack[high] = held;
    }
  return flips;
}

// Steps to the next permutation by rotating ever longer prefixes. Returns 0 after the last.
static int advance(int *permutation, int *turns, int n) {
  for (int last = 1; last < n; last++) {
    int first = permutation[0];
    for (int i = 0; i < last; i++) permutation[i] = permutation[i + 1];
    permutation[last] = first;
    if (++turns[last] <= last) return 1;
    turns[last] = 0;
  }
  return 0;
}

int main(int argc, char **argv) {
  int n = argument(argc, argv, 1), most = 0, sign = 1;
  long sum = 0;
  for (int round = argument(argc, argv, 2); round > 0; round--) {
    int permutation[16], turns[16] = {0};
    for (int i = 0; i < n; i++) permutation[i] = i;
    do {
      int flips = count_flips(permutation, n);
      if (flips > most) most = flips;
      sum += sign * flips;
      sign = -sign;
    } while (advance(permutation, turns, n));
  }
  printf("%ld %d\n", sum, most);
  return 0;
}
