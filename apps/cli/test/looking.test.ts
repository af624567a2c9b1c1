import { allocatorNames } from '@spillway/compiler';
import { expect, test } from 'vitest';
import { greeting, workshop } from './workshop.js';

const loop = `define i32 @main() {
entry:
  br label %loop
loop:
  %step = phi i32 [0, %entry], [%next, %loop]
  %next = add i32 %step, 1
  %again = icmp slt i32 %next, 1000
  br i1 %again, label %loop, label %done
done:
  ret i32 0
}`;

test.each(['ir', 'mir', 'cfg', 'liveness', 'intervals', 'interference', 'assignment'])(
  '--emit=%s uses the names of the source, in each format',
  (stage) => {
    const shop = workshop({ 'a.ll': loop });
    const [text, dot, json] = ['text', 'dot', 'json'].map(
      (format) => shop.spillway('-O0', `--emit=${stage}`, `--format=${format}`, 'a.ll').stdout,
    );
    for (const shown of [text, dot, json]) expect(shown).toMatch(stage === 'cfg' ? /loop/ : /step|next/);
    expect(dot).toMatch(/^(di)?graph "main" \{/);
    expect(JSON.parse(json)).toMatchObject([{ name: 'main' }]);
  },
);

test('--stats lists passes and functions', () => {
  const { stderr } = workshop({ 'a.ll': loop }).spillway('-c', '--stats', '--regs=0', '-O0', 'a.ll');
  expect(stderr).toMatch(/^allocate +\d+\.\d$/m);
  expect(stderr).toMatch(/^main +[1-9]\d* +[1-9]/m);
});

test('compare gives a row for each allocator and number of registers, and counts what runs', () => {
  const { stdout, status } = workshop({ 'a.ll': loop }).spillway(
    'compare',
    '-O0',
    '--regs=0,6',
    '--format=json',
    'a.ll',
  );
  const rows = JSON.parse(stdout);
  expect(status).toBe(0);
  expect(rows.map((row: { allocator: string }) => row.allocator)).toEqual([...allocatorNames, ...allocatorNames]);
  // With no register to stay in, the counter is stored on each of the 1000 turns.
  for (const row of rows.slice(0, allocatorNames.length)) expect(row.executed.spills).toBeGreaterThanOrEqual(1000);
  expect(rows.findLast((row: { allocator: string }) => row.allocator === 'irc')).toMatchObject({
    agrees: true,
    executed: { spills: 0, reloads: 0 },
  });
});

test('compare says when outputs differ', () => {
  const restless = greeting
    .replace('%twice = add i32 %count, %count', '%twice = call i32 @getpid()')
    .concat('declare i32 @getpid()');
  const { stdout, status } = workshop({ 'a.ll': restless }).spillway('compare', '--alloc=irc,linear', 'a.ll');
  expect([status, stdout]).toEqual([1, expect.stringMatching(/^linear .*DIFFERS$/m)]);
});

test('compare lets the builds take turns', () => {
  const signsIn = `int readlink(char *, char *, int); void *fopen(char *, char *); int fprintf(void *, char *, ...);
    char path[4096];
    int main() { readlink("/proc/self/exe", path, 4095); fprintf(fopen("log", "a"), "%s\\n", path); }`;
  const shop = workshop({ 'a.tc': signsIn });
  expect(shop.spillway('compare', '--alloc=irc,linear', 'a.tc').status).toBe(0);
  const runs = shop.read('log').trimEnd().split('\n');
  const [first, second] = runs.slice(-2);
  expect(first).not.toBe(second);
  expect(runs.slice(2)).toEqual([first, second, first, second, first, second]);
});

const careless = `export default {
  name: 'careless',
  input: 'copies',
  allocate: (fn, registers) => ({ places: new Array(fn.operandTotal).fill(registers.classes[0].order[0]), edits: [], slotSizes: [] }),
};`;
const twoValues = 'define i32 @f(i32 %left, i32 %right) {\n%r = sub i32 %left, %right\nret i32 %r\n}';

test.each(['./mine.mjs', 'my-allocator'])('a wrong allocator in %s is told what the register held', (name) => {
  const shop = workshop({
    'a.ll': twoValues,
    'mine.mjs': careless,
    'node_modules/my-allocator/package.json': '{ "exports": { ".": { "import": "./main.mjs" } } }',
    'node_modules/my-allocator/main.mjs': careless,
  });
  const { status, stderr } = shop.spillway('-c', `--alloc=${name}`, 'a.ll');
  expect(stderr).toMatch(/the allocator careless is wrong.*%left/s);
  expect(stderr).toMatch(/rax.*%right/s);
  expect([status, shop.list().includes('a.o')]).toEqual([1, false]);
});

test('a module that is no allocator is refused', () => {
  const { status, stderr } = workshop({ 'a.ll': loop, 'mine.mjs': 'export default 1' }).spillway(
    '-c',
    '--alloc=./mine.mjs',
    'a.ll',
  );
  expect([status, stderr]).toEqual([1, expect.stringContaining('is not an allocator')]);
});
