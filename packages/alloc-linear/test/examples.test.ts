import { allocateChecked, randomFunction, randomRegisterFile } from '@spillway/alloc-check';
import { compile } from '@spillway/compiler';
import { parseFunction, parseModule, printFunction, printModule, verifyFunction, type Allocator } from '@spillway/mir';
import { root } from '@spillway/tooling';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';

const read = (path: string) => readFileSync(join(root, path), 'utf8');
const blocks = (path: string, language: string) =>
  read(path)
    .split(`\`\`\`${language}\n`)
    .slice(1)
    .map((rest) => rest.split('```')[0]);

test('the allocator of the guide is the example, is under 100 lines, and passes the checker', async () => {
  const [code] = blocks('docs/writing-an-allocator.md', 'js');
  expect(code).toBe(read('examples/allocators/first-fit.mjs'));
  expect(code.split('\n').length).toBeLessThan(100);
  const { default: mine } = await import(join(root, 'examples/allocators/first-fit.mjs'));
  for (let seed = 0; seed < 200; seed++) allocateChecked(mine, randomFunction(seed), randomRegisterFile(seed));
});

test('on the three-register machine, the value that the loop does not use is spilled', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import(join(root, 'examples/allocators/three-registers.mjs'));
  const output = log.mock.calls.join('\n');
  log.mockRestore();
  expect(output).toContain('multiply inout C, slot 0? {reload}');
  expect(output).toContain('executed: 1 spill, 1 reload');
});

test('the machine IR page shows what the printer writes', () => {
  const [fn, module] = blocks('docs/machine-ir.md', 'text');
  verifyFunction(parseFunction(fn));
  expect(printFunction(parseFunction(fn))).toBe(fn);
  expect(printModule(parseModule(module).module)).toBe(module);
});

test("the guide's allocator plugs into the compiler, which catches it once it is broken", async () => {
  const { default: mine } = await import(join(root, 'examples/allocators/first-fit.mjs'));
  const text = 'define i32 @f(i32 %a, i32 %b) {\n %c = mul i32 %a, %b\n %d = xor i32 %c, %a\n ret i32 %d\n}';
  expect(compile({ name: 'f.ll', text }, { allocator: mine }).statistics.codeBytes).toBeGreaterThan(0);
  const allocate: Allocator['allocate'] = (fn, registers) => {
    const good = mine.allocate(fn, registers);
    return { ...good, places: good.places.fill(0) };
  };
  expect(() => compile({ name: 'f.ll', text }, { allocator: { ...mine, allocate } })).toThrow(
    /is read from rax, which holds/,
  );
});
