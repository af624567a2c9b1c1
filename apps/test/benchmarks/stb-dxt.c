// stb-dxt SIDE ROUNDS: compresses a picture into texture blocks with stb_dxt. Small integer loops under pressure.
#include "benchmark.h"
#include "picture.h"

#define STB_DXT_IMPLEMENTATION
#include <stb/stb_dxt.h>

int main(int argc, char **argv) {
  int side = argument(argc, argv, 1);
  unsigned char *picture = paint_picture(side, 4, side);
  uint64_t sum = 0;
  for (int round = argument(argc, argv, 2); round > 0; round--)
    for (int y = round % 4; y + 4 <= side; y += 4)
      for (int x = round % 3; x + 4 <= side; x += 4) {
        unsigned char block[64], packed[16];
        for (int row = 0; row < 4; row++) memcpy(block + row * 16, picture + ((y + row) * side + x) * 4, 16);
        stb_compress_dxt_block(packed, block, 1, round % 2 ? STB_DXT_HIGHQUAL : STB_DXT_NORMAL);
        sum = checksum(sum, packed, sizeof packed);
      }
  printf("%016lx\n", sum);
  return 0;
}
