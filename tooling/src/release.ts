import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildAll, outputOf, run } from './processes.js';
import { manifestOf, publishedMembers, root } from './workspace.js';

/** Packs every published member, as it is built now, into an absolute folder. Returns the tarballs by member. */
export function pack(destination: string): Map<string, string> {
  mkdirSync(destination, { recursive: true });
  const members = publishedMembers();
  outputOf('pnpm', [...members.map((member) => `--filter=./${member}`), 'pack', '--pack-destination', destination]);
  return new Map(
    members.map((member) => {
      const { name, version } = manifestOf(member);
      return [member, join(destination, `${name.slice(1).replace('/', '-')}-${version}.tgz`)];
    }),
  );
}

/** Turns the pending changesets into versions and changelogs, builds, and packs into `release`. Publishes nothing. */
export function release(): boolean {
  if (!applyChangesets() || !buildAll()) return false;
  const destination = join(root, 'release');
  rmSync(destination, { recursive: true, force: true });
  console.log(`Packed ${pack(destination).size} tarballs into ${destination}`);
  return true;
}

function applyChangesets(): boolean {
  const folder = join(root, '.changeset');
  const pending = readdirSync(folder).filter((file) => file.endsWith('.md') && file !== 'README.md');
  if (pending.length === 0) return true;
  // The CLI holds a copy of every package, which Changesets cannot see from its devDependencies.
  if (!pending.some((file) => /^['"]@spillway\/cli['"]:/m.test(readFileSync(join(folder, file), 'utf8')))) {
    writeFileSync(
      join(folder, 'bundled-packages.md'),
      "---\n'@spillway/cli': patch\n---\n\nBuilt with the newest Spillway packages.\n",
    );
  }
  if (!run('changeset', ['version'])) return false;
  // The root is what an install from git gets, and that is the CLI.
  const manifest = { ...manifestOf('.'), version: manifestOf('apps/cli').version };
  writeFileSync(join(root, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  return run('pnpm', ['install', '--no-frozen-lockfile', '--prefer-offline', '--ignore-scripts', '--silent']);
}
