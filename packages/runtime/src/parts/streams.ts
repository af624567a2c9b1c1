import type { Part } from '../part.js';

/** Standard input and output, buffered. */
export const streams: Part = {
  name: 'streams.tc',
  exports: 'putchar puts getchar fflush',
  text: () => String.raw`
typedef void (*Flush)();
int syscall(...);
void flush_with(Flush);

int EINTR() { return -4; }

char output[8192];
int output_used;
// The byte after which the buffer is written out: a newline on a terminal, elsewhere none (-1). It starts as 0.
int flush_after;
int output_failed;

void flush() {
    int done = 0;
    while (done < output_used && !output_failed) {
        int count = syscall(1, 1, output + done, output_used - done);
        if (count > 0) done += count;
        else if (count != EINTR()) output_failed = 1;
    }
    output_used = 0;
}

void start_output() {
    char settings[64], int TCGETS = 0x5401;
    flush_after = syscall(16, 1, TCGETS, settings) == 0 ? '\n' : -1;
    flush_with(flush);
}

int putchar(int c) {
    if (!flush_after) start_output();
    c &= 255;
    output[output_used++] = c;
    if (c == flush_after || output_used == sizeof output) flush();
    return output_failed ? -1 : c;
}

int puts(char *text) {
    while (*text) putchar(*text++);
    return putchar('\n');
}

int fflush(void *stream) {
    flush();
    return -output_failed;
}

char input[8192];
int input_next, int input_end;

int getchar() {
    while (input_next == input_end) {
        flush();
        int count = syscall(0, 0, input, sizeof input);
        if (count == EINTR()) continue;
        if (count <= 0) return -1;
        input_next = 0;
        input_end = count;
    }
    return input[input_next++] & 255;
}
`,
};
