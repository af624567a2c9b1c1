import { readdirSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';

/** Inputs of at least this many bytes run long enough for V8's optimising compiler to matter. */
const LARGE_INPUT = 200_000;

/**
 * A compilation is over before V8 has optimised all of its hot code, so what counts is how soon each function is
 * done. Inlining accessors and nothing larger halves that compiler's work. The young generation grows at once, since
 * the whole module outlives it.
 */
const FLAGS = [
  '--max-inlined-bytecode-size=30',
  '--max-inlined-bytecode-size-small=60',
  '--no-turbo-loop-peeling',
  '--semi-space-growth-factor=16',
];

/** How much less of a busy core V8's own threads get than the one that compiles, as `nice` counts. */
const BACKGROUND_NICENESS = 5;

/** V8 optimises on four threads, which on a small machine would crowd out the work that they are to speed up. */
function favourMainThread(): void {
  try {
    const niceness = Math.min(getPriority() + BACKGROUND_NICENESS, 19);
    for (const thread of readdirSync('/proc/self/task').map(Number))
      if (thread !== process.pid) setPriority(thread, niceness);
  } catch {
    // Only Linux lists its threads and gives each a priority. Elsewhere it takes a little longer.
  }
}

/** Tunes V8 for one long compilation. Changed flags slow the loading of Node's own modules, so small jobs go without. */
export function tuneEngine(inputBytes: number): void {
  // Flags come and go with V8's versions, and these were measured on Node 20's.
  if (inputBytes < LARGE_INPUT || !process.versions.v8.startsWith('11.')) return;
  const v8: typeof import('node:v8') = require('node:v8');
  for (const flag of FLAGS) v8.setFlagsFromString(flag);
  favourMainThread();
}
