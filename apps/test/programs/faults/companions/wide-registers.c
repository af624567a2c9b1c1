#include <stdio.h>

// Declared with narrow types by its caller. Code from clang relies on their being extended to 32 bits, as this does.
void print_registers(int a, int b, int c, int d, int e) { printf("%d %d %d %d %d\n", a, b, c, d, e); }
