import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// This file lies one folder down both as source and bundled.
const app = fileURLToPath(new URL('..', import.meta.url));

export const benchmarksFolder = join(app, 'benchmarks');
export const programsFolder = join(app, 'programs');
export const supportFolder = join(app, 'support');
export const failuresFolder = join(app, 'failures');
export const cacheFolder = process.env.SPILLWAY_TEST_CACHE ?? join(app, 'node_modules/.cache/spillway-test');
export const builtCompiler = join(app, '../cli/dist/spillway.js');

/** Lends `work` an empty folder, and removes it afterwards. */
export function inScratchFolder<T>(work: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), 'spillway-test-'));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
