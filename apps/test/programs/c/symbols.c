// Weak, common, hidden and aliased symbols, named sections, constructors, and variables that gcc's code shares.
// clang-flags: -fcommon
// link-with: companions/symbols.c
#include "test.h"

extern int missing_variable __attribute__((weak)), present_variable __attribute__((weak));
extern int missing_function(void) __attribute__((weak));
__attribute__((weak)) int overridden = 1, kept = 2;
__attribute__((weak)) int overridden_function(void) { return 3; }
int common, common_array[100];
__attribute__((visibility("hidden"))) int hidden = 4;
extern _Thread_local int their_thread_local;
_Thread_local int our_thread_local = 11;
int read_ours(void);

int original[2] = {5, 6};
int original_function(int n) { return n + hidden; }
extern int other_name[2] __attribute__((alias("original")));
int other_function(int) __attribute__((weak, alias("original_function")));
int renamed(const char *) __asm__("puts");

// Nothing names these but the linker's bounds of their section.
__attribute__((used, section("plugins"))) static const int first_plugin = 70, second_plugin = 7;
extern const int __start_plugins[], __stop_plugins[];
__attribute__((section(".text.apart"), aligned(64))) OUT_OF_LINE int apart(void) { return HIDE(8); }
_Alignas(256) char aligned_zeros[3], aligned_data[3] = {1};

__attribute__((constructor)) static void unranked(void) { puts("constructor without a priority"); }
__attribute__((constructor(300))) static void later(void) { puts("constructor 300"); }
__attribute__((constructor(200))) static void sooner(void) { puts("constructor 200"); }
__attribute__((destructor(200))) static void last(void) { puts("destructor 200"); }
__attribute__((destructor)) static void first(void) { puts("destructor without a priority"); }

int main(void) {
  printf("%d %d %d\n", &missing_variable ? missing_variable : -1, missing_function ? missing_function() : -1, present_variable);
  printf("%d %d %d %d %d\n", overridden, kept, overridden_function(), common, common_array[99]);
  our_thread_local += their_thread_local++;
  printf("%d %d\n", their_thread_local, read_ours());
  HIDE(&*other_name)[1]++;
  printf("%d %d\n", HIDE(&*original)[1], other_function(1));
  int plugins = 0;
  for (const int *plugin = __start_plugins; plugin != HIDE(&*__stop_plugins); plugin++) plugins += *plugin;
  printf("%d %d %lu\n", plugins, apart(), HIDE((uintptr_t)apart) % 64);
  printf("%lu %lu\n", HIDE((uintptr_t)aligned_zeros) % 256, HIDE((uintptr_t)aligned_data) % 256);
  return renamed("renamed") < 0;
}
