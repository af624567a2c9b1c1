import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export const folder = mkdtempSync(join(tmpdir(), 'spillway-opt-'));
afterAll(() => rmSync(folder, { recursive: true }));
let built = 0;

/** Builds modules of LLVM text with clang, unoptimised, and gives a function that runs the program. */
export function build(...texts) {
  const program = join(folder, `program${built++}`);
  const files = texts.map((text, index) => {
    writeFileSync(`${program}-${index}.ll`, text);
    return `${program}-${index}.ll`;
  });
  execFileSync('clang-19', ['-w', '-O0', ...files, '-o', program]);
  return (...args) => execFileSync(program, args, { encoding: 'utf8', timeout: 10_000 });
}

/** What clang's front end makes of a C file, before any optimisation. */
export function rawIr(path) {
  const flags = ['-w', '-O2', '-Xclang', '-disable-llvm-passes', '-S', '-emit-llvm', '-o', '-'];
  return execFileSync('clang-19', [...flags, path], { encoding: 'utf8' });
}
