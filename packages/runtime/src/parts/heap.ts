import type { Part } from '../part.js';

const productOfSizes = String.raw`
// The size of an array, or -1 if it overflows.
int array_size(int count, int size) {
    if (count == 0 || size == 0) return 0;
    return count < 0 || size < 0 || count > 0x7fffffffffffffff / size ? -1 : count * size;
}
`;

/**
 * Small blocks are cut from arenas, and each large one has a mapping of its own. Free blocks wait in a list for their
 * class of sizes, and a bit for each list finds the first that fits in constant time. Boundary tags let a freed block
 * join its neighbours, so no two free blocks ever touch.
 */
export const heap: Part = {
  name: 'heap.tc',
  exports: 'malloc calloc realloc free',
  text: () => String.raw`
int syscall(...);
void *memcpy(void *, void *, int);
void *memset(void *, int, int);

// A block starts 8 bytes short of a multiple of 16, so what follows its tag is aligned. The tag is its size plus flags.
// Only a free block has the links, and it repeats its size in its last word, for the block after it to find.
struct Block { int tag; Block *next; Block *previous; };

int FREE() { return 1; }
int AFTER_FREE() { return 2; }
int MAPPED() { return 4; }

int SMALLEST() { return 32; }
int LARGEST_SMALL() { return 1 << 17; }
int ARENA_SIZE() { return 1 << 22; }
// An arena ends in a tag that is never free.
int ARENA_ROOM() { return ARENA_SIZE() - 16; }

Block *free_lists[63];
int filled_lists;
// One empty arena is held back from the kernel, so that a heap at the edge of one does not map it over and over.
Block *spare_arena;

int size_of(Block *block) { return block->tag & -16; }
Block *block_at(void *place, int offset) { return cast<Block *>(cast<char *>(place) + offset); }
int *word_before(Block *block) { return cast<int *>(block) - 1; }

// Read from the exponent of a double, so it is right for a power of two, and for anything below 2^53.
int highest_bit(double number) { return (*cast<int *>(&number) >> 52) - 1023; }

// Sizes go in steps of 16 bytes up to 512, and then in four steps to each doubling.
int step_bits(int size) { return size < 512 ? 4 : highest_bit(size) - 2; }

// A size between two steps belongs to the lower, so every block of a class serves any request of that class.
int class_of(int size) {
    if (size < 512) return (size - SMALLEST()) >> 4;
    if (size > LARGEST_SMALL()) size = LARGEST_SMALL();
    return 30 + 4 * (highest_bit(size) - 9) + (size >> step_bits(size) & 3);
}

// The size of the block that serves a request, or 0 if there can be none.
int block_size(int wanted) {
    if (wanted >> 47) return 0;
    int size = wanted + 8;
    if (size < SMALLEST()) return SMALLEST();
    if (size > LARGEST_SMALL()) return (wanted + 16 + 4095) & -4096;
    int step = 1 << step_bits(size);
    return (size + step - 1) & -step;
}

void enlist(Block *block, int size) {
    int class = class_of(size);
    Block *after = block_at(block, size);
    block->tag = size | FREE();
    *word_before(after) = size;
    after->tag |= AFTER_FREE();
    block->previous = 0;
    block->next = free_lists[class];
    if (block->next) block->next->previous = block;
    free_lists[class] = block;
    filled_lists |= 1 << class;
}

// Gives the block's size.
int delist(Block *block) {
    int size = size_of(block), int class = class_of(size);
    if (block->next) block->next->previous = block->previous;
    if (block->previous) block->previous->next = block->next;
    else free_lists[class] = block->next;
    if (!free_lists[class]) filled_lists &= ~(1 << class);
    return size;
}

// Gives the first place in a mapping where a block can start, or null if the kernel refused.
Block *first_place(int mapping) { return cast<Block *>(mapping < 0 ? 0 : mapping + 8); }

Block *map(int size) {
    int READ_WRITE = 3, int PRIVATE_ANONYMOUS = 0x22;
    return first_place(syscall(9, 0, size, READ_WRITE, PRIVATE_ANONYMOUS, -1, 0));
}

void unmap(Block *block, int size) { syscall(11, block_at(block, -8), size); }

void *use(Block *block, int tag) {
    if (!block) return 0;
    block->tag = tag;
    return &block->next;
}

// Uses the start of some free room that is in no list, and lists the rest if that can be a block.
void *cut(Block *block, int room, int size) {
    if (room - size < SMALLEST()) {
        block_at(block, room)->tag &= ~AFTER_FREE();
        return use(block, room);
    }
    enlist(block_at(block, size), room - size);
    return use(block, size);
}

void *malloc(int wanted) {
    int size = block_size(wanted);
    if (size == 0) return 0;
    if (size > LARGEST_SMALL()) return use(map(size), size | MAPPED());
    int fitting = filled_lists & -1 << class_of(size);
    if (fitting) {
        Block *block = free_lists[highest_bit(fitting & -fitting)];
        return cut(block, delist(block), size);
    }
    Block *arena = spare_arena ? spare_arena : map(ARENA_SIZE());
    spare_arena = 0;
    if (!arena) return 0;
    return cut(arena, ARENA_ROOM(), size);
}

void free(void *memory) {
    if (!memory) return;
    Block *block = block_at(memory, -8);
    int size = size_of(block);
    if (block->tag & MAPPED()) {
        unmap(block, size);
        return;
    }
    Block *after = block_at(block, size);
    if (after->tag & FREE()) size += delist(after);
    if (block->tag & AFTER_FREE()) {
        block = block_at(block, -*word_before(block));
        size += delist(block);
    }
    if (size < ARENA_ROOM()) enlist(block, size);
    else if (spare_arena) unmap(block, ARENA_SIZE());
    else spare_arena = block;
}
${productOfSizes}
void *calloc(int count, int size) {
    int wanted = array_size(count, size);
    void *memory = malloc(wanted);
    // A new mapping holds zeros already.
    if (memory && !(block_at(memory, -8)->tag & MAPPED())) memset(memory, 0, wanted);
    return memory;
}

void *realloc(void *memory, int wanted) {
    if (!memory) return malloc(wanted);
    Block *block = block_at(memory, -8);
    int had = size_of(block), int size = block_size(wanted);
    if (size == 0) return 0;
    if (size <= had && had - size < SMALLEST()) return memory;
    if (size > LARGEST_SMALL() && block->tag & MAPPED()) {
        int MAY_MOVE = 1;
        return use(first_place(syscall(25, block_at(block, -8), had, size, MAY_MOVE)), size | MAPPED());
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
