/** Writes dist/index.html: the page, its two workers, its styles and the examples, in one file that needs no other. */
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { bundledLicenses } from '../../tooling/src/bundled-licenses.js';

const here = import.meta.dirname;
const inputs: string[] = [];

async function bundle(entry: string): Promise<string> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: here,
    entryPoints: [entry],
    bundle: true,
    minify: true,
    charset: 'utf8',
    metafile: true,
    write: false,
    logOverride: { 'empty-import-meta': 'silent' },
  });
  inputs.push(...Object.keys(metafile.inputs).map((input) => resolve(here, input)));
  return outputFiles[0].text;
}

/** Without a `<`, nothing in the data can end its element. */
function embed(id: string, data: unknown): string {
  return `<script id="${id}" type="application/json">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>`;
}

const examples = [join(here, 'examples'), join(here, '../../examples')].flatMap((folder) =>
  readdirSync(folder)
    .filter((name) => /\.(tc|ll)$/.test(name))
    .sort((a, b) => Number(a.endsWith('.ll')) - Number(b.endsWith('.ll')) || a.localeCompare(b))
    .map((name) => ({
      name,
      language: name.endsWith('.tc') ? 'tinyc' : 'llvm',
      text: readFileSync(join(folder, name), 'utf8'),
    })),
);
const [script, styles, compiler, layout] = await Promise.all(
  ['src/main.tsx', 'src/styles/page.css', 'src/compiler/worker.ts', 'src/layout/worker.ts'].map(bundle),
);
// esbuild escapes `</script`, but not this, which also changes how a script's text is read.
if (script.includes('<!--')) throw new Error("the page's script holds <!--");

const policy = [
  "default-src 'none'",
  `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}' 'wasm-unsafe-eval'`,
  'worker-src blob:',
  "style-src 'unsafe-inline'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
];

const page = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Spillway explorer</title>
<link rel="icon" href="data:,">
<style>${styles}</style>
</head>
<body>
<noscript>The explorer runs the compiler in your browser, which takes JavaScript.</noscript>
${embed('program', null)}
${embed('examples', examples)}
${embed('compiler-worker', compiler)}
${embed('layout-worker', layout)}
${embed('third-party-notices', bundledLicenses(inputs))}
<script>${script}</script>
</body>
</html>
`;
mkdirSync(join(here, 'dist'), { recursive: true });
writeFileSync(join(here, 'dist/index.html'), page);
