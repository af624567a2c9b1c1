import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { amendNasmObject } from '@spillway/emit-nasm';
import { Failure } from '../errors.js';
import { readInput, replaceFile, scratchPath, writeScratch } from '../files.js';
import type { Invocation } from '../options/invocation.js';
import { print } from '../terminal.js';
import { asFileArgument, requireTool, runTool } from './tools.js';

/** Turns NASM text into an object, with the real `nasm`. */
export function assemble(text: Uint8Array, invocation: Invocation): Uint8Array {
  const object = scratchPath('nasm.o');
  runTool(requireTool('nasm'), ['-f', 'elf64', writeScratch('program.asm', text), '-o', object], invocation);
  return amendNasmObject(readInput(object));
}

/** Stops a job that needs to link or run on a machine that cannot. */
export function requireLinux(): void {
  if (process.platform === 'linux' && process.arch === 'x64') return;
  throw new Failure(
    'Spillway writes code for x86-64 Linux, which this machine cannot link or run. Use -c or -S, and link there.',
  );
}

/** Links with the system's `cc`, or with `ld` alone for a freestanding program. */
export function link(inputs: readonly string[], output: string, invocation: Invocation): void {
  requireLinux();
  const { freestanding, linkFlags } = invocation;
  // Floating-point operations can become calls to the maths library, so it is there for a program that needs it.
  const bare = freestanding || linkFlags.some((flag) => ['-nostdlib', '-nodefaultlibs', '-r'].includes(flag));
  const libraries = bare ? [] : ['-Wl,--push-state,--as-needed', '-lm', '-Wl,--pop-state'];
  const linker = requireTool(freestanding ? 'ld' : 'cc');
  const write = (path: string): void =>
    void runTool(
      linker,
      [...(freestanding ? [] : linkFlags), ...inputs, ...libraries, '-o', asFileArgument(path)],
      invocation,
    );
  if (output !== '-') return replaceFile(output, write);
  const path = scratchPath('a.out');
  write(path);
  print(readInput(path));
}

/** What the C library calls by name, expecting a program's own version if it has one. */
const REPLACEABLE = 'malloc calloc realloc free aligned_alloc memalign posix_memalign valloc malloc_usable_size'.split(
  ' ',
);

function findLibrary(name: string, invocation: Invocation): string | undefined {
  const { linkFlags } = invocation;
  const folders = linkFlags.flatMap((flag, index) =>
    flag === '-L' ? linkFlags[index + 1] : flag.startsWith('-L') ? flag.slice(2) : [],
  );
  const files = name.startsWith(':') ? [name.slice(1)] : [`lib${name}.so`, `lib${name}.a`];
  const system = (file: string): string =>
    new TextDecoder().decode(runTool(requireTool('cc'), [`-print-file-name=${file}`], invocation, 'capture')).trim();
  return (
    folders.flatMap((folder) => files.map((file) => join(folder, file))).find(existsSync) ??
    files.map(system).find(existsSync)
  );
}

/** The symbols that objects and libraries refer to, which a whole program must go on exporting. */
export function referencesOf(inputs: readonly string[], invocation: Invocation): string[] {
  const files = inputs.flatMap((input) =>
    input.startsWith('-l') ? (findLibrary(input.slice(2), invocation) ?? []) : input.startsWith('-') ? [] : input,
  );
  const names = files.flatMap((file) => {
    const header = Buffer.from(readInput(file).subarray(0, 18)).toString('latin1');
    // Anything else is a linker script, such as libm.so, which leads only to the C library's own parts.
    if (!header.startsWith('\x7fELF') && !header.startsWith('!<')) return [];
    const dynamic = header.startsWith('\x7fELF') && header[16] === '\x03' ? ['--dynamic'] : [];
    const args = ['--undefined-only', '--format=just-symbols', '--quiet', ...dynamic, file];
    const listing = new TextDecoder().decode(runTool(requireTool('nm'), args, invocation, 'capture'));
    return listing.split('\n').map((name) => (dynamic.length > 0 ? name.replace(/@.*/, '') : name));
  });
  return invocation.freestanding ? names : [...names, ...REPLACEABLE];
}
