import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { allocatorNames, compile } from '@spillway/compiler';
import { root } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { workshop } from './workshop.js';

// The build rewrites the compiler's code for speed. Here its sources run as they are written.
describe.each(['apps/cli/sample.ll', 'examples/words.tc'])('the command and the sources agree on %s', (path) => {
  const name = join(root, path);
  const source = { name, text: readFileSync(name, 'utf8') };

  test.each(allocatorNames)('as an object, with %s', (allocator) => {
    const shop = workshop();
    expect(shop.spillway('-c', `--alloc=${allocator}`, '--regs=4', name, '-o', 'out').stderr).toBe('');
    const { bytes } = compile(source, { allocator, registers: 4 });
    expect(readFileSync(join(shop.folder, 'out')).equals(bytes)).toBe(true);
  });

  test.each([0, 2] as const)('as assembly, at -O%d', (level) => {
    const { bytes } = compile(source, { level, output: 'nasm' });
    expect(workshop().spillway('-S', `-O${level}`, name, '-o', '-').stdout).toBe(new TextDecoder().decode(bytes));
  });
});
