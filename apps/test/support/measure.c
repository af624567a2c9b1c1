// measure SECONDS PROGRAM [ARG...]: runs PROGRAM, then ends standard error with a line of its CPU microseconds, wall
// microseconds and peak kilobytes. Node cannot ask for a child's usage, and time(1) rounds to 10 ms.
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static long now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000 + time.tv_nsec / 1000;
}

static long microseconds(struct timeval time) { return time.tv_sec * 1000000 + time.tv_usec; }

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  long start = now();
  pid_t child = fork();
  if (child == 0) {
    alarm(atoi(argv[1]));
    execvp(argv[2], argv + 2);
    perror(argv[2]);
    _exit(127);
  }
  int status;
  struct rusage usage;
  if (child < 0 || wait4(child, &status, 0, &usage) < 0) return 127;
  long cpu = microseconds(usage.ru_utime) + microseconds(usage.ru_stime);
  fprintf(stderr, "\n%ld %ld %ld\n", cpu, now() - start, usage.ru_maxrss);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
