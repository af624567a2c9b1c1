// calls-routes SIDE ROUNDS: shortest routes over a grid, with every small function out of line. Call-heavy, integers.
#include "benchmark.h"

typedef struct { int side, *heights, *costs; unsigned char *settled; } Map;
typedef struct { uint64_t *entries; int size; } Heap;

OUT_OF_LINE uint64_t pack(int cost, int cell) { return (uint64_t)cost << 32 | (uint32_t)cell; }
OUT_OF_LINE int parent_of(int at) { return (at - 1) / 2; }
OUT_OF_LINE int precedes(const Heap *heap, int a, int b) { return heap->entries[a] < heap->entries[b]; }

OUT_OF_LINE void exchange(Heap *heap, int a, int b) {
  uint64_t held = heap->entries[a];
  heap->entries[a] = heap->entries[b];
  heap->entries[b] = held;
}

OUT_OF_LINE int lesser_child(const Heap *heap, int at) {
  int left = 2 * at + 1;
  return left + 1 < heap->size && precedes(heap, left + 1, left) ? left + 1 : left;
}

OUT_OF_LINE void push(Heap *heap, uint64_t entry) {
  int at = heap->size++;
  heap->entries[at] = entry;
  for (; at > 0 && precedes(heap, at, parent_of(at)); at = parent_of(at)) exchange(heap, at, parent_of(at));
}

OUT_OF_LINE int pop_cell(Heap *heap) {
  int cell = (int)heap->entries[0];
  exchange(heap, 0, --heap->size);
  for (int at = 0, child; (child = lesser_child(heap, at)) < heap->size && precedes(heap, child, at); at = child)
    exchange(heap, at, child);
  return cell;
}

OUT_OF_LINE int test_bit(const unsigned char *bits, int at) { return bits[at >> 3] >> (at & 7) & 1; }
OUT_OF_LINE void set_bit(unsigned char *bits, int at) { bits[at >> 3] |= 1 << (at & 7); }
OUT_OF_LINE int is_inside(const Map *map, int x, int y) { return x >= 0 && y >= 0 && x < map->side && y < map->side; }
OUT_OF_LINE int cell_at(const Map *map, int x, int y) { return y * map->side + x; }
OUT_OF_LINE int effort(int from, int to, int steepness) { return 1 + (to > from ? (to - from) << steepness : from - to); }

OUT_OF_LINE void relax(Map *map, Heap *heap, int from, int x, int y, int dx, int dy, int steepness) {
  if (!is_inside(map, x + dx, y + dy)) return;
  int to = cell_at(map, x + dx, y + dy);
  if (test_bit(map->settled, to)) return;
  int cost = map->costs[from] + effort(map->heights[from], map->heights[to], steepness);
  if (cost >= map->costs[to]) return;
  map->costs[to] = cost;
  push(heap, pack(cost, to));
}

OUT_OF_LINE long explore(Map *map, Heap *heap, int start, int steepness) {
  int cells = map->side * map->side;
  long total = 0;
  memset(map->costs, 0x7f, cells * sizeof(int));
  memset(map->settled, 0, cells / 8 + 1);
  map->costs[start] = 0;
  for (push(heap, pack(0, start)); heap->size > 0;) {
    int cell = pop_cell(heap), x = cell % map->side, y = cell / map->side;
    if (test_bit(map->settled, cell)) continue;
    set_bit(map->settled, cell);
    total += map->costs[cell];
    for (int dy = -1; dy <= 1; dy++)
      for (int dx = -1; dx <= 1; dx++) relax(map, heap, cell, x, y, dx, dy, steepness);
  }
  return total;
}

int main(int argc, char **argv) {
  int side = argument(argc, argv, 1), cells = side * side;
  uint64_t seed = side;
  Map map = {side, malloc(cells * sizeof(int)), malloc(cells * sizeof(int)), malloc(cells / 8 + 1)};
  Heap heap = {malloc(cells * 8 * sizeof(uint64_t)), 0};
  for (int cell = 0; cell < cells; cell++) map.heights[cell] = next_random(&seed) % 50;
  long total = 0;
  for (int round = argument(argc, argv, 2); round > 0; round--)
    total += explore(&map, &heap, next_random(&seed) % cells, round % 3);
  printf("%ld\n", total);
  return 0;
}
