// These programs have no expected-output comments: each must print what clang's own build of it prints.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define OUT_OF_LINE __attribute__((noinline))
#define COUNT(array) (int)(sizeof(array) / sizeof *(array))

// The value, but unknown to any optimiser.
#define HIDE(value) ({ volatile __typeof__(value) hidden = (value); hidden; })

static OUT_OF_LINE void show_bytes(const char *name, const void *data, int size) {
  printf("%s ", name);
  while (size--) printf("%02x", ((const unsigned char *)data)[size]);
  printf("\n");
}

// Prints an expression beside its bytes. Its type must have no padding.
#define SHOW(...) ({ __auto_type shown = (__VA_ARGS__); show_bytes(#__VA_ARGS__, &shown, sizeof shown); })
