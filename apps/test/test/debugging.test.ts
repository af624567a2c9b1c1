import { compile } from '@spillway/compiler';
import { needs } from '@spillway/tooling';
import { describe, expect, it } from 'vitest';
import { workshop } from '../../../packages/x64/test/machine-code.js';
import { writeObject } from '../src/subject.js';

const { path, run, write } = workshop();

// Each has `square` on lines 2 to 5 and its call on line 9.
const C = `int printf(const char *, ...);
int square(int n) {
  int result = n * n;
  printf("%d", result);
  return result + 1;
}
int main() {
  printf("start");
  int total = square(3);
  return total != 10;
}
`;
const LLVM = `declare i32 @putchar(i32)
define i32 @square(i32 %n) {
  %result = mul i32 %n, %n
  call i32 @putchar(i32 %result)
  ret i32 10
}
define i32 @main() {
  call i32 @putchar(i32 65)
  %total = call i32 @square(i32 3)
  ret i32 0
}
`;

const sources = {
  'program.tc': () => ({ name: 'program.tc', text: C.replace('const ', '') }),
  'program.ll': () => ({ name: 'program.ll', text: LLVM }),
  'program.c'() {
    write('program.c', C);
    return {
      name: 'c.ll',
      text: run('clang-19', '-g', '-S', '-emit-llvm', 'program.c', '-fdebug-compilation-dir=.', '-o', '-'),
    };
  },
};

describe.runIf(needs('gdb', 'nasm', 'cc', 'clang-19')).each(Object.keys(sources))('-g on %s', (name) => {
  it.each(['builtin', 'nasm'])('lets gdb break, step and show a backtrace, through %s', (assembler) => {
    const output = assembler === 'nasm' ? 'nasm' : 'object';
    writeObject(compile(sources[name](), { level: 0, debug: true, output }).bytes, { assembler }, path('program.o'));
    run('cc', 'program.o', '-o', 'program');
    const commands = ['set auto-solib-add off', 'break main', 'run', 'next', 'step', 'advance 4', 'backtrace'];
    const session = run(
      'gdb',
      '-nx',
      '-batch',
      ...commands.flatMap((command) => ['-ex', command]),
      'program',
    ).replaceAll('./', '');
    expect(session).toContain(`main () at ${name}:8`);
    // gdb steps past a prologue only if it sets up a frame pointer.
    expect(session).toMatch(new RegExp(`square \\(\\) at ${name}:[23]`));
    expect(session).toMatch(new RegExp(`#0 .*square \\(\\) at ${name}:4\\n#1 .* main \\(\\) at ${name}:9`));
  });

  it.each([0, 2])('leaves the code alone at -O%i', (level) => {
    const [plain, debug] = [false, true].map((wanted) => {
      write('program.o', compile(sources[name](), { level, debug: wanted }).bytes);
      return run('objdump', '-dr', 'program.o');
    });
    expect(debug).toBe(plain);
  });
});
