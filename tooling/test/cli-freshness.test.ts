import { readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isCliFresh } from '../cli-freshness.js';
import { folderWith } from './folders.js';

const cli = 'apps/cli/dist/spillway.js';

function builtCheckoutAfterEditing(edited: string) {
  const root = folderWith({ [cli]: '', [edited]: '' });
  for (const path of readdirSync(root, { recursive: true, encoding: 'utf8' })) utimesSync(join(root, path), 1, 1);
  utimesSync(join(root, cli), 2, 2);
  utimesSync(join(root, edited), 3, 3);
  return root;
}

test.each([
  ['packages/ir/src/deep/types.ts', false],
  ['apps/cli/package.json', false],
  ['pnpm-lock.yaml', false],
  ['packages/ir/test/types.test.ts', true],
  ['apps/explorer/src/main.ts', true],
])('after an edit to %s, the CLI is fresh: %s', (edited, isFresh) => {
  expect(isCliFresh(builtCheckoutAfterEditing(edited), false)).toBe(isFresh);
});

test('the CLI is stale when the explorer is wanted and not built', () => {
  expect(isCliFresh(builtCheckoutAfterEditing('README.md'), true)).toBe(false);
});
