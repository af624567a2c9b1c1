import { existsSync, readdirSync } from 'node:fs';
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
