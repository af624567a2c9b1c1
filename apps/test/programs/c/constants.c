// Initialisers: addresses with offsets, addresses as integers, packed and partly filled aggregates, and strings.
#include <stddef.h>
#include <wchar.h>

#include "test.h"

typedef struct Node { const struct Node *next; short tag; int grid[2][3]; } Node;
typedef struct __attribute__((packed)) { char kind; long value; const char *text; float share; } Packed;
typedef union { char byte; double real; int *address; } Either;

int numbers[300] = {1, 2, [298] = 9};
const Node ring[] = {{&ring[1], 1, {{1}, {2, 3}}}, {ring, -2}};
const int *corner = &ring[0].grid[1][1];
int *before_end = numbers + COUNT(numbers) - 2;
uintptr_t as_integer = (uintptr_t)&numbers[1] + 4;
char *from_integer = (char *)0x1234;
Packed packed[] = {{'a', -1, "packed" + 2, 0.1f}, {'b'}};
Either eithers[] = {{.byte = 7}, {.real = -0.0}, {.address = &numbers[1]}};
struct { unsigned a : 3; int b : 17; long c : 40; } bits = {5, -9, 1L << 38};
struct { int size; char rest[]; } flexible = {3, "abc"};
int (*const outside[])(const char *) = {puts, NULL};
const char escapes[] = "quote \" backslash \\ tab \t nul \0 high \xff caf\u00e9 `'";
const wchar_t *wide = L"wide \u20ac";
long double extended[] = {1.1L, -1e4000L};
__int128 huge = (__int128)-3 << 70;
_Bool truths[] = {1, 0, 1};

OUT_OF_LINE int partly_set(int n) {
  struct { int unset, set; } value;
  value.set = n;
  return HIDE(value.set);
}

int main(void) {
  const Node *node = HIDE(&*ring)->next;
  printf("%d %d %d %d\n", node->tag, node->next->tag, *HIDE(corner), *HIDE(before_end));
  printf("%lu %p %d\n", as_integer - (uintptr_t)numbers, from_integer, (int)((uintptr_t)&numbers[5] - (uintptr_t)&numbers[2]));
  printf("%d %d\n", (char)((uintptr_t)numbers ^ 5) == (char)(HIDE((uintptr_t)numbers) ^ 5), (uintptr_t)&numbers[1] % 4 == 0);
  printf("%c %ld %s %a %c %zu\n", packed[0].kind, packed[0].value, packed[0].text, packed[0].share, packed[1].kind, sizeof packed);
  printf("%d %g %d %d %d %ld\n", eithers[0].byte, eithers[1].real, *eithers[2].address, bits.a, bits.b, (long)bits.c);
  outside[HIDE(0)](flexible.rest);
  printf("%d %zu %x %La %La %d\n", outside[HIDE(0)] == puts, wcslen(wide), wide[5], extended[0], extended[1], truths[HIDE(2)]);
  show_bytes("escapes", escapes, sizeof escapes), SHOW(huge), SHOW(partly_set(4));
  Node local = {NULL, 3, {{4, 5, 6}, {7}}};
  show_bytes("local", local.grid, sizeof local.grid);
  return 0;
}
