// The other compilers: they make our input, and the programs that ours are compared with.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { cached } from './cache.js';
import { type Command, runTool } from './processes.js';

export const clang = 'clang-19';
/** The last clang that writes typed pointers. */
export const oldClang = 'clang-14';
export const noVectors = ['-fno-vectorize', '-fno-slp-vectorize'];

export function llc(level: number): Command {
  return ['llc-19', `-O${level}`, '-relocation-model=pic', '-filetype=obj'];
}

const versions = new Map<string, string>();

function versionOf(tool: string): string {
  const version = versions.get(tool) ?? runTool([tool, '--version']);
  versions.set(tool, version);
  return version;
}

/**
 * Runs `command input -o OUTPUT`, unless the cache has the result. The key holds the tool's version, the input,
 * the headers beside it, and `dependencies`: any other files that it includes.
 */
export function translate(
  command: Command,
  input: string,
  extension: string,
  dependencies: readonly string[] = [],
): string {
  const folder = dirname(input);
  const headers = readdirSync(folder).filter((name) => name.endsWith('.h'));
  const files = [input, ...headers.map((name) => join(folder, name)), ...dependencies];
  const key = [versionOf(command[0]), ...command, ...files.map((file) => readFileSync(file))];
  // Run from the input's folder, so that no checkout's path ends up in the output.
  return cached(basename(input, extname(input)) + extension, key, (output) => {
    runTool([...command, basename(input), '-o', output], folder);
  });
}

export function link(inputs: readonly string[], executable: string): string {
  runTool(['gcc', ...inputs, '-o', executable, '-lm']);
  return executable;
}
