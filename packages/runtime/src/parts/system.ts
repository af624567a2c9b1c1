import type { Part } from '../part.js';

/** Linux's system calls, under the names that C gives them. */
export const system: Part = {
  name: 'system.tc',
  exports: 'read write open close lseek mmap munmap _exit _Exit abort',
  shares: 'flush_if_used flush_with',
  text: () => String.raw`
int syscall(...);

// A program that buffers no output never sets this, and so links no buffer.
typedef void (*Flush)();
Flush flush_output;

void flush_with(Flush flush) { flush_output = flush; }

void flush_if_used() {
    if (flush_output) flush_output();
}

// A caller in C leaves the upper half of an int undefined.
int c_int(int value) { return value << 32 >> 32; }

// The kernel gives a negated error number where C gives -1.
int checked(int result) { return result < 0 && result > -4096 ? -1 : result; }

int read(int file, void *buffer, int count) {
    if (c_int(file) == 0) flush_if_used();
    return checked(syscall(0, file, buffer, count));
}

int write(int file, void *buffer, int count) {
    if (c_int(file) == 1) flush_if_used();
    return checked(syscall(1, file, buffer, count));
}

int open(char *path, int flags, int mode) { return checked(syscall(2, path, flags, mode)); }

int close(int file) {
    if (c_int(file) == 1) flush_if_used();
    return checked(syscall(3, file));
}

int lseek(int file, int offset, int whence) { return checked(syscall(8, file, offset, whence)); }

void *mmap(void *address, int size, int protection, int flags, int file, int offset) {
    return cast<void *>(checked(syscall(9, address, size, c_int(protection), c_int(flags), c_int(file), offset)));
}

int munmap(void *address, int size) { return checked(syscall(11, address, size)); }

void _exit(int status) { syscall(231, status); }

void _Exit(int status) { _exit(status); }

void abort() {
    int process = syscall(39), int SIGABRT = 6;
    syscall(62, process, SIGABRT);
    _exit(128 + SIGABRT);
}
`,
};
