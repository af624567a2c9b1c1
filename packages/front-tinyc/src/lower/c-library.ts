/** What is known of the C library, where an `int` has 32 bits and leaves the upper half of its register undefined. */
import { i32, i64, Op, type Builder, type Value } from '@spillway/ir';
import type { Global } from '../check/tree.js';
import { intType } from '../check/types.js';

const returningInt = `
  abs access atexit atoi bcmp chdir chmod close creat dprintf dup dup2 execl execlp execv execve execvp fclose fcntl feof
  ferror fflush fgetc fileno fork fprintf fputc fputs fscanf fseek fstat fsync ftruncate getc getchar getpid getppid ioctl
  isalnum isalpha isatty isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit kill link lstat
  memcmp mkdir mkstemp mprotect munmap nanosleep open openat pclose pipe poll printf putc putchar puts raise rand remove
  rename rmdir scanf setenv setjmp _setjmp snprintf sprintf sscanf stat strcasecmp strcmp strcoll strncasecmp strncmp system
  tolower toupper ungetc unlink unsetenv usleep vfork wait waitpid accept bind connect listen setsockopt shutdown socket
  clock_gettime gettimeofday pthread_create pthread_join pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock`;
let namesReturningInt: ReadonlySet<string> | undefined;

/** Whether this is one of the C library's well-known functions that return a C `int`. */
export function returnsCInt({ name = '', type, isDefined }: Global): boolean {
  if (isDefined || type.kind !== 'function' || type.result !== intType) return false;
  return (namesReturningInt ??= new Set(returningInt.trim().split(/\s+/))).has(name);
}

/** Whether a name is one of the C library's functions that return a second time. */
export function returnsTwice({ name = '', isDefined }: Global): boolean {
  return !isDefined && ['setjmp', '_setjmp', 'sigsetjmp', '__sigsetjmp', 'vfork', 'getcontext'].includes(name);
}

/** The TinyC `int` for a C `int` in the low half of `value`. */
export function widenCInt(build: Builder, value: Value): Value {
  return build.cast(Op.SExt, build.cast(Op.Trunc, value, i32), i64);
}
