import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The absolute path of the repository. */
export const root = resolve(fileURLToPath(new URL('../..', import.meta.url)));

/** Where the user typed the command; package managers start scripts elsewhere. */
export const callerDirectory = process.env.INIT_CWD ?? process.cwd();

/** The folders under `packages` or `apps` that hold a manifest, as paths from the root. */
export function membersOf(group: 'packages' | 'apps'): string[] {
  return readdirSync(join(root, group))
    .sort()
    .map((name) => `${group}/${name}`)
    .filter((member) => existsSync(join(root, member, 'package.json')));
}

/** Every member of the workspace, as a path from the root. */
export function allMembers(): string[] {
  return [...membersOf('packages'), ...membersOf('apps'), 'tooling'];
}

/** The parts of a package.json that the tooling reads. */
export interface Manifest {
  name: string;
  version: string;
  dependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
}

/** Reads the manifest in a folder, which is absolute or a path from the root. */
export function manifestOf(folder: string): Manifest {
  return JSON.parse(readFileSync(resolve(root, folder, 'package.json'), 'utf8'));
}

/** The members that are packed and released. */
export function publishedMembers(): string[] {
  return [...membersOf('packages'), 'apps/cli'];
}

/** The TypeScript files in a folder and below it, as absolute paths. */
export function typeScriptFilesIn(folder: string): string[] {
  if (!existsSync(folder)) return [];
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => name.endsWith('.ts'))
    .sort()
    .map((name) => join(folder, name));
}
