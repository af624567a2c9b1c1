// Inline assembly with an empty template, which programs use to hide a value from the optimiser.
#include "test.h"

int global = 3;

int main(void) {
  char byte = 1;
  int number = 2, copy, array[4] = {1, 2, 3, 4};
  long wide = 1L << 40;
  double real = 2.5;
  int *pointer = &global;
  __asm__("" : "=r"(copy) : "0"(number));
  __asm__("" : "+r"(byte));
  __asm__("" : "+r"(wide), "+r"(pointer));
  __asm__("" : "+x"(real));
  __asm__ volatile("" : "+m"(global));
  __asm__ volatile("" : "+g"(number));
  __asm__ volatile("" : : "r"(array) : "memory");
  __asm__ volatile("" : : "g"(number), "g"(7), "m"(array[1]), "i"(3) : "cc");
  __asm__ volatile("" : : : "memory");
  for (int i = 0; i < 3; i++) {
    __asm__ volatile("" : "+r"(i));
    wide += array[i];
  }
  printf("%d %d %d %ld %g %d\n", byte, number, copy, wide, real, *pointer);
  return 0;
}
