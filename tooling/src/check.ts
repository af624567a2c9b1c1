import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { run } from './processes.js';
import { callerDirectory, membersOf, root } from './workspace.js';

/** Formats, type-checks and lints the given members of the workspace, or all of them. */
export function checkMembers(paths: readonly string[]): boolean {
  if (paths.length === 0)
    return [
      run('prettier', ['--write', '--cache', '--log-level=warn', '.']),
      checkTypes(),
      run('oxlint', ['--type-aware']),
    ].every(Boolean);
  const members = paths.map((path) =>
    existsSync(join(root, path)) ? path : relative(root, resolve(callerDirectory, path)),
  );
  const results = [
    run('prettier', ['--write', '--cache', '--log-level=warn', ...members]),
    ...members
      .filter((member) => existsSync(join(root, member, 'tsconfig.json')))
      .map((member) =>
        run('tsc', ['-p', member, '--incremental', '--tsBuildInfoFile', join(member, 'node_modules/.cache/tsc.json')]),
      ),
    run('oxlint', ['--type-aware', ...members]),
  ];
  return results.every(Boolean);
}

/** Type-checks all source. The packages share one program, so that each is read once. */
export function checkTypes(): boolean {
  const projects = ['tooling/tsconfig.all-packages.json', ...membersOf('apps'), 'tooling'];
  return projects.map((project) => run('tsc', ['-p', project])).every(Boolean);
}
