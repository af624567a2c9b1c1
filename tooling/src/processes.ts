import { spawnSync } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { root } from './workspace.js';

/** The environment in which the workspace's own pnpm and tools are found first. */
const toolEnvironment: NodeJS.ProcessEnv = {
  ...process.env,
  PATH: [join(root, 'tooling/node_modules/.bin'), join(root, '.tools/node_modules/.bin'), process.env.PATH].join(
    delimiter,
  ),
  DEBIAN_FRONTEND: 'noninteractive',
  TURBO_GLOBAL_WARNING_DISABLED: '1',
  TURBO_TELEMETRY_DISABLED: '1',
};

/** Runs a program at the root with its output in view, and tells whether it succeeded. */
export function run(program: string, args: readonly string[]): boolean {
  const shell = process.platform === 'win32';
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: 'inherit', env: toolEnvironment, shell });
  if (error) console.error(`cannot run ${program}: ${error.message}`);
  return status === 0;
}

/** Runs a program and returns its standard output. If it fails, the error holds all that it printed. */
export function outputOf(program: string, args: readonly string[], cwd: string = root): string {
  // Our own scripts use no network, and reading extra certificates would double the time that Node takes to start.
  const env = program === process.execPath ? { ...toolEnvironment, NODE_EXTRA_CA_CERTS: undefined } : toolEnvironment;
  const { status, error, stdout, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8', env });
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} failed:\n${error?.message ?? stdout + stderr}`);
  return stdout;
}

/** Runs tasks of turbo.json, all of them even if one fails, and shows the output of those that do. */
export function turbo(...args: string[]): boolean {
  return run('turbo', ['run', ...args, '--continue=dependencies-successful', '--output-logs=errors-only']);
}

/** Builds the packages and the apps, and runs any further tasks alongside. */
export function buildAll(...tasks: string[]): boolean {
  return turbo('build:packages', 'build', ...tasks);
}
