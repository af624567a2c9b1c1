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
  'methods overridden under a quoted or computed name': [
    `const key = 'third';
     class Base { private n = 1; first() { return 1; } second() { return 1; } third() { return 1; } }
     class Heir extends Base { override 'first'() { return 2; } override ['second']() { return 2; } override [key]() { return 2; } }`,
    'const one: Base = new Heir(); return [one.first(), one.second(), one.third()];',
  ],
  'methods overridden by a mixin': [
    `class Base { private n = 1; mixed() { return 1; } }
     function mix<T extends new (...given: any[]) => object>(Any: T) { return class extends Any { mixed() { return 2; } }; }`,
    'const one: Base = new (mix(Base))(); return one.mixed();',
  ],
  'a base that is held in a variable': [
    `class Base { private n = 1; }
     class Middle extends Base { private m = 1; extra() { return 1; } tell() { return this.extra(); } }
     const Chosen: typeof Base = Middle;
     class Leaf extends Chosen { extra() { return 2; } }
     class Open { open() { return 1; } }
     const Alike: typeof Open = class { open() { return 2; } };
     class Shut extends Alike { private n = 1; }`,
    'const leaf: Base = new Leaf(); return [leaf instanceof Middle && leaf.tell(), new Shut().open()];',
  ],
  'an override behind a merged interface': [
    `class Base { private n = 1; merged(): number { return 1; } }
     class Middle extends Base {}
     interface Middle { merged(): number; }
     class Leaf extends Middle { override merged() { return 2; } }`,
    'const one: Base = new Leaf(); return one.merged();',
  ],
  'methods replaced in roundabout ways': [
    `class Clock { private n = 1; byKey() { return 1; } inBrackets() { return 1; } byPattern() { return 1; }
       byView() { return 1; } byAssign() { return 1; } byDefine() { return 1; } }`,
    `const clock = new Clock(); const two = () => 2; const view: { byView(): number } = clock;
     clock['byKey'] = two; (clock.inBrackets) = two; [clock.byPattern] = [two]; view.byView = two;
     Object.assign(clock, { byAssign: two }); Object.defineProperty(clock, 'byDefine', { value: two });
     return [clock.byKey(), clock.inBrackets(), clock.byPattern(), clock.byView(), clock.byAssign(), clock.byDefine()];`,
  ],
  'a decorated method': [
    `function two(_method: () => number, _context: unknown) { return () => 2; }
     class Clock { private n = 1; @two read(): number { return 1; } }`,
    'return new Clock().read();',
  ],
  'a private method named from outside': [
    'class Safe { private secret() { return 1; } tell() { return this.secret(); } }',
    "return [new Safe().tell(), new Safe()['secret']()];",
  ],
  'a getter whose result is called': [
    `function hasThis(this: unknown, _text?: unknown) { return this !== undefined; }
     class Rules { private n = 1; get rule() { return hasThis; } }`,
    'const rules = new Rules(); return [rules.rule(), (rules.rule)(), rules.rule!(), rules.rule``, (rules.rule satisfies unknown)()];',
  ],
  'a class that names itself in a module loaded late': ['', 'return import("./late.js").then(({ run }) => run());'],
  'a class with no name': [
    "import Nameless from './nameless.js';",
    'for (const n of [1]) return new Nameless().at(n);',
  ],
  'a variable that changes during a pause': [
    `function less(a: number, b: number) { return a - b; }
     function resumed(a: number, steps: Iterator<unknown>) { return steps.next() && a; }`,
    `let paused = 1; function* pause(): Generator<number, number, number> { return less(paused, yield 0); }
     const first = pause(); first.next(); paused = 5;
     function* count(): Generator<() => number> { let counted = 1; yield () => resumed(counted, second); counted = 2; }
     const second = count();
     let awaited = 1; const later = (async () => less(awaited, await 0))(); awaited = 5;
     return Promise.all([first.next(0), second.next().value(), later]);`,
  ],
  'a library with names like those of temporaries': ["import { mixed } from './foreign.js';", 'return mixed(1);'],
  'a class named like a typed array': [
    'class Uint1Array { *[Symbol.iterator]() { yield 1; } }',
    'const seen: number[] = []; for (const bit of new Uint1Array()) seen.push(bit); const [head] = new Uint1Array(); return [seen, head];',
  ],
  'a loop whose array is chosen with in': ['', "for (const n of 'PI' in Math ? [1] : [2]) return n;"],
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
  'late.ts': `class Late { private n = 1; same(other: unknown) { return other === Late; } }
    export const run = () => new Late().same(Late);`,
  'nameless.ts': 'export default class { private n = 7; at(index: number) { return this.n * index; } }',
  'foreign.js':
    'function twice(n) { return n + n; } export function mixed($t0) { const sum = twice($t0 + 1); return sum + $t0; }',
  'foreign.d.ts': 'export function mixed(n: number): number;',
  'reserved.ts': 'export function run($at: number) { for (const n of [1]) return n + $at; }',
  'main.ts': modules.map((_, index) => `export { default as run${index} } from './program${index}.js';`).join('\n'),
  'tsconfig.json': JSON.stringify({
    compilerOptions: { strict: true, target: 'ES2022', moduleResolution: 'bundler', module: 'ESNext', types: [] },
  }),
});

async function resultOf(code: string, index: number) {
  return JSON.stringify(await runInNewContext(`'use strict'; ${code}; module.exports.run${index}()`, { module: {} }));
}

describe('a specialised bundle', () => {
  const options = { bundle: true, format: 'cjs', target: 'node20' } as const;
  let plain = '';
  let special = '';

  beforeAll(async () => {
    const entry = join(folder, 'main.ts');
    plain = (await build({ ...options, entryPoints: [entry], write: false })).outputFiles[0].text;
    special = (await specialize(entry, join(folder, 'tsconfig.json'), options)).code;
  }, 60_000);

  test.each(Object.keys(programs).map((name, index) => ({ name, index })))(
    'does what a plain one does: $name',
    async ({ index }) => expect(await resultOf(special, index)).toBe(await resultOf(plain, index)),
  );

  test('calls methods directly, inlines accessors and indexes arrays', () => {
    expect(special).toContain('Column$sum(column, 2, 7, 8)');
    expect(special).toMatch(/column\.cells\[1] =\s+5/);
    expect(special).not.toMatch(/[ .]doubled\(/);
    expect(special).not.toContain(' of work');
  });

  test('refuses a variable that its own could hide', async () => {
    const made = specialize(join(folder, 'reserved.ts'), join(folder, 'tsconfig.json'), options);
    await expect(made).rejects.toThrow(/reserved\.ts: rename \$at/);
  }, 60_000);
});
