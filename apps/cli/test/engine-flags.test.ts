import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { flagsFor } from '../src/engine-flags.js';

const version = parseInt(process.versions.node);

test.runIf([20, 22, 24, 26].includes(version)).each([1e5, 1e6, 1e8])('Node knows the flags for %d bytes', (bytes) => {
  const flags = flagsFor(version, bytes);
  expect(flags).not.toEqual([]);
  const { status, stderr } = spawnSync(process.execPath, [...flags, '-e', '0'], { encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test('a small input, or a Node that was never measured, gets no flags', () => {
  expect(flagsFor(20, 1000)).toEqual([]);
  expect(flagsFor(21, 1e6)).toEqual([]);
});
