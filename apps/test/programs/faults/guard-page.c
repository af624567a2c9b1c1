// A frame far larger than a page must run into the stack's guard page, and not step over it into other memory.
// clang-flags: -fstack-clash-protection
// link-with: companions/small-stack.c
// > fixed: stopped by the guard page
// > dynamic: stopped by the guard page
void on_small_stack(const char *name, void (*work)(void));
void touch(char *bytes);

static volatile long size = 200000;

static void fixed(void) {
  char bytes[200000];
  touch(bytes);
}

static void dynamic(void) {
  char bytes[size];
  touch(bytes);
}

int main(void) {
  on_small_stack("fixed", fixed);
  on_small_stack("dynamic", dynamic);
  return 0;
}
