/* The counters of a program whose assembly the spills suite has instrumented, and a word to keep a register in. */
#include <stdio.h>

unsigned long spillway_traffic[5];

__attribute__((destructor)) static void report(void) {
  const unsigned long *count = spillway_traffic;
  fprintf(stderr, "traffic %lu %lu %lu %lu\n", count[0], count[1], count[2], count[3]);
}
