import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '@spillway/compiler';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { workshop } from '../../../packages/x64/test/machine-code.js';

const { path, run, write } = workshop();

/** The same program in C, if it declares one name at a time. */
function asC(tinyc: string) {
  return tinyc
    .replace(/struct (\w+) \{/g, 'typedef struct $1 $1; struct $1 {')
    .replace(/cast<([^>]+)>/g, '($1)')
    .replace(/\bint\b(?! main| printf)/g, 'long');
}

function objectOf(name: string, text: string, level: 0 | 1 | 2) {
  write(`${name}.o`, compile({ name: `${name}.tc`, text }, { level, check: true }).bytes);
  return `${name}.o`;
}

function cFileOf(name: string, tinyc: string) {
  write(`${name}.c`, asC(tinyc));
  return `${name}.c`;
}

function outputOf(...inputs: string[]) {
  run('gcc', '-w', '-fwrapv', ...inputs, '-o', 'program');
  return run(path('program'));
}

describe.runIf(needs('gcc'))('TinyC beside gcc', () => {
  test.each([0, 1, 2] as const)('the whole language means what it does in C, at level %d', (level) => {
    const text = readFileSync(join(import.meta.dirname, 'fixtures/language.tc'), 'utf8');
    expect(outputOf(objectOf('language', text, level))).toBe(outputOf(cFileOf('language', text)));
  });

  test.each([0, 2] as const)('a compound assignment sees what its right side did to the left, at level %d', (level) => {
    const text = `int printf(char *, ...);
      int n; char c; double d; int a[8]; int *p;
      int bump() { n += 100; c += 3; d += 1.5; a[1]++; p++; return 2; }
      int main() {
        int k = 0;
        p = a;
        n += bump(); c *= bump(); d -= bump(); p += bump(); a[k += 1] <<= n ? bump() : 0; a[k++] -= n += bump();
        printf("%ld %d %g %ld %ld %ld", n, c, d, p - a, a[1], k);
        return 0;
      }`;
    expect(outputOf(objectOf('compound', text, level))).toBe(outputOf(cFileOf('compound', text)));
  });

  test.runIf(needs('clang-19')).each([0, 2] as const)(
    'a struct assignment keeps the value that it assigned, at level %d',
    (level) => {
      const text = `int printf(char *, ...);
      struct Inner { int a; int b; int c; };
      struct Outer { Inner inner; int list[2]; };
      Outer s; Outer t = {{1, 2, 3}, {4, 5}};
      int spoil() { s.inner.a = s.list[0] = 99; return 0; }
      void outer(Outer x, int y) { printf("%ld ", x.inner.a); }
      void inner(Inner x, int y) { printf("%ld ", x.a); }
      int main() {
        outer(s = t, spoil());
        outer((t.inner.a++, s = t), spoil());
        outer(t.inner.b ? (s = t) : t, spoil());
        inner((s = t).inner, spoil());
        printf("%ld ", (s = t).list[spoil()]);
        return 0;
      }`;
      // gcc indexes `s` itself in the last case, where C11 6.2.4 and clang have a temporary.
      run('clang-19', '-w', '-c', cFileOf('assigned', text), '-o', 'clang.o');
      expect(outputOf(objectOf('assigned', text, level))).toBe(outputOf('clang.o'));
    },
  );

  test('structs and chars cross calls as System V has it, however many registers are left', () => {
    // prettier-ignore
    const shapes = [
      'char a;', 'char a; char b; char c;', 'int a;', 'double a;', 'int a; int b;', 'double a; double b;', 'char a; double b;',
      'double a; char b;', 'char a[11];', 'double a[2];', 'char a[17];', 'int a; double b; char c;', 'int a[40];',
    ];
    const header = shapes.map((fields, index) => `struct S${index} { ${fields} };`).join('\n');
    let callees = `${header}\nint printf(char *, ...);\n`;
    let callers = callees;
    let calls = '';
    for (const [index, fields] of shapes.entries()) {
      const members = [...fields.matchAll(/(\w)(?:\[(\d+)\])?;/g)].flatMap(([, name, length]) =>
        length ? [`${name}[0]`, `${name}[${Number(length) - 1}]`] : name,
      );
      const print = (values: string[]) => values.map((value) => `printf("%g ", 1.0 * ${value});`).join(' ');
      for (const [integers, doubles] of [
        [0, 0],
        [4, 6],
        [5, 7],
        [6, 8],
      ]) {
        const before = [...Array(integers).fill('int'), ...Array(doubles).fill('double')];
        const parameters = [...before.map((type, at) => `${type} p${at}`), `S${index} s`, 'char c', 'double d'];
        const name = `f${index}_${integers}`;
        const head = `S${index} ${name}(${parameters.join(', ')})`;
        const inS = members.map((member) => `s.${member}`);
        const inR = members.map((member) => `r.${member}`);
        callees += `${head} { ${print([...before.map((_, at) => `p${at}`), ...inS, 'c', 'd'])} ${inS[0]}++; return s; }\n`;
        callers += `${head};\n`;
        calls += `{ S${index} s; ${inS.map((member, at) => `${member} = ${-5 - at};`).join(' ')}
          S${index} r = ${name}(${[...before.keys(), 's', -3, 0.5].join(', ')}); ${print([...inS, ...inR])} }\n`;
      }
    }
    callers += `int main() { ${calls} }`;
    const expected = outputOf(cFileOf('callers', callers), cFileOf('callees', callees));
    for (const level of [0, 2] as const) {
      expect(outputOf(objectOf('callers', callers, level), 'callees.c')).toBe(expected);
      expect(outputOf('callers.c', objectOf('callees', callees, level))).toBe(expected);
    }
  });

  test('what C leaves undefined or forbids has a meaning', () => {
    const text = `int printf(char *, ...);
      void main() { int n = later + 1; printf("%ld %ld %ld %ld", 1 << n, 1 << 65, -4 >> n, nothing()); }
      int nothing() {}
      int later = 64;`;
    for (const level of [0, 2] as const) expect(outputOf(objectOf('defined', text, level))).toBe('2 2 -2 0');
  });
});
