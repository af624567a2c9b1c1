import { readdirSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';

/**
 * A compilation is over before V8 has optimised all of its hot code, so what counts is how soon each function is
 * done. Inlining accessors and nothing larger halves that compiler's work.
 */
const QUICK_OPTIMIZATION = [
  '--max-inlined-bytecode-size=30',
  '--max-inlined-bytecode-size-small=60',
  '--no-turbo-loop-peeling',
];

/**
 * The flags for inputs of at least so many bytes, largest first. The budget is how long a function runs before it is
 * optimised: the shorter the job, the fewer repay that. For a large module the young generation grows at once, since
 * the whole module outlives it.
 */
const TUNINGS = [
  { from: 1_000_000, flags: [...QUICK_OPTIMIZATION, '--interrupt-budget=150000', '--semi-space-growth-factor=16'] },
  { from: 80_000, flags: [...QUICK_OPTIMIZATION, '--interrupt-budget=400000'] },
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
  const tuning = TUNINGS.find(({ from }) => inputBytes >= from);
  // Flags come and go with V8's versions, and these were measured on Node 20's.
  if (tuning === undefined || !process.versions.v8.startsWith('11.')) return;
  const v8: typeof import('node:v8') = require('node:v8');
  for (const flag of tuning.flags) v8.setFlagsFromString(flag);
  favourMainThread();
}
