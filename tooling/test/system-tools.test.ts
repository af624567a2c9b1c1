import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasTool, needs, root } from '@spillway/tooling';
import { afterEach, expect, test, vi } from 'vitest';
import { provideDebianPackages } from '../src/debian-packages.js';

afterEach(() => vi.unstubAllEnvs());

test('a tool is found on PATH or by its absolute path', () => {
  expect(['node', process.execPath, 'no-such-tool', '/no/such/file'].map(hasTool)).toEqual([true, true, false, false]);
});

test('a missing tool skips a suite, but never in CI', () => {
  vi.stubEnv('CI', '');
  expect([needs('node'), needs('node', 'no-such-tool')]).toEqual([true, false]);
  vi.stubEnv('CI', 'true');
  expect(() => needs('node', 'no-such-tool')).toThrow('CI skips no tests, and these need no-such-tool');
});

/** Provides for a pretended machine that lacks csmith and nasm. */
function provide(isRoot: boolean, unavailable = '') {
  const missing = new Set(['csmith', 'nasm']);
  const commands: string[] = [];
  const installLine = provideDebianPackages({
    isRoot,
    has: (tool) => !missing.has(tool),
    run(program, args) {
      commands.push([program, ...args.filter((arg) => !arg.startsWith('-'))].join(' '));
      if (args.includes(unavailable)) return false;
      for (const name of args) missing.delete(name);
      return true;
    },
  });
  return { commands, installLine };
}

test('root installs what is missing', () => {
  expect(provide(true)).toEqual({
    commands: ['apt-get update', 'apt-get install csmith nasm'],
    installLine: undefined,
  });
});

test('a package that cannot be had does not keep the others out', () => {
  expect(provide(true, 'csmith').installLine).toMatch(/install csmith$/);
});

test('other users are given the command', () => {
  expect(provide(false)).toEqual({
    commands: [],
    installLine: 'sudo apt-get update && sudo apt-get install csmith nasm',
  });
});

test('the lockfile names no registry, so that it installs from any', () => {
  expect(readFileSync(join(root, 'pnpm-lock.yaml'), 'utf8')).not.toMatch(/tarball:|registry[.:]/);
});
