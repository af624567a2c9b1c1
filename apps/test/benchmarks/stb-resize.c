// stb-resize SIDE ROUNDS: scales a picture up and down through four filters of stb_image_resize. Mostly floats.
#define STB_IMAGE_RESIZE_IMPLEMENTATION
#include <stb/stb_image_resize.h>

#include "benchmark.h"
#include "picture.h"

static const int quarters[] = {1, 2, 5, 6, 8};

int main(int argc, char **argv) {
  int side = argument(argc, argv, 1);
  unsigned char *picture = paint_picture(side, 4, side), *scaled = malloc((size_t)side * side * 16);
  uint64_t sum = 0;
  for (int round = argument(argc, argv, 2); round > 0; round--) {
    int channels = round % 3 ? 4 : 3, width = side * quarters[round % 5] / 4, height = side * quarters[round / 2 % 5] / 4;
    stbir_resize_uint8_generic(picture, side, side, 0, scaled, width, height, 0, channels,
                               channels == 4 ? 3 : STBIR_ALPHA_CHANNEL_NONE, 0, STBIR_EDGE_REFLECT, STBIR_FILTER_TRIANGLE + round % 4,
                               round % 2 ? STBIR_COLORSPACE_SRGB : STBIR_COLORSPACE_LINEAR, NULL);
    sum = checksum(sum, scaled, (size_t)width * height * channels);
  }
  printf("%016lx\n", sum);
  return 0;
}
