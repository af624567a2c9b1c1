import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importViolations } from '../src/import-rules.js';
import { membersOf, root } from '../src/workspace.js';
import { folderWith } from './folders.js';

test.each(membersOf('packages'))('%s imports only what it may', (member) => {
  expect(importViolations(join(root, member))).toEqual([]);
});

function violationsOf(
  source: string,
  dependencies: Record<string, string> = { '@spillway/cfg': '*' },
  name = 'alloc-linear',
) {
  const folder = folderWith({
    [`${name}/package.json`]: JSON.stringify({ dependencies }),
    [`${name}/src/deep/a.ts`]: source,
  });
  return importViolations(join(folder, name));
}

test.each([
  ["import type { Opcode } from '@spillway/x64';", 'may not import @spillway/x64'],
  ["export * from 'node:fs';", 'may not import node:fs'],
  ["await import('fs');", 'may not import fs'],
  ['/// <reference types="node" />', 'may not import node'],
  ["import '@spillway/cfg/src/graph.js';", 'may not import @spillway/cfg/src/graph.js'],
  ["import '../../../x64/src/index.js';", "../../../x64/src/index.js lies outside the package's src"],
  ["import '@spillway/mir';", "@spillway/mir is not in the manifest's dependencies"],
])('%s is caught', (source, fault) => {
  expect(violationsOf(`\n${source}`)).toEqual([`alloc-linear/src/deep/a.ts:2: ${fault}`]);
});

test('a forbidden dependency and a package with no row are caught', () => {
  expect(violationsOf('', { lodash: '*' })).toEqual(['alloc-linear/package.json: may not depend on lodash']);
  expect(violationsOf('', {}, 'new')).toEqual(['new: has no row in tooling/src/import-rules.ts']);
});

test('allowed imports, and text that only looks like one, pass', () => {
  expect(violationsOf("import '@spillway/cfg'; import '../b.js'; // import 'node:fs'")).toEqual([]);
});
