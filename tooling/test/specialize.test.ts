import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { specialize } from '../src/specialize/specialize.js';
import { folderWith } from './folders.js';

const library = `
export class Column {
  static made = 0;
  private cells = [10, 20, 30, 40];
  at(index: number) { return this.cells[index]; }
  set(index: number, cell: number) { this.cells[index] = cell; }
  get length() { return this.cells.length; }
  sum(from = this.length - 3, ...more: number[]) {
    let sum = 0;
    for (const cell of [...this.cells.slice(from), ...more]) sum += this.doubled(cell);
    return sum;
  }
  copy() { Column.made++; return new Column(); }
  private doubled(cell: number) { const twice = 2 * cell; return twice; }
}
export const steps: string[] = [];
export function step<T>(name: string, value: T): T { steps.push(name); return value; }
`;

/** Each is the body of a function, after what it declares at the top level. */
const programs: Record<string, [string, string]> = {
  'methods, getters, defaults and rest parameters': [
    '',
    'const column = new Column(); column.set(1, 5); return [column.at(1), column.length, column.sum(), column.sum(2, 7, 8)];',
  ],
  'a class that names itself': ['', 'new Column().copy().copy(); return Column.made;'],
  'a call through an interface': [
    '',
    'const column: { sum(from?: number, ...more: number[]): number; length: number } = new Column(); return [column.sum(undefined, 1), column.length];',
  ],
  'overridden methods': [
    `class Base { private n = 1; name() { return 'base' + this.n; } tell() { return this.name(); } size() { return 1; } }
     class Middle extends Base {}
     class Leaf extends Middle { override name() { return 'leaf' + super.name(); } }`,
    `class Late extends Base { override size = () => 2; }
     const all: Base[] = [new Base(), new Leaf(), new Late()];
     return all.map((one) => [one.name(), one.tell(), one.size()]);`,
  ],
  'a method replaced on one object': [
    'class Clock { private n = 1; read() { return this.n; } }',
    'const clock = new Clock(); clock.read = () => 2; return clock.read();',
  ],
  'objects that only look like instances': [
    `class Open { name() { return 'open'; } }
     class Shut { private n = 1; name() { return 'shut' + this.n; } }
     class Above { protected n = 1; }
     class Below extends Above { name() { return 'below'; } }
     class Beside extends Above { name() { return 'beside'; } }`,
    `const open: Open = { name: () => 'literal' };
     const part: Pick<Shut, 'name'> = { name: () => 'part' };
     const below: Below = new Beside();
     return [open.name(), part.name(), below.name(), new Shut().name()];`,
  ],
  'two classes of one name': [
    'class Table { private n = 3; at(index: number) { return this.n + index; } }',
    'return [new Table().at(1), new Other().at(1)];',
  ],
  'this in arrows and in inner functions': [
    `class Outer {
       private n = 1;
       all() { const inner = { n: 2, get() { return this.n; } }; return [(() => this.n)(), inner.get(), this.hidden(), [0].map(this.bound, this)]; }
       private hidden() { const { taken } = this; return taken + this.taken + this['spelt']() + this.spelt() + this.bound(); }
       private get taken() { return 4; }
       private spelt() { return 5; }
       private bound() { return this.n; }
     }`,
    'return new Outer().all();',
  ],
  'optional calls': [
    '',
    'return [new Column(), undefined].map((column) => [column?.at(step("index", 1)), column?.copy().at(2), steps.length]);',
  ],
  'arguments worked out once and in order': [
    'function flip(a: number, b: number) { return b - a + b; } function first(a: number, _b: number) { return a; }',
    `const result = flip(step('a', 1), flip(step('b', 2), first(step('c', 4), step('d', 8))));
     return [result, step('column', new Column()).at(step('index', 1)), steps];`,
  ],
  'an argument that a later one changes': [
    'function less(a: number, b: number) { return a - b; }',
    'let n = 1; return [less(n, ++n), less(n, less((n = 7), n++)), less(n, ([n] = [9])[0])];',
  ],
  'an argument that a call changes': [
    'let total = 1; function grow() { total *= 2; return total; } function after(a: number) { return grow() + a; } function less(a: number, b: number) { return a - b; }',
    'let own = 1; const bump = () => ++own; return [after(total), less(own, bump())];',
  ],
  'a function that writes its parameter': [
    'function next(n: number) { return ++n; }',
    'let m = 1; return [next(m), m];',
  ],
  'a result that is called, or is nothing': [
    `function ruleOf(table: { rule(): unknown }) { return table.rule; }
     function fill(cells: number[]) { cells[0] = 1; }`,
    'const table = { rule() { return this === table; } }; const quiet = () => fill([]); return [ruleOf(table)(), quiet()];',
  ],
  'recursion, defaults and generators': [
    `function down(n: number): number { return n && n + down(n - 1); }
     function add(a: number, b: number) { return a + b; }
     function withDefault(n: number, m = add(n + 1, n + 2)) { const both = add(n * 2, m * 2); return both; }
     function* pause(): Generator<number, number, number> { return add(yield 1, yield 2); }`,
    'const paused = pause(); paused.next(); paused.next(10); return [down(9), add(down(2), withDefault(3)), paused.next(20)];',
  ],
  'loops over arrays': [
    '',
    `const work = [1]; const late: (() => number)[] = [];
     outer: for (const item of work) {
       if (item < 5) work.push(item + 1);
       for (let cell of new Int32Array([item, 3, 4])) { if (cell === 3) continue outer; cell++; late.push(() => cell); }
     }
     return late.map((get) => get());`,
  ],
  'loops and patterns over what is no array': [
    '',
    `const seen: unknown[] = []; const either: number[] | Set<number> = step('set', new Set([1, 2]) as number[] | Set<number>);
     for (const item of either) seen.push(item);
     for (const [key, [letter]] of new Map([[1, '😀']])) seen.push(key, letter);
     const [head] = new Set([7]);
     return [seen, head];`,
  ],
  'array patterns': [
    '',
    `const [a, , c = 5, [d] = [6]] = [1, 2] as [number, number, number?, number[]?]; const [e, ...rest] = [1, 2, 3];
     const [f, g] = [step('f', 1), step('g', 2)]; const [h, i] = [...rest, 9]; const [, j] = [3, 4];
     return [a, c, d, e, rest, f, g, h, i, j, steps, [[1, 2]].map(([x, y]) => x - y)];`,
  ],
};

const modules = Object.values(programs).map(([declared, body], index) => [
  `program${index}.ts`,
  `import { Column, step, steps } from './library.js'; import { Table as Other } from './other.js';
   ${declared}
   export default function run() { steps.length = 0; ${body} }`,
]);

const folder = folderWith({
  ...Object.fromEntries(modules),
  'library.ts': library,
  'other.ts': 'export class Table { private n = 7; at(index: number) { return this.n * index; } }',
  'main.ts': modules.map((_, index) => `export { default as run${index} } from './program${index}.js';`).join('\n'),
  'tsconfig.json': JSON.stringify({
    compilerOptions: { strict: true, target: 'ES2022', moduleResolution: 'bundler', module: 'ESNext', types: [] },
  }),
});

function resultOf(code: string, index: number): string {
  return runInNewContext(`'use strict'; ${code}; JSON.stringify(module.exports.run${index}())`, { module: {} });
}

describe('a specialised bundle', () => {
  const options = { bundle: true, format: 'cjs' } as const;
  let plain = '';
  let special = '';

  beforeAll(async () => {
    const entry = join(folder, 'main.ts');
    plain = (await build({ ...options, entryPoints: [entry], write: false })).outputFiles[0].text;
    special = (await specialize(entry, join(folder, 'tsconfig.json'), options)).code;
  }, 60_000);

  test.each(Object.keys(programs).map((name, index) => ({ name, index })))(
    'does what a plain one does: $name',
    ({ index }) => expect(resultOf(special, index)).toBe(resultOf(plain, index)),
  );

  test('calls methods directly, inlines accessors and indexes arrays', () => {
    expect(special).toContain('Column$sum(column, 2, 7, 8)');
    expect(special).toMatch(/column\.cells\[1] =\s+5/);
    expect(special).not.toMatch(/[ .]doubled\(/);
    expect(special).not.toContain(' of work');
  });
});
