// Tests what users get: the packed tarballs, installed by plain npm outside the checkout. Needs `npm run build` first.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { beforeAll, describe, expect, test } from 'vitest';
import { outputOf } from '../src/processes.js';
import { pack } from '../src/release.js';
import { manifestOf, membersOf, publishedMembers, root } from '../src/workspace.js';
import { folderWith } from './folders.js';

let tarballs: Map<string, string>;
let project: string;

function projectWith(members: string[]) {
  const folder = folderWith({ 'package.json': '{ "type": "module" }' });
  outputOf('npm', ['install', '--offline', '--no-audit', ...members.map((member) => tarballs.get(member)!)], folder);
  return folder;
}

function runReadmeExample(member: string, folder: string) {
  const readme = readFileSync(join(folder, 'node_modules', manifestOf(member).name, 'README.md'), 'utf8');
  const example = /^```js\n(.*?)^```/ms.exec(readme)?.[1];
  expect(example).toContain(manifestOf(member).name);
  const file = join(folder, `${basename(member)}.js`);
  writeFileSync(file, example!);
  outputOf(process.execPath, [file], folder);
}

beforeAll(() => {
  tarballs = pack(folderWith());
  project = projectWith(publishedMembers());
});

test.each(publishedMembers())('%s is clean for publint, and has its README and licence', async (member) => {
  const pkgDir = join(project, 'node_modules', manifestOf(member).name);
  const { messages, pkg } = await publint({ pkgDir, pack: false });
  expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
  expect(readdirSync(pkgDir)).toEqual(expect.arrayContaining(['LICENSE', 'README.md']));
});

test.each(membersOf('packages'))('the example in the README of %s runs', (member) => {
  runReadmeExample(member, project);
});

test('the declarations type-check in a project that resolves modules as Node does', () => {
  const imports = membersOf('packages').map((member, i) => `export * as p${i} from '${manifestOf(member).name}';`);
  writeFileSync(join(project, 'all.ts'), imports.join('\n'));
  const flags = [
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--lib',
    'es2022',
    '--skipDefaultLibCheck',
  ];
  expect(outputOf('tsc', [...flags, 'all.ts'], project)).toBe('');
});

test('an allocator works with no x86-64 package installed', () => {
  const members = ['cfg', 'mir', 'dataflow', 'alloc-linear'];
  const folder = projectWith(members.map((name) => `packages/${name}`));
  expect(readdirSync(join(folder, 'node_modules/@spillway'))).toEqual(members.sort());
  runReadmeExample('packages/alloc-linear', folder);
});

test.each([
  ['irc', 'alloc-coloring'],
  ['linear', 'alloc-linear'],
])('a pipeline assembled by hand makes a working program with %s', (name, from) => {
  const passes = 'cfg ir mir dataflow interference out-of-ssa x64 isel-x64 emit-elf front-llvm'.split(' ');
  const folder = projectWith([...passes, from].map((each) => `packages/${each}`));
  const pipeline = readFileSync(join(root, 'examples/by-hand.mjs'), 'utf8');
  const line = `import { ${name} as allocator } from '@spillway/${from}';`;
  writeFileSync(join(folder, 'by-hand.mjs'), pipeline.replace(/^import .* as allocator .*$/m, line));
  const args = ['by-hand.mjs', join(root, 'tooling/test/greeting.ll'), 'greeting.o'];
  expect(outputOf(process.execPath, args, folder)).toBe(`${name}\n`);
  outputOf('cc', ['greeting.o'], folder);
  expect(outputOf(join(folder, 'a.out'), [], folder)).toBe('hello from an install\n');
});

describe('the installed command', () => {
  const spillway = (...args: string[]) => outputOf(join(project, 'node_modules/.bin/spillway'), args, project);

  test('knows its version', () => {
    expect(spillway('--version')).toContain(manifestOf('apps/cli').version);
  });

  test('compiles and runs a program', () => {
    expect(spillway('run', join(root, 'tooling/test/greeting.ll'))).toBe('hello from an install\n');
  });
});
