import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Case } from './cases.js';

/** The object file that LLVM makes. */
export function llc(text: string): Uint8Array {
  const flags = ['-O0', '-relocation-model=pic', '-filetype=obj', '-o', '-'];
  return execFileSync('llc-19', flags, { input: text, maxBuffer: 1 << 28, stdio: 'pipe' });
}

/** Links objects with a C file from this folder, runs the program and gives what it printed. */
export function run(driver: string, objects: Uint8Array[]): string {
  const folder = mkdtempSync(join(tmpdir(), 'spillway-'));
  try {
    const files = objects.map((object, index) => {
      writeFileSync(join(folder, `${index}.o`), object);
      return join(folder, `${index}.o`);
    });
    const program = join(folder, 'program');
    execFileSync('gcc', ['-pipe', join(import.meta.dirname, driver), ...files, '-lm', '-latomic', '-o', program]);
    return execFileSync(program, { encoding: 'utf8', timeout: 20_000 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A module with a function for each case, and a table of them that ends in null. */
function moduleOf(table: string, cases: Case[]): string {
  const functions = cases.map(
    ({ body }, index) => `define internal void @f${index}(ptr %in, ptr %out) {\n${body}\nret void\n}`,
  );
  const entries = [...cases.map((_, index) => `ptr @f${index}`), 'ptr null'];
  const intrinsics = new Map<string, string>();
  for (const [, result, name, args] of functions.join().matchAll(/call (.*) (@llvm[\w.]*)\((.*)\)/g)) {
    const types = args
      .replaceAll(/(?<=> )<[^>]*>/g, '0')
      .split(',')
      .map((each) => each.replace(/ \S+$/, ''));
    intrinsics.set(name, `declare ${result} ${name}(${types.join()})`);
  }
  return [
    `@${table} = constant [${entries.length} x ptr] [${entries.join()}]`,
    ...functions,
    ...intrinsics.values(),
  ].join('\n');
}

/** The names of the cases that `compile` does not compile as LLVM does. */
export function differences(
  cases: Case[],
  compile: (text: string) => Uint8Array,
  prelude = '',
  objects: Uint8Array[] = [],
): string[] {
  const printed = run('driver.c', [
    llc(prelude + moduleOf('expected', cases)),
    compile(moduleOf('actual', cases)),
    ...objects,
  ]);
  return printed
    .split('\n')
    .filter(Boolean)
    .map((index) => cases[Number(index)].name);
}
