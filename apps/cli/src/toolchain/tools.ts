/** Finding and running other programs. No shell is ever involved, so an argument stays one argument. */
import type { StdioOptions } from 'node:child_process';
import { accessSync, constants, readdirSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { causeOf, Failure, Reported } from '../errors.js';
import { childProcesses } from '../node-modules.js';
import { printError } from '../terminal.js';

const remedies = {
  cc: 'It links programs with the C library: install gcc (apt install gcc), or use --freestanding.',
  nasm: 'Install it (apt install nasm), or leave out --assembler=nasm.',
  nm: 'Install binutils (apt install binutils).',
  ld: 'Install binutils (apt install binutils), or leave out --assembler=nasm.',
};

function searchPath(): string[] {
  return (process.env.PATH ?? '').split(delimiter).filter(Boolean);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function findTool(name: string): string | undefined {
  const file = process.platform === 'win32' && !name.endsWith('.exe') ? `${name}.exe` : name;
  return (/[/\\]/.test(name) ? [file] : searchPath().map((folder) => join(folder, file))).find(isProgram);
}

/** The path of a tool that the job cannot do without. */
export function requireTool(name: keyof typeof remedies): string {
  const path = findTool(name) ?? (name === 'cc' ? (findTool('gcc') ?? findTool('clang')) : undefined);
  if (path === undefined) throw new Failure(`${name} is not on PATH. ${remedies[name]}`);
  return path;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** The clang that `SPILLWAY_CLANG` names; otherwise the newest on PATH with a version suffix, or else plain `clang`. */
export function findClang(): string | undefined {
  const named = process.env.SPILLWAY_CLANG;
  if (named) {
    const path = findTool(named);
    if (path === undefined) throw new Failure(`SPILLWAY_CLANG names ${named}, which is not a program here`);
    return path;
  }
  const versioned = searchPath()
    .flatMap(namesIn)
    .filter((name) => /^clang-\d[\d.]*$/.test(name))
    .toSorted((a, b) => Number.parseFloat(b.slice(6)) - Number.parseFloat(a.slice(6)));
  for (const name of [...versioned, 'clang']) {
    const path = findTool(name);
    if (path !== undefined) return path;
  }
  return undefined;
}

/** A path that no tool can take for an option or a file of options. */
export function asFileArgument(path: string): string {
  return /^[-@]./.test(path) ? `./${path}` : path;
}

/** Runs a tool, which speaks for itself on standard error. With `capture` it gives back what the tool printed. */
export function runTool(
  path: string,
  args: readonly string[],
  { verbose }: { verbose: boolean },
  output: 'show' | 'capture' = 'show',
): Uint8Array {
  if (verbose)
    printError(
      `${[path, ...args].map((word) => (/^[\w./=,+:@-]+$/.test(word) ? word : JSON.stringify(word))).join(' ')}\n`,
    );
  const stdio: StdioOptions = ['inherit', output === 'capture' ? 'pipe' : 'inherit', 'inherit'];
  const { error, status, signal, stdout } = childProcesses().spawnSync(path, args, { stdio, maxBuffer: Infinity });
  if (error !== undefined) throw new Failure(`cannot run ${path}: ${causeOf(error)}`);
  if (signal !== null && signal !== 'SIGPIPE') throw new Failure(`${path} was ended by ${signal}`);
  if (status !== 0 && signal === null) throw new Reported();
  return output === 'capture' ? new Uint8Array(stdout.buffer, stdout.byteOffset, stdout.length) : new Uint8Array();
}
