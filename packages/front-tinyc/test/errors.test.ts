import { limits, parseTinyC } from '@spillway/front-tinyc';
import { CompileError } from '@spillway/ir';
import { expect, test } from 'vitest';

function errorsOf(text: string) {
  try {
    parseTinyC(text);
    return [];
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return error.diagnostics.map(({ line, column, message }) => `${line}:${column} ${message}`);
  }
}

/** `@` marks where the one error should point. */
function expectError(marked: string, message: string) {
  const errors = errorsOf(marked.replace('@', ''));
  expect(errors).toEqual([expect.stringContaining(message)]);
  expect(errors[0].split(' ')[0]).toBe(`1:${marked.indexOf('@') + 1}`);
}

test.each([
  ['@#include <stdio.h>', 'no preprocessor'],
  ['@/* open', 'no */'],
  ['char *s = @"open;', 'no closing "'],
  ["char c = @'ab';", 'one byte'],
  ['char *s = "@\\q";', 'no escape'],
  ['char *s = "@\\x100";', 'one byte'],
  ['int a = @09;', 'octal'],
  ['int a = @18446744073709551616;', '64 bits'],
  ['int a, @b;', 'its own type'],
  ['@long a;', "'long' is not a type"],
  ['int @(*f)(int);', 'typedef'],
  ['int f() @{', 'never closed'],
  ['int a; @}', 'closes nothing'],
  ['int a; int @a;', 'already declared, on line 1'],
  ['int f(int); int @f(char);', 'int (char) here, but int (int)'],
  ['int f() {} int @f() {}', 'already defined'],
  ['int @f(int a, ...) {}', 'no body'],
  ['int f(@int) {}', 'needs a name'],
  ['double @main() {}', 'main must return'],
  ['void @v;', 'no size'],
  ['struct S { S @s; };', 'not known here'],
  ['struct S { int a; int @a; };', 'already a field'],
  ['int a@[];', 'needs a length'],
  ['int a@[-1];', '-1 elements'],
  ['int n; int a[@n];', 'constant integer'],
  ['int a@[1 << 28];', 'too large'],
  ['int a[1] = {1, @2};', 'no room'],
  ['char a[1] = @"ab";', 'does not fit'],
  ['int a; int b = @a;', 'must be a constant'],
  ['int a = 1 @/ 0;', 'must be a constant'],
  ['struct S { char a[1 << 29]; int b; }; S @s = {"", 1};', 'at most'],
])('%s', expectError);

test.each([
  ['i = @(int) d;', 'cast<type>'],
  ['@goto end;', 'no goto'],
  ['i = @;', 'expected an expression'],
  ['for (i = 0; i < @; i++) { i++; }', 'expected an expression'],
  ['int @g() {}', 'inside another'],
  ['@nobody = nobody + 1;', 'not declared'],
  ['p = @i;', 'must be int *, but this is int; use cast<int *>'],
  ['p = @"text";', 'but this is char *'],
  ['i = d @% 2;', "'%' cannot take double and int"],
  ['p @+ p;', 'cannot take int * and int *'],
  ['s @== s;', 'cannot take S and S'],
  ['cast<void *>(p) @+ 1;', 'no size'],
  ['@*i;', 'needs a pointer'],
  ['@&1;', 'has an address'],
  ['+i @= 1;', 'needs a variable'],
  ['(1 ? i : i) @= 1;', 'needs a variable'],
  ['(s = s).x @= 1;', 'needs a variable'],
  ['s.a @= s.a;', 'whole char[2]'],
  ['s@->x;', "use '.'"],
  ['s.@y;', "no field 'y'"],
  ['p[@d];', 'must be an integer'],
  ['@i();', 'cannot be called'],
  ['@f(1);', 'takes 4 arguments, but is given 1'],
  ['f(i, d, @d, s);', "argument 3 of 'f'"],
  ['i @? p : d;', 'do not agree'],
  ['@cast<double>(p);', 'cannot be cast'],
  ['if (@s) {}', 'a condition'],
  ['@break;', 'loop or a switch'],
  ['switch (i) { @continue; }', 'in a loop'],
  ['@case 1: ;', 'in a switch'],
  ['switch (i) { case 1: @case 2 - 1: ; }', "already has 'case 1'"],
  ['switch (@d) {}', 'needs an integer'],
  ['@return;', 'must return int'],
  ['for (int k = 0; ;) {} @k;', 'not declared'],
])('in a function: %s', (body, message) => {
  expectError(`struct S { int x; char a[2]; }; int f(int i, double d, int *p, S s) { ${body} }`, message);
});

test('all syntax errors come at once', () => {
  expect(errorsOf('int f() {\n  int a = 1\n  a = );\n  return a;\n}\nint g(int { }\nint h = ;')).toEqual([
    "2:12 expected ';' at the end of this line",
    "3:7 expected an expression, but found ')'",
    "6:11 expected ')', but found '{'",
    "7:9 expected an expression, but found ';'",
  ]);
});

test('all type errors come at once, in order, up to a limit', () => {
  const places = errorsOf('int f() { return *1; }\nvoid v;\nint g() { v + 1; x; }').map((error) => error.split(' ')[0]);
  expect(places).toEqual(['1:18', '2:6', '3:18']);
  expect(errorsOf(`int f() { ${'*1;'.repeat(1000)} }`)).toHaveLength(limits.errors);
});

test.each<[string, (n: number) => string, number]>([
  ['parentheses', (n) => `int f(int a) { return ${'('.repeat(n)}a${')'.repeat(n)}; }`, limits.nesting],
  ['prefixes', (n) => `int f(int a) { return ${'!'.repeat(n)}a; }`, limits.nesting],
  ['blocks', (n) => `int f() ${'{'.repeat(n)}${'}'.repeat(n)}`, limits.nesting],
  ['loops', (n) => `int f(int a) { ${'while (a) '.repeat(n)}; }`, limits.nesting],
  ['stars', (n) => `int ${'*'.repeat(n)}p;`, limits.nesting],
  ['dimensions', (n) => `int a${'[1]'.repeat(n)};`, limits.nesting],
  ['sums', (n) => `int f(int a) { return a${' + a'.repeat(n)}; }`, limits.expressionDepth],
  ['conjunctions', (n) => `int f(int a) { return a${' && a'.repeat(n)}; }`, limits.expressionDepth],
  ['members', (n) => `struct S { S *s; }; S *f(S *a) { return a${'->s'.repeat(n)}; }`, limits.expressionDepth],
])('%s go almost to the limit, and are refused far past it', (_, program, limit) => {
  expect(errorsOf(program(limit - 2))).toEqual([]);
  expect(errorsOf(program(100_000))).toEqual([expect.stringContaining(`more than ${limit}`)]);
});

test('else-if chains and labels have no limit', () => {
  const labels = Array.from({ length: 5000 }, (_, key) => `case ${key}:`).join('');
  expect(errorsOf(`int f(int a) { ${'if (a) a++; else '.repeat(5000)} switch (a) ${labels} a--; }`)).toEqual([]);
});

test('a file that is too large is refused', () => {
  expect(errorsOf(' '.repeat(limits.fileBytes + 1))).toEqual([expect.stringContaining('at most')]);
});
