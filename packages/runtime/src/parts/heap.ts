import type { Part } from '../part.js';

const productOfSizes = String.raw`
// The size of an array, or -1 if it overflows.
int array_size(int count, int size) {
    if (count == 0 || size == 0) return 0;
    return count < 0 || size < 0 || count > 0x7fffffffffffffff / size ? -1 : count * size;
}
`;

/** Segregated free lists for small blocks, and a mapping of its own for each large one. */
export const heap: Part = {
  name: 'heap.tc',
  exports: 'malloc calloc realloc free',
  text: () => String.raw`
int syscall(...);
void *memcpy(void *, void *, int);
void *memset(void *, int, int);

// A block starts 8 bytes short of a multiple of 16, so what follows its size is aligned. Only a free one has a next.
struct Block { int size; Block *next; };

int LARGEST_SMALL() { return 1 << 17; }
int ARENA_SIZE() { return 1 << 22; }

Block *free_lists[96];
char *arena;
int arena_left;

// Sizes go in steps of 16 bytes up to 1024, and then in four steps to each doubling.
int doublings_of(int size) {
    int doublings = 0;
    while (size > 2048 << doublings) doublings++;
    return doublings;
}

int class_of(int size) {
    if (size <= 1024) return size >> 4;
    int doublings = doublings_of(size);
    return 60 + 4 * doublings + (size >> (8 + doublings));
}

// The size of the block that serves a request, or 0 if there can be none.
int block_size(int wanted) {
    if (wanted >> 47) return 0;
    int size = wanted + 8;
    if (size > LARGEST_SMALL()) return (wanted + 16 + 4095) & -4096;
    int step = size <= 1024 ? 16 : 256 << doublings_of(size);
    return (size + step - 1) & -step;
}

Block *block_of(void *memory) { return cast<Block *>(cast<char *>(memory) - 8); }

// Gives the first place in a mapping where a block can start, or null if the kernel refused.
char *first_place(int mapping) { return cast<char *>(mapping < 0 ? 0 : mapping + 8); }

char *map(int size) {
    int READ_WRITE = 3, int PRIVATE_ANONYMOUS = 0x22;
    return first_place(syscall(9, 0, size, READ_WRITE, PRIVATE_ANONYMOUS, -1, 0));
}

void *use(char *place, int size) {
    if (!place) return 0;
    cast<Block *>(place)->size = size;
    return place + 8;
}

void *malloc(int wanted) {
    int size = block_size(wanted);
    if (size == 0) return 0;
    if (size > LARGEST_SMALL()) return use(map(size), size);
    Block **list = &free_lists[class_of(size)];
    Block *block = *list;
    if (block) {
        *list = block->next;
        return &block->next;
    }
    if (arena_left < size) {
        char *fresh = map(ARENA_SIZE());
        if (!fresh) return 0;
        arena = fresh;
        arena_left = ARENA_SIZE() - 16;
    }
    arena += size;
    arena_left -= size;
    return use(arena - size, size);
}

void free(void *memory) {
    if (!memory) return;
    Block *block = block_of(memory);
    if (block->size > LARGEST_SMALL()) {
        syscall(11, cast<char *>(memory) - 16, block->size);
        return;
    }
    Block **list = &free_lists[class_of(block->size)];
    block->next = *list;
    *list = block;
}
${productOfSizes}
void *calloc(int count, int size) {
    int wanted = array_size(count, size);
    void *memory = malloc(wanted);
    // A new mapping holds zeros already.
    if (memory && block_of(memory)->size <= LARGEST_SMALL()) memset(memory, 0, wanted);
    return memory;
}

void *realloc(void *memory, int wanted) {
    if (!memory) return malloc(wanted);
    int had = block_of(memory)->size, int size = block_size(wanted);
    if (size == 0) return 0;
    if (size == had) return memory;
    if (size > LARGEST_SMALL() && had > LARGEST_SMALL()) {
        int MAY_MOVE = 1;
        return use(first_place(syscall(25, cast<char *>(memory) - 16, had, size, MAY_MOVE)), size);
    }
    void *moved = malloc(wanted);
    if (!moved) return 0;
    memcpy(moved, memory, size < had ? wanted : had - 8);
    free(memory);
    return moved;
}
`,
};

/** For a program with a `malloc` of its own. There can be no `realloc`: only that `malloc` knows a block's size. */
export const borrowedHeap: Part = {
  name: 'borrowed-heap.tc',
  exports: 'calloc free',
  text: () => String.raw`
void *malloc(int);
void *memset(void *, int, int);
${productOfSizes}
void *calloc(int count, int size) {
    int wanted = array_size(count, size);
    if (wanted < 0) return 0;
    void *memory = malloc(wanted);
    return memory ? memset(memory, 0, wanted) : memory;
}

// A program that has no free of its own has no way to take memory back.
void free(void *memory) {}
`,
};
