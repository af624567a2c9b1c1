// run-cases MILLISECONDS FUNCTION...: calls each function in a process of its own, with that much CPU time, and
// follows its output with a line that says how it ended. Many cases can so share one link. Link with -rdynamic.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

static void run_case(const char *name, long milliseconds) {
  int (*entry)(void) = (int (*)(void))dlsym(RTLD_DEFAULT, name);
  struct itimerval limit = {.it_value = {milliseconds / 1000, milliseconds % 1000 * 1000}};
  setitimer(ITIMER_PROF, &limit, NULL);
  exit(entry ? entry() : 127);
}

int main(int argc, char **argv) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  for (int i = 2; i < argc; i++) {
    int status;
    pid_t child = fork();
    if (child == 0) run_case(argv[i], atol(argv[1]));
    if (child < 0 || waitpid(child, &status, 0) < 0) return 1;
    if (WIFEXITED(status)) printf("== exit %d\n", WEXITSTATUS(status));
    else printf("== %s\n", WTERMSIG(status) == SIGPROF ? "timeout" : strsignal(WTERMSIG(status)));
  }
  return 0;
}
