// stb-lexer LINES ROUNDS: reads made-up C with stb_c_lexer and counts its tokens in stb_ds hash maps. Mostly branches.
#include "benchmark.h"

#define STB_C_LEXER_IMPLEMENTATION
#define STB_DS_IMPLEMENTATION
#include <stb/stb_c_lexer.h>
#include <stb/stb_ds.h>

static size_t write_source(char *text, int lines) {
  static const char *const shapes[] = {
      "  total_%x += table[%u] << 2; // running total\n", "  if (flag%x != 0 && depth <= %u) return -1;\n",
      "  /* step %x */ node->next = make(\"item\\n\", %u);\n", "  while (cursor_%x-- >= 0x%x) mask |= 'c' ^ bits;\n",
      "static const unsigned limit%x = %u;\n",
  };
  uint64_t seed = lines;
  size_t size = 0;
  for (int line = 0; line < lines; line++) {
    unsigned shape = next_random(&seed) % 5, name = next_random(&seed) % 2000, number = next_random(&seed) % 5000;
    size += sprintf(text + size, shapes[shape], name, number);
  }
  return size;
}

int main(int argc, char **argv) {
  int lines = argument(argc, argv, 1);
  char *text = malloc((size_t)lines * 80), storage[256];
  size_t size = write_source(text, lines);
  uint64_t sum = 0;
  for (int round = argument(argc, argv, 2); round > 0; round--) {
    struct { char *key; int value; } *names = NULL;
    struct { long key; long value; } *numbers = NULL;
    long *tokens = NULL;
    stb_lexer lexer;
    sh_new_arena(names);
    stb_c_lexer_init(&lexer, text, text + size, storage, sizeof storage);
    while (stb_c_lexer_get_token(&lexer)) {
      arrput(tokens, lexer.token);
      if (lexer.token == CLEX_id) {
        int seen = shget(names, lexer.string);
        shput(names, lexer.string, seen + 1);
      } else if (lexer.token == CLEX_intlit && !hmdel(numbers, lexer.int_number)) {
        hmput(numbers, lexer.int_number, arrlen(tokens));
      }
    }
    for (int i = 0; i < shlen(names); i++) sum = sum * 31 + names[i].value;
    for (int i = 0; i < hmlen(numbers); i++) sum += numbers[i].key * numbers[i].value;
    sum += tokens[round % arrlen(tokens)];
    shfree(names);
    hmfree(numbers);
    arrfree(tokens);
  }
  printf("%016lx\n", sum);
  return 0;
}
