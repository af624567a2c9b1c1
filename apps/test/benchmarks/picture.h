// A made-up photograph for the image benchmarks: gradients, discs with hard edges, and a little noise.
static unsigned char *paint_picture(int side, int channels, uint64_t seed) {
  unsigned char *pixels = malloc((size_t)side * side * channels);
  int cell = 24 + next_random(&seed) % 16;
  for (int y = 0; y < side; y++)
    for (int x = 0; x < side; x++) {
      int dx = x % cell - cell / 2, dy = y % cell - cell / 2;
      int in_disc = dx * dx + dy * dy < cell * cell / 8;
      for (int c = 0; c < channels; c++) {
        int shade = in_disc ? (x / cell * 53 + y / cell * 29 + c * 80) % 240 : (x * (c + 1) + y * (3 - c)) * 60 / side;
        int noise = in_disc ? 0 : next_random(&seed) % 8;
        pixels[(y * side + x) * channels + c] = (unsigned char)(shade + noise);
      }
    }
  return pixels;
}
