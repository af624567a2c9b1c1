import { join } from 'node:path';
import { benchmarksFolder } from '../paths.js';
import { clang, noVectors, translate } from '../peers.js';
import type { Program } from '../run/program.js';

/** `library` programs drive real code from a Debian package. `calls` programs keep their small functions out of line. */
export type Group = 'kernel' | 'library' | 'calls' | 'sieve';

export interface Benchmark {
  name: string;
  group: Group;
  /** The arguments to time, the shorter ones that a profile is trained on, and tiny ones for tests. */
  inputs: Record<'measure' | 'train' | 'tiny', string[]>;
  /** The installed sources that it includes. */
  libraries: string[];
}

function benchmark(group: Group, name: string, inputs: string, ...libraries: string[]): Benchmark {
  const [measure, train, tiny] = inputs.split(' | ').map((words) => words.split(' '));
  return { name, group, inputs: { measure, train, tiny }, libraries };
}

function stb(...names: string[]): string[] {
  return names.map((name) => `/usr/include/stb/stb_${name}.h`);
}

export const benchmarks: readonly Benchmark[] = [
  benchmark('kernel', 'fib', '40 | 34 | 15'),
  benchmark('kernel', 'ackermann', '3 9 28 | 3 7 20 | 2 3 2'),
  benchmark('kernel', 'factor32', '1000000000 50000 | 300000000 10000 | 100000 50'),
  benchmark('kernel', 'factor64', '1000000000000 2500 | 50000000000 1000 | 5000000000 5'),
  benchmark('kernel', 'sieven', '100000 1500 | 30000 800 | 1000 2'),
  benchmark('kernel', 'subset', '25 1 | 21 2 | 10 3'),
  benchmark('kernel', 'sha256', '100000 800 | 3000 4000 | 1000 1'),
  benchmark('kernel', 'fannkuch', '10 1 | 9 2 | 6 1'),
  benchmark('library', 'duktape', '130 1 | 10 77 | 1 5', '/usr/share/duktape/duktape.c'),
  benchmark('library', 'stb-image', '320 6 | 200 4 | 40 2', ...stb('image', 'image_write')),
  benchmark('library', 'xxhash', '50000 9000 | 9000 2000 | 3000 2', '/usr/include/xxhash.h'),
  benchmark('library', 'stb-resize', '400 40 | 160 35 | 24 10', ...stb('image_resize')),
  benchmark('library', 'stb-sprintf', '400000 1 | 100000 2 | 50 3', ...stb('sprintf')),
  benchmark('library', 'stb-dxt', '512 40 | 200 30 | 32 2', ...stb('dxt')),
  benchmark('library', 'stb-lexer', '4000 90 | 2500 30 | 100 2', ...stb('c_lexer', 'ds')),
  benchmark('calls', 'calls-raytrace', '900 1 | 300 2 | 24 3'),
  benchmark('calls', 'calls-routes', '200 24 | 100 20 | 12 3'),
  benchmark('sieve', 'sieve', '1000000 130 | 200000 80 | 1000 2'),
  benchmark('sieve', 'sieve-bit', '1000000 80 | 200000 80 | 1000 2'),
  benchmark('sieve', 'sieve-bit-cse', '1000000 80 | 200000 80 | 1000 2'),
];

/** The clang flags for each form of IR that the benchmarks are compiled from. */
export const irFlags = {
  scalar: ['-O2', ...noVectors],
  vector: ['-O2'],
  raw: ['-O2', '-Xclang', '-disable-llvm-passes'],
  inlined: ['-O2', ...noVectors, '-DALLOW_INLINING'],
};

export type IrForm = keyof typeof irFlags;

/** Debian keeps Duktape's source outside the include path. */
const includeFlags = ['-idirafter', '/usr/share'];

export function sourceOf({ name }: Benchmark, extension: '.c' | '.tc' = '.c'): string {
  return join(benchmarksFolder, name + extension);
}

/** The path of the benchmark's IR, in the cache. */
export function irOf(benchmark: Benchmark, form: IrForm): string {
  const command = [clang, ...irFlags[form], '-S', '-emit-llvm', ...includeFlags];
  return translate(command, sourceOf(benchmark), '.ll', benchmark.libraries);
}

/** The benchmark on its tiny input, as a test of correctness. */
export function asProgram(benchmark: Benchmark): Program {
  return {
    path: sourceOf(benchmark),
    arguments: benchmark.inputs.tiny,
    clangFlags: includeFlags,
    companions: [],
    sharedLibrary: false,
    beyondClang: false,
    dependencies: benchmark.libraries,
  };
}
