// sha256 BYTES ROUNDS: hashes a message of BYTES letters "a", then feeds each digest back into the message.
#include "benchmark.h"

static uint32_t initial[8], constants[64];

// The first 32 bits of the fraction of a prime's square or cube root, which is how the standard defines its tables.
static uint32_t root_fraction(int prime, int degree) {
  double root = 2;
  for (int step = 0; step < 60; step++) root = ((degree - 1) * root + prime / (degree == 2 ? root : root * root)) / degree;
  return (uint32_t)((root - (int)root) * 4294967296.0);
}

static void fill_tables(void) {
  for (int n = 2, found = 0; found < 64; n++) {
    int divisor = 2;
    while (n % divisor) divisor++;
    if (divisor < n) continue;
    if (found < 8) initial[found] = root_fraction(n, 2);
    constants[found++] = root_fraction(n, 3);
  }
}

static uint32_t rotate(uint32_t x, int by) { return x >> by | x << (32 - by); }

static void compress(uint32_t *state, const unsigned char *block) {
  uint32_t w[64];
  for (int i = 0; i < 16; i++, block += 4) w[i] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
  for (int i = 16; i < 64; i++) {
    uint32_t far = w[i - 15], near = w[i - 2];
    w[i] = w[i - 16] + w[i - 7] + (rotate(far, 7) ^ rotate(far, 18) ^ far >> 3) +
           (rotate(near, 17) ^ rotate(near, 19) ^ near >> 10);
  }
  uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
  uint32_t e = state[4], f = state[5], g = state[6], h = state[7];
  for (int i = 0; i < 64; i++) {
    uint32_t choice = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + constants[i] + w[i];
    uint32_t majority = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    h = g, g = f, f = e, e = d + choice;
    d = c, c = b, b = a, a = choice + majority;
  }
  state[0] += a, state[1] += b, state[2] += c, state[3] += d;
  state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

static void sha256(const unsigned char *message, size_t size, uint32_t *digest) {
  memcpy(digest, initial, sizeof initial);
  size_t done = 0;
  for (; done + 64 <= size; done += 64) compress(digest, message + done);
  unsigned char tail[128] = {0};
  size_t left = size - done, padded = left < 56 ? 64 : 128;
  memcpy(tail, message + done, left);
  tail[left] = 0x80;
  for (int i = 0; i < 8; i++) tail[padded - 1 - i] = (unsigned char)(size * 8 >> i * 8);
  for (size_t at = 0; at < padded; at += 64) compress(digest, tail + at);
}

int main(int argc, char **argv) {
  size_t size = argument(argc, argv, 1);
  uint32_t digest[8] = {0};
  unsigned char *message = memset(malloc(size + sizeof digest), 'a', size);
  fill_tables();
  for (long round = argument(argc, argv, 2); round > 0; round--) {
    sha256(message, size, digest);
    memcpy(message, digest, sizeof digest);
  }
  for (int i = 0; i < 8; i++) printf("%08x", digest[i]);
  printf("\n");
  return 0;
}
