// Stands behind the root's npm scripts, on a machine that has only Node. It installs the pinned pnpm into .tools and
// the workspace's dependencies, then hands over to a command of src/main.ts. It may import nothing but Node's own.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isCliFresh } from './cli-freshness.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const tools = join(root, '.tools');
const [command, ...args] = process.argv.slice(2);

const env = { ...process.env, PATH: join(tools, 'node_modules/.bin') + delimiter + process.env.PATH };
// npm passes its flags on through the environment, and these are meant for Spillway, not for its build tools.
for (const flag of ['global', 'location', 'prefix', 'dry_run', 'omit']) delete env[`npm_config_${flag}`];

function read(file) {
  return existsSync(file) ? readFileSync(file, 'utf8') : undefined;
}

/** Shows a step's output only if it fails, and keeps standard output for what the user asked for. */
function quietly(notice, program, programArgs) {
  console.error(`${notice}...`);
  const shell = process.platform === 'win32' && program !== process.execPath;
  const step = spawnSync(program, programArgs, { cwd: root, env, shell, stdio: ['ignore', 'pipe', 'pipe'] });
  if (step.status === 0) return;
  console.error(step.error?.message ?? `${String(step.stdout)}${String(step.stderr)}`);
  console.error(`${notice} failed.`);
  process.exit(1);
}

function handOver(programArgs, options) {
  const { status, signal } = spawnSync(process.execPath, programArgs, { stdio: 'inherit', ...options });
  if (signal) process.kill(process.pid, signal);
  process.exit(status ?? 1);
}

function installPnpm() {
  const pinned = JSON.parse(read(join(root, 'package.json'))).packageManager;
  const installed = JSON.parse(read(join(tools, 'node_modules/pnpm/package.json')) ?? '{}').version;
  if (pinned === `pnpm@${installed}`) return;
  quietly(`Installing ${pinned}`, 'npm', [
    'install',
    '--prefix=.tools',
    '--no-save',
    '--ignore-scripts',
    '--no-audit',
    pinned,
  ]);
}

function installDependencies() {
  if (read(join(root, 'node_modules/.pnpm/lock.yaml')) === read(join(root, 'pnpm-lock.yaml'))) return;
  const flags = ['--frozen-lockfile', '--prod=false', '--ignore-scripts', '--config.confirmModulesPurge=false'];
  quietly('Installing dependencies', 'pnpm', ['install', ...flags]);
}

function buildCli(withExplorer) {
  if (isCliFresh(root, withExplorer)) return;
  quietly('Building spillway', process.execPath, ['tooling/tool.js', withExplorer ? 'build-cli' : 'bundle', 'cli']);
}

// `pnpm install` runs `prepare` too, and needs no help.
if (command === 'prepare' && /pnpm[^/\\]*$/.test(process.env.npm_execpath ?? '')) process.exit(0);

const cwd = process.env.INIT_CWD ?? process.cwd();
installPnpm();
if (command === 'pnpm') handOver([join(tools, 'node_modules/pnpm/bin/pnpm.cjs'), ...args], { cwd, env });
installDependencies();
if (command === 'prepare') {
  buildCli(true);
} else if (command === 'start') {
  buildCli(args[0] === 'explore');
  handOver([join(root, 'apps/cli/dist/spillway.js'), ...args], { cwd });
} else {
  handOver([join(root, 'tooling/tool.js'), command, ...args], { cwd: root, env });
}
