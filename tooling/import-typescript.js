import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const tooling = fileURLToPath(new URL('.', import.meta.url));

/** Leaves installed libraries where they are, since many look for files beside themselves. */
const installedLibraries = {
  name: 'installed-libraries',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData || path.startsWith('@spillway/')) return undefined;
      const found = await bundler.resolve(path, { kind, resolveDir, pluginData: true });
      return found.path.includes('node_modules') ? { path: pathToFileURL(found.path).href, external: true } : undefined;
    });
  },
};

export async function importTypeScript(file) {
  const folder = mkdtempSync(join(tmpdir(), 'spillway-script-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  await build({
    entryPoints: { script: file },
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    // Chunks keep a library that is imported late from loading at the start.
    splitting: true,
    format: 'esm',
    platform: 'node',
    sourcemap: 'linked',
    tsconfig: join(tooling, 'tsconfig.base.json'),
    nodePaths: [join(tooling, 'node_modules')],
    define: {
      'import.meta.url': JSON.stringify(pathToFileURL(file).href),
      'import.meta.dirname': JSON.stringify(dirname(file)),
    },
    plugins: [installedLibraries],
  });
  process.setSourceMapsEnabled(true);
  await import(pathToFileURL(join(folder, 'script.mjs')).href);
}
