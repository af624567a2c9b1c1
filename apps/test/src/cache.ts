import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './paths.js';

export function digest(...parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex').slice(0, 20);
}

/**
 * The path of a file called `name` that depends only on `inputs`, written by `make` the first time.
 * Only other compilers' work is kept, never Spillway's. Several processes may share the cache.
 */
export function cached(name: string, inputs: readonly (string | Uint8Array)[], make: (path: string) => void): string {
  const folder = join(cacheFolder, digest(name, ...inputs));
  const path = join(folder, name);
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  const draft = join(folder, `${randomUUID()}-${name}`);
  try {
    make(draft);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
  return path;
}
