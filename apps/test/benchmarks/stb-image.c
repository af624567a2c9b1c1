// stb-image SIDE ROUNDS: writes a picture as PNG, JPEG, TGA and BMP with stb_image_write, and reads it with stb_image.
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_NO_SIMD
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>

#include "benchmark.h"
#include "picture.h"

typedef struct {
  unsigned char *bytes;
  int size;
} File;

static void append(void *context, void *data, int size) {
  File *file = context;
  memcpy(file->bytes + file->size, data, size);
  file->size += size;
}

// Pictures are read more often than they are written.
static uint64_t read_back(uint64_t sum, File *file) {
  for (int channels = 1; channels <= 4; channels++) {
    int width, height, stored;
    unsigned char *pixels = stbi_load_from_memory(file->bytes, file->size, &width, &height, &stored, channels);
    if (!pixels) {
      puts(stbi_failure_reason());
      exit(1);
    }
    if (channels == 3) sum = checksum(sum + file->size, pixels, (size_t)width * height * channels);
    stbi_image_free(pixels);
  }
  file->size = 0;
  return sum;
}

int main(int argc, char **argv) {
  int side = argument(argc, argv, 1);
  File file = {malloc((size_t)side * side * 8 + 4096), 0};
  uint64_t sum = 0;
  for (int round = argument(argc, argv, 2); round > 0; round--) {
    unsigned char *picture = paint_picture(side, 3, side + round);
    stbi_write_png_to_func(append, &file, side, side, 3, picture, 0);
    sum = read_back(sum, &file);
    stbi_write_jpg_to_func(append, &file, side, side, 3, picture, round % 2 ? 75 : 95);
    sum = read_back(sum, &file);
    (round % 2 ? stbi_write_tga_to_func : stbi_write_bmp_to_func)(append, &file, side, side, 3, picture);
    sum = read_back(sum, &file);
    free(picture);
  }
  printf("%016lx\n", sum);
  return 0;
}
