import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { allocatorNames, compile } from '@spillway/compiler';
import { MachineFunction } from '@spillway/mir';
import { root } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { greeting, workshop } from './workshop.js';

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

describe('a plug-in', () => {
  const runWith = (body: string) =>
    workshop({
      'a.ll': greeting,
      'mine.mjs': `export default { name: 'mine', input: 'copies', allocate(fn) { ${body} } };`,
    }).spillway('-c', '--alloc=./mine.mjs', 'a.ll');

  test('is given a function that has all but its private methods', () => {
    const text = ['function', 'instruction-table']
      .map((file) => readFileSync(join(root, `packages/mir/src/${file}.ts`), 'utf8'))
      .join('');
    const wanted = [MachineFunction, Object.getPrototypeOf(MachineFunction)]
      .flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype))
      .filter((name) => !text.includes(`private ${name}(`));
    const { stdout } = runWith(`console.log(${JSON.stringify(wanted)}.filter((name) => name in fn).join());`);
    expect(stdout.trim().split(',')).toEqual(wanted);
  });

  test.each(['edits', 'slotSizes'])('is refused if its %s cannot be indexed', (field) => {
    const { status, stderr } = runWith(
      `return { places: new Int32Array(fn.operandTotal), edits: [], slotSizes: [], ${field}: new Set() };`,
    );
    expect([status, stderr]).toEqual([1, expect.stringContaining('the arrays places, edits and slotSizes')]);
  });
});
