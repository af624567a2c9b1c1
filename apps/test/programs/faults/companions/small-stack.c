// Runs a function on a 64 KiB stack that has one guard page, and plenty of writable memory below that.
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <ucontext.h>

enum { PAGE = 4096, STACK = 16 * PAGE, BELOW = 256 * PAGE };
static _Alignas(PAGE) char memory[BELOW + PAGE + STACK], signal_stack[STACK];
static sigjmp_buf stopped;

static void on_fault(int signal, siginfo_t *info, void *context) {
  char *address = info->si_addr;
  siglongjmp(stopped, address >= memory + BELOW && address < memory + BELOW + PAGE ? 1 : 2);
}

void touch(char *bytes) { *(volatile char *)bytes = 1; }

void on_small_stack(const char *name, void (*work)(void)) {
  mprotect(memory + BELOW, PAGE, PROT_NONE);
  sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
  sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK}, NULL);
  ucontext_t here, there;
  getcontext(&there);
  there.uc_stack = (stack_t){.ss_sp = memory + BELOW + PAGE, .ss_size = STACK};
  there.uc_link = &here;
  makecontext(&there, work, 0);
  switch (sigsetjmp(stopped, 1)) {
    case 0: swapcontext(&here, &there), printf("%s: stepped over the guard page\n", name); break;
    case 1: printf("%s: stopped by the guard page\n", name); break;
    default: printf("%s: faulted elsewhere\n", name);
  }
}
