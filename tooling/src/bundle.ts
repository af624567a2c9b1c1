import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join, resolve } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import { bundledLicenses } from './bundled-licenses.js';
import { root } from './workspace.js';

const SHEBANG = '#!/usr/bin/env node';

function optionsFor(app: string): BuildOptions {
  const tsconfig = join(root, 'tooling/tsconfig.base.json');
  return { absWorkingDir: join(root, 'apps', app), bundle: true, platform: 'node', target: 'node20', tsconfig };
}

/** Bundles an app whole, from source, into its `dist`. */
export async function bundleApp(app: string): Promise<void> {
  if (app !== 'cli' && app !== 'test') throw new Error(`no app is called ${app}: name cli or test`);
  const dist = join(root, 'apps', app, 'dist');
  rmSync(dist, { recursive: true, force: true });
  await (app === 'cli' ? bundleCli(dist) : bundleTestTool(dist));
}

async function bundleTestTool(dist: string): Promise<void> {
  // Bundled CommonJS libraries reach Node's own modules through `require`.
  const banner = `${SHEBANG}
import { createRequire as createBundleRequire } from 'node:module';
const require = createBundleRequire(import.meta.url);`;
  await build({
    ...optionsFor('test'),
    entryPoints: ['src/main.ts'],
    outdir: dist,
    format: 'esm',
    banner: { js: banner },
  });
  chmodSync(join(dist, 'main.js'), 0o755);
  await build({
    ...optionsFor('test'),
    entryPoints: ['src/spillway.ts'],
    outfile: join(dist, 'subject.cjs'),
    format: 'cjs',
  });
}

/** The command is one function, in ASCII, that the launcher loads with its saved bytecode. CommonJS starts quicker. */
async function bundleCli(dist: string): Promise<void> {
  const options: BuildOptions = { ...optionsFor('cli'), format: 'cjs', define: { 'import.meta.dirname': '__dirname' } };
  const [launcher, command] = [join(dist, 'spillway.js'), join(dist, 'command.js')];
  const { specialize } = await import('./specialize/specialize.js');
  const { code, metafile } = await specialize(
    join(root, 'apps/cli/src/main.ts'),
    join(root, 'apps/cli/tsconfig.json'),
    {
      ...options,
      inject: ['src/clock.ts'],
      legalComments: 'none',
    },
  );
  await build({
    ...options,
    stdin: { contents: code },
    outfile: command,
    minifySyntax: true,
    // Names stay, for the stack trace of a fault.
    minifyWhitespace: true,
    lineLimit: 200,
    banner: { js: '(function (require, __dirname) { "use strict"; const module = {};' },
    footer: { js: 'return module.exports; })' },
  });
  const escape = (letter: string): string => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(command, readFileSync(command, 'utf8').replaceAll(/[\x80-\uffff]/g, escape));
  writeFileSync(join(dist, 'package.json'), '{ "type": "commonjs" }\n');
  // This comes last, since `npm start` takes it for the sign of a finished build.
  await build({ ...options, entryPoints: ['src/launcher.ts'], outfile: launcher, banner: { js: SHEBANG } });
  chmodSync(launcher, 0o755);

  const inputs = Object.keys(metafile.inputs).map((input) => resolve(root, 'apps/cli', input));
  writeFileSync(join(dist, 'third-party-notices.txt'), bundledLicenses(inputs));
  const page = join(root, 'apps/explorer/dist/index.html');
  if (existsSync(page)) copyFileSync(page, join(dist, 'explorer.html'));
  saveBytecode(launcher);
}

/** V8 makes a function's bytecode when it is first called, so typical programs are compiled before it is saved. */
function saveBytecode(launcher: string): void {
  const folder = join(root, 'examples');
  const examples = readdirSync(folder).filter((name) => /\.(ll|tc)$/.test(name));
  const sample = join(root, 'apps/cli/sample.ll');
  const jobs = [
    ...examples.map((example) => [join(folder, example)]),
    [sample],
    // With few registers it spills, as larger programs do.
    [sample, '--regs=6'],
    [sample, '--regs=3'],
    [sample, '--regs=3', '-O0'],
  ];
  const env = { ...process.env, SPILLWAY_SAVE_BYTECODE: '1' };
  for (const job of jobs) execFileSync(process.execPath, [launcher, '-c', ...job, '-o', devNull], { env });
}
