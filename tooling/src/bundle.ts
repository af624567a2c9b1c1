import { chmodSync, copyFileSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { bundledLicenses } from './bundled-licenses.js';
import { root } from './workspace.js';

/** What each app's `src/main.ts` is called in its `dist`. */
const entryNames: Record<string, string> = { cli: 'spillway', test: 'main' };

// Bundled CommonJS libraries reach Node's own modules through `require`.
const banner = `#!/usr/bin/env node
import { createRequire as createBundleRequire } from 'node:module';
const require = createBundleRequire(import.meta.url);`;

/**
 * Bundles an app whole, from source. Each `import()` gets a chunk of its own, and so does `src/worker.ts`. The CLI
 * takes the explorer's page along, if that is built.
 */
export async function bundleApp(app: string): Promise<void> {
  if (!Object.hasOwn(entryNames, app)) throw new Error(`no app is called ${app}: name cli or test`);
  const folder = join(root, 'apps', app);
  const worker = existsSync(join(folder, 'src/worker.ts')) ? { worker: 'src/worker.ts' } : undefined;
  removeChunks(join(folder, 'dist'));
  const { metafile } = await build({
    absWorkingDir: folder,
    entryPoints: { [entryNames[app]]: 'src/main.ts', ...worker },
    outdir: 'dist',
    chunkNames: 'chunk-[name]-[hash]',
    metafile: true,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    tsconfig: join(root, 'tooling/tsconfig.base.json'),
    banner: { js: banner },
  });
  chmodSync(join(folder, 'dist', `${entryNames[app]}.js`), 0o755);
  const inputs = Object.keys(metafile.inputs).map((input) => resolve(folder, input));
  writeFileSync(join(folder, 'dist/third-party-notices.txt'), bundledLicenses(inputs));
  const page = join(root, 'apps/explorer/dist/index.html');
  if (app === 'cli' && existsSync(page)) copyFileSync(page, join(folder, 'dist/explorer.html'));
}

function removeChunks(dist: string): void {
  if (!existsSync(dist)) return;
  for (const file of readdirSync(dist)) if (file.startsWith('chunk-')) rmSync(join(dist, file));
}
