// subset N SEED: visits every subset of N weights, and counts those that sum to a third of the whole.
#include "benchmark.h"

static int weights[64], chosen[64];
static uint64_t matches, fingerprint;

static void visit(int next, int count, int size, int target) {
  if (next == count) {
    int sum = 0;
    for (int i = 0; i < size; i++) sum += chosen[i];
    if (sum == target) matches++;
    fingerprint = fingerprint * 31 + sum;
    return;
  }
  chosen[size] = weights[next];
  visit(next + 1, count, size + 1, target);
  visit(next + 1, count, size, target);
}

int main(int argc, char **argv) {
  int count = argument(argc, argv, 1), total = 0;
  uint64_t seed = argument(argc, argv, 2);
  for (int i = 0; i < count; i++) total += weights[i] = 1 + next_random(&seed) % 100;
  visit(0, count, 0, total / 3);
  printf("%lu %016lx\n", matches, fingerprint);
  return 0;
}
