import { spawnSync } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { root } from './workspace.js';

/** Runs a program, with the tooling's own on PATH, and tells whether it succeeded. */
export function run(program: string, args: readonly string[], cwd: string = root): boolean {
  const PATH = join(root, 'tooling/node_modules/.bin') + delimiter + process.env.PATH;
  const { status, error } = spawnSync(program, args, { cwd, stdio: 'inherit', env: { ...process.env, PATH } });
  if (error) console.error(`cannot run ${program}: ${error.message}`);
  return status === 0;
}
