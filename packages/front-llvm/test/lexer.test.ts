import { expect, it } from 'vitest';
import { body, errorOf, inFunction } from './text.js';

const defining = (names) => inFunction(names.map((name) => `%${name} = add i32 %a, 1`).join('\n'));

it('tells apart more names than it has slots for, and finds each again', () => {
  const names = Array.from({ length: 5000 }, (_, index) => `v${index.toString(36)}${'.tail'.repeat(index % 2)}`);
  const uses = names.map((name) => `store i32 %${name}, ptr %p, align 4`);
  const lines = body(defining(names).replace('ret void', `${uses.join('\n')}\nret void`));
  expect(lines.slice(-names.length - 1, -1)).toEqual(uses);
});

it('tells apart names of one length and one hash', () => {
  // Bytes that lie 32 apart are turned onto the same bits of the hash, so two of them can change places.
  const between = 'x'.repeat(31);
  expect(errorOf(defining([`a${between}b.tail`, `b${between}a.tail`]))).toBe('accepted');
});

it('takes a name to be the same with and without quotes, and goes by its bytes', () => {
  expect(errorOf(defining(['load', '"lo\\61d"']))).toBe('3:1: %load is defined twice');
  expect(errorOf(defining(['"\\E9"', '"\\C3\\A9"', 'None', 'Count', 'constructor', '__proto__', '"7"']))).toBe(
    'accepted',
  );
});

it('reads the same whatever the spacing', () => {
  const text = inFunction(`%slot = alloca i32, align 16
%x = load i32, ptr %p, align 2, !tbaa !1, !nontemporal !2
store i32 %x, ptr %slot, align 8, !tbaa !{}
br i1 %c, label %next, label %next
next: ; a comment`);
  for (const space of ['  ', '\t', ' ; comment\r\n', '/**/', ' /* (*/ /*/ ; **/ ']) {
    expect(body(text.replace(/(?<=,|%\w+) /g, space))).toEqual(body(text));
  }
  expect(body(text)).toContain('%x = load i32, ptr %p, align 2');
});

it('reports text that ends within a common phrase', () => {
  expect(errorOf('define void @f(ptr %p) {\nload i32, ptr %p, al')).toBe(
    "2:19: expected 'align' or metadata, found 'al'",
  );
});

it('reports a stray slash, and a comment that runs over its line', () => {
  expect(errorOf('@g = / global')).toBe("1:6: unexpected character '/'");
  expect(errorOf('/* one\ntwo */')).toBe('1:1: a /* comment that is not closed on its line is not supported');
});

it('passes over a preferred alignment', () => {
  expect(errorOf('define void @f() align 64 prefalign(64) {\nret void\n}')).toBe('accepted');
});
