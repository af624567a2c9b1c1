import { cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { needs, root } from '@spillway/tooling';
import { expect, test } from 'vitest';
import { outputOf } from '../src/processes.js';
import { folderWith } from './folders.js';

test.runIf(needs('git'))('npm install from git gives a working spillway', { timeout: 400_000 }, () => {
  // A repository of its own, so that the files are tested as they stand, committed or not.
  const repository = join(folderWith(), 'spillway');
  const isSource = (path: string) =>
    path === root || !/^(\.git|\.tools|\.turbo|node_modules|dist)$/.test(basename(path));
  cpSync(root, repository, { recursive: true, filter: isSource });
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Snapshot']])
    outputOf('git', args, repository);

  const project = folderWith({ 'package.json': '{}' });
  outputOf('npm', ['install', '--no-audit', `git+${pathToFileURL(repository).href}`], project);
  const greeting = join(root, 'tooling/test/greeting.ll');
  expect(outputOf(join(project, 'node_modules/.bin/spillway'), ['run', greeting], project)).toBe(
    'hello from an install\n',
  );
});
