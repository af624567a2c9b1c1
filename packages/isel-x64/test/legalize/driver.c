// Runs two builds of each case on the same operands, and prints the number of each case whose outputs differ.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef void Case(const void *in, void *out);
extern Case *const expected[], *const actual[];

static _Alignas(16) struct {
  uint8_t bytes[1024];
  float floats[256];
  double doubles[128];
  long double extended[64];
} in;

static uint64_t next(void) {
  static uint64_t state = 88172645463325252;
  state ^= state << 13, state ^= state >> 7, state ^= state << 17;
  return state;
}

// Runs of zeros and ones make the carries, limits and equal operands that random bytes never would.
static void fill_bytes(void) {
  static const uint8_t edges[] = {0, 0, 0, 0xff, 0xff, 0x80, 0x7f, 1};
  int longest = 1 << next() % 5, random = next() % 4;
  for (int at = 0; at < 1024;) {
    uint8_t byte = edges[next() % 8];
    int noisy = (int)(next() % 3) < random;
    for (int length = 1 + next() % longest; length > 0 && at < 1024; length--) in.bytes[at++] = noisy ? next() : byte;
  }
  if (next() % 4 == 0) memcpy(in.bytes + 256, in.bytes, 256), in.bytes[256 + next() % 32] ^= 1 << next() % 8;
}

static long double number(void) {
  static const long double special[] = {0, 1, 0.5, 1e-40, 1e-310, 1e-4940L, 0x1p31, 0x1p63, INFINITY, NAN};
  long double magnitude = next() % 3 ? ldexpl(next(), next() % (next() % 4 ? 70 : 200) - 68.0) : special[next() % 10];
  return next() % 3 ? magnitude : -magnitude;
}

int main(void) {
  static char failed[1 << 16];
  for (int round = 0; round < 300; round++) {
    fill_bytes();
    for (int at = 0; at < 256; at++) in.floats[at] = number();
    for (int at = 0; at < 128; at++) in.doubles[at] = number();
    for (int at = 0; at < 64; at++) in.extended[at] = number();
    for (int at = 0; expected[at]; at++) {
      _Alignas(16) uint8_t want[256], got[256];
      memset(want, 0xa5, 256), memset(got, 0xa5, 256);
      expected[at](&in, want), actual[at](&in, got);
      if (!failed[at] && (failed[at] = memcmp(want, got, 256) != 0)) printf("%d\n", at);
    }
  }
}
