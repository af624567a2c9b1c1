// stb-sprintf ROUNDS SEED: formats integers, floats and strings with stb_sprintf. One large variadic function.
#define STB_SPRINTF_IMPLEMENTATION
#include <stb/stb_sprintf.h>

#include "benchmark.h"

int main(int argc, char **argv) {
  static const char *const names[] = {"weir", "sluice", "spillway", "stilling basin", ""};
  uint64_t seed = argument(argc, argv, 2), sum = 0;
  char line[512] = "";
  for (long round = argument(argc, argv, 1); round > 0; round--) {
    int n = (int)next_random(&seed) - (1 << 30), width = next_random(&seed) % 20;
    double x = n / (1.0 + next_random(&seed) % 100000);
    int size = stbsp_sprintf(line, "%d %+8d %#x %llu %'d %c|", n, n >> width, n, (unsigned long long)seed, n, 'a' + width);
    size += stbsp_sprintf(line + size, "%f %.*e %g %10.3f %a|", x, width, x * x, 1 / x, x, x);
    size += stbsp_snprintf(line + size, 40, "%-*s and %.4s, 100%% of %s", width, names[round % 5], names[width % 5], "it");
    sum = sum * 31 + size + line[width] + line[round % 100];
  }
  printf("%016lx %s\n", sum, line);
  return 0;
}
