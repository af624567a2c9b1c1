import type { Part } from '../part.js';

/** The functions on blocks of memory, which the code generator also calls. */
export const memory: Part = {
  name: 'memory.tc',
  exports: 'memcpy memmove memset memcmp bcmp memchr',
  text: () => String.raw`
// Assigning one of these moves 32 bytes through two vector registers.
struct Chunk { char bytes[32]; };
struct Words { int words[4]; };
struct Word { char bytes[8]; };

// The last piece of a copy may overlap the one before it.
void *memcpy(void *destination, void *source, int size) {
    char *to = destination, char *from = source;
    if (size >= 32) {
        for (int at = 0; at < size - 32; at += 32) *cast<Chunk *>(to + at) = *cast<Chunk *>(from + at);
        *cast<Chunk *>(to + size - 32) = *cast<Chunk *>(from + size - 32);
    } else if (size >= 8) {
        for (int at = 0; at < size - 8; at += 8) *cast<Word *>(to + at) = *cast<Word *>(from + at);
        *cast<Word *>(to + size - 8) = *cast<Word *>(from + size - 8);
    } else {
        for (int at = 0; at < size; at++) to[at] = from[at];
    }
    return destination;
}

void move_chunk(char *to, char *from) {
    Chunk held = *cast<Chunk *>(from);
    *cast<Chunk *>(to) = held;
}

void *memmove(void *destination, void *source, int size) {
    char *to = destination, char *from = source;
    if (to + size <= from || from + size <= to) return memcpy(to, from, size);
    if (to < from) {
        int at = 0;
        for (; at + 32 <= size; at += 32) move_chunk(to + at, from + at);
        for (; at < size; at++) to[at] = from[at];
    } else {
        for (; size >= 32; size -= 32) move_chunk(to + size - 32, from + size - 32);
        while (size--) to[size] = from[size];
    }
    return destination;
}

void *memset(void *destination, int byte, int size) {
    char *to = destination;
    int word = (byte & 255) * 0x0101010101010101;
    if (size >= 32) {
        Words pattern = {{word, word, word, word}};
        Chunk chunk = *cast<Chunk *>(&pattern);
        for (int at = 0; at < size - 32; at += 32) *cast<Chunk *>(to + at) = chunk;
        *cast<Chunk *>(to + size - 32) = chunk;
    } else if (size >= 8) {
        for (int at = 0; at < size - 8; at += 8) *cast<Word *>(to + at) = *cast<Word *>(&word);
        *cast<Word *>(to + size - 8) = *cast<Word *>(&word);
    } else {
        for (int at = 0; at < size; at++) to[at] = byte;
    }
    return destination;
}

int memcmp(char *one, char *other, int size) {
    int at = 0;
    while (at + 8 <= size && *cast<int *>(one + at) == *cast<int *>(other + at)) at += 8;
    for (; at < size; at++) {
        if (one[at] != other[at]) return (one[at] & 255) - (other[at] & 255);
    }
    return 0;
}

int bcmp(char *one, char *other, int size) { return memcmp(one, other, size); }

char *memchr(char *bytes, int wanted, int size) {
    for (; size; size--, bytes++) {
        if (*bytes == cast<char>(wanted)) return bytes;
    }
    return 0;
}
`,
};
