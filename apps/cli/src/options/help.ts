import { allocatorNames } from '@spillway/compiler';

/** The text of `--help`. */
export function helpText(): string {
  return `Spillway compiles LLVM IR, TinyC and C for x86-64 Linux.

Usage:
  spillway [options] FILE...                      compile and link
  spillway run [options] FILE... [-- ARG...]      build in a temporary folder and run
  spillway compare [options] FILE... [-- ARG...]  every register allocator side by side
  spillway explore FILE [-o page.html]            write a page that shows each step

FILE is .ll, .tc, .c, .s, .o or .a, or - for LLVM IR on standard input.

Output:
  -o FILE                   where it goes; - is standard output
  -c                        stop at an ELF object
  -S                        stop at NASM assembly
  --assembler=NAME          builtin (the default) or nasm
  --freestanding            a static executable with no libc, made with no outside tool
  -g                        line tables, for a debugger

Optimisation:
  -O0, -O1, -O2             fastest compile; quick; best code (the default)
  --alloc=NAME              an npm package, the path of a module, or one of
                            ${allocatorNames.join(', ')}
  --regs=N                  keep values in at most N general registers
  -fwhole-program           compile the inputs as one, exporting only what is needed
  -fipa-ra, -fno-ipa-ra     allocate registers across calls (the default at -O2), or not
  -fprofile-generate=FILE   the program adds its edge counts to FILE when it exits
  -fprofile-use=FILE        compile with those counts
  --disable=PASS,...        leave passes out
  -fno-peephole             the same as --disable=peephole

Looking inside:
  --emit=STAGE              show ir, mir, cfg, liveness, intervals, interference or assignment
  --format=FORMAT           text (the default), dot or json
  --stats                   time per pass, and spills, reloads and moves per function
  --check                   verify every pass, and prove the allocation right
  -v                        show the commands that are run

As in cc:
  -E, -M, -MM, -MD, -MMD, -MF, -MT, -MP, -I, -D, -U, -include, -std=, -W, -x
  -l, -L, -Wl, -fPIC, -shared, -static, -pthread

  -h, --help                show this
  --version                 show the version

Examples:
  spillway prog.ll runtime.c -o prog
  spillway run hello.tc
  spillway -S --alloc=linear --regs=4 prog.ll -o -
  spillway compare --regs=2,6,12 prog.ll -- 30
  spillway --emit=interference --format=dot prog.ll | dot -Tsvg -O
  make CC=spillway

Exit status: 0, 1 for bad input, 2 for bad usage, 70 for a fault in Spillway.
`;
}
