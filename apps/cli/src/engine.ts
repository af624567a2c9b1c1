import { readdirSync } from 'node:fs';
import { flagsFor } from './engine-flags.js';
import { operatingSystem } from './node-modules.js';

/**
 * How much less of a busy core V8's own threads get than the one that compiles, as `nice` counts. Together they must
 * weigh well under it, or the scheduler moves some onto its core; yet they must still run when every core is taken.
 */
const BACKGROUND_NICENESS = 12;

/** V8 optimises on four threads, which on a small machine would crowd out the work that they are to speed up. */
function favourMainThread(): void {
  const { getPriority, setPriority } = operatingSystem();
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
  const flags = flagsFor(parseInt(process.versions.node), inputBytes);
  if (flags.length === 0) return;
  const v8: typeof import('node:v8') = require('node:v8');
  // This loads a module too, so it comes ahead of the flags.
  favourMainThread();
  for (const flag of flags) v8.setFlagsFromString(flag);
}
