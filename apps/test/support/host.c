// What random IR programs call. gcc compiles it, so each call crosses a real System V boundary.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

void host_print(uint64_t value) { printf("%016lx\n", value); }

uint64_t host_hash(const unsigned char *bytes, uint64_t size) {
  uint64_t hash = 0;
  while (size--) hash = hash * 131 + *bytes++;
  return hash;
}

// Checks the stack's alignment, and overwrites every register that a callee may.
uint64_t host_clobber(uint64_t value) {
  if ((uintptr_t)__builtin_frame_address(0) % 16 != 0) abort();
  __asm__ volatile(
      ".irp r, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11\n mov $-77, %%\\r\n .endr\n"
      ".irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15\n pcmpeqb %%xmm\\n, %%xmm\\n\n .endr"
      :
      :
      : "rax", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5",
        "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15", "cc");
  return value * 3 + 1;
}

// Calls back with a value in every register that the callback has to preserve.
uint64_t host_call_back(uint64_t (*callback)(uint64_t, uint32_t, double), uint64_t value) {
  uint64_t a = value + 1, b = value * 3, c = value ^ 5, d = value >> 7, e = value * value, f = ~value;
  __asm__ volatile("" : "+r"(a), "+r"(b), "+r"(c), "+r"(d), "+r"(e), "+r"(f));
  uint64_t result = callback(value, value >> 20, value % 1000 / 8.0);
  __asm__ volatile("" : "+r"(a), "+r"(b), "+r"(c), "+r"(d), "+r"(e), "+r"(f), "+r"(result));
  return result + a + 3 * b + 5 * c + 7 * d + 11 * e + 13 * f;
}
