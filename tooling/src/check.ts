import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { run } from './processes.js';
import { callerDirectory, root } from './workspace.js';

/** Formats, type-checks and lints the given members of the workspace. */
export function checkMembers(paths: readonly string[]): boolean {
  const members = paths.map((path) =>
    existsSync(join(root, path)) ? path : relative(root, resolve(callerDirectory, path)),
  );
  const results = [
    run('prettier', ['--write', '--cache', '--log-level=warn', ...members]),
    ...members.map((member) =>
      run('tsc', ['-p', member, '--incremental', '--tsBuildInfoFile', join(member, 'node_modules/.cache/tsc.json')]),
    ),
    run('oxlint', ['--type-aware', ...members]),
  ];
  return results.every(Boolean);
}
