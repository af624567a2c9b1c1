// A test program is one file. Its comments give the expected output and anything unusual about building it.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export interface Program {
  path: string;
  /** From the `>` comments. Without any, the program must print what clang's build of it prints. */
  expected?: string;
  arguments: string[];
  /** From `clang-flags:`. */
  clangFlags: string[];
  /** From `link-with:`: C files that gcc compiles. */
  companions: string[];
  /** From `shared-library: yes`: the program is a library, and its companions are the executable. */
  sharedLibrary: boolean;
  /** TinyC, or IR with a `beyond-clang:` comment that says why clang's build of it is no guide. */
  beyondClang: boolean;
  /** Files that it includes from outside its folder. */
  dependencies: readonly string[];
}

export function readProgram(file: string): Program {
  const path = resolve(file);
  const text = readFileSync(path, 'utf8');
  const lines = [...text.matchAll(/^[ \t]*(?:;|\/\/) >(?: (.*))?$/gm)].map((match) => `${match[1] ?? ''}\n`);
  const directive = (name: string): string[] =>
    new RegExp(`^(?:;|//) ${name}: (.*)$`, 'm').exec(text)?.[1].split(' ') ?? [];
  return {
    path,
    expected: lines.length > 0 ? lines.join('') : undefined,
    arguments: [],
    clangFlags: directive('clang-flags'),
    companions: directive('link-with').map((name) => join(dirname(path), name)),
    sharedLibrary: directive('shared-library')[0] === 'yes',
    beyondClang: /\.tc$/i.test(path) || directive('beyond-clang').length > 0,
    dependencies: [],
  };
}

/** The program at `path`, or all those under it. Folders called `companions` hold none. */
export function findPrograms(path: string): Program[] {
  if (!statSync(path).isDirectory()) return [readProgram(path)];
  return readdirSync(path, { withFileTypes: true })
    .filter((entry) => (entry.isDirectory() ? entry.name !== 'companions' : /\.(ll|tc|c)$/i.test(entry.name)))
    .map((entry) => join(path, entry.name))
    .sort()
    .flatMap(findPrograms);
}
