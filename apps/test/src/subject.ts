// The compiler under test, as the matrix and the fuzzers see it.
import { readFileSync, writeFileSync } from 'node:fs';
import { amendNasmObject } from '@spillway/emit-nasm';
import { runTool } from './processes.js';

export type Level = 0 | 1 | 2;
export type Assembler = 'builtin' | 'nasm';

/** One way to run the compiler. What is left out has its default. The checker is always on. */
export interface Settings {
  level?: Level;
  allocator?: string;
  registers?: number;
  assembler?: Assembler;
  /** For a shared library. */
  pic?: boolean;
  debug?: boolean;
}

export interface Source {
  name: string;
  text: string | Uint8Array;
}

/** Spillway, or a stand-in with a planted fault when the harness itself is tested. */
export interface Subject {
  allocators: readonly string[];
  /** Returns an ELF object, or NASM if the settings name that assembler. */
  compile(source: Source, settings: Settings): Uint8Array;
}

/** The `spillway` flags that mean the same. */
export function flagsOf({ level, allocator, registers, assembler, pic, debug }: Settings): string[] {
  const flags = ['--check', `-O${level ?? 2}`];
  if (allocator !== undefined) flags.push(`--alloc=${allocator}`);
  if (registers !== undefined) flags.push(`--regs=${registers}`);
  if (assembler === 'nasm') flags.push('--assembler=nasm');
  if (pic) flags.push('-fPIC');
  if (debug) flags.push('-g');
  return flags;
}

/** Turns what `compile` returned into the object file `path`. */
export function writeObject(compiled: Uint8Array, settings: Settings, path: string): string {
  if (settings.assembler === 'nasm') {
    writeFileSync(`${path}.asm`, compiled);
    runTool(['nasm', '-felf64', `${path}.asm`, '-o', path]);
    writeFileSync(path, amendNasmObject(readFileSync(path)));
  } else {
    writeFileSync(path, compiled);
  }
  return path;
}
