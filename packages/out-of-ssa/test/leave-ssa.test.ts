import { parseFunction, printFunction, verifyFunction } from '@spillway/mir';
import { leaveSsa } from '@spillway/out-of-ssa';
import { describe, expect, test } from 'vitest';
import { randomSsa, run } from './random-ssa.js';

const lines = (text: string) =>
  text.split(/[\n;]/).flatMap((line) => line.trim().replace(/^\.numbers.*| *frequency.*/, '') || []);

function leave(mode: 'copies' | 'coalesced', body: string) {
  const fn = parseFunction(`mir 1\nfunction f {\n${lines(body).join('\n')}\n}\n`);
  verifyFunction(fn, { ssa: true });
  leaveSsa(fn, mode);
  verifyFunction(fn);
  return lines(printFunction(fn)).slice(2, -1).join('; ');
}

describe('tied operands', () => {
  const start = 'b0:; entry; %a = load; %b = load';
  const end = (uses: string) => `return ${uses} {return}`;

  test('become a copy, which coalescing removes when the operand dies', () => {
    const body = `${start}; %c = sub %b, tied %a; ${end('%c')}`;
    expect(leave('copies', body)).toBe(`${start}; %c = copy %a; sub inout %c, %b; ${end('%c')}`);
    expect(leave('coalesced', body)).toMatch(/(%\w) = load; %b = load; sub inout \1, %b; return \1/);
  });

  test('swap so that the operand that dies is tied', () => {
    const body = `${start}; %c = add %b, tied %a {commutative}; ${end('%c, %a')}`;
    expect(leave('copies', body)).toContain('%c = copy %b; add inout %c, %a');
    expect(leave('coalesced', body)).not.toContain('copy');
  });

  test('may be the other operand too', () => {
    expect(leave('coalesced', `${start}; %c = sub %a, tied %a; ${end('%c')}`)).toMatch(/load; sub inout (%\w), \1;/);
  });

  test('that are constants are made in place', () => {
    const body = `${start}; %k = constant 7 {remat}; %c = sub %a, tied %k; ${end('%c')}`;
    expect(leave('coalesced', body)).toBe(`${start}; %c = constant 7 {remat}; sub inout %c, %a; ${end('%c')}`);
  });
});

describe('phis', () => {
  const loop = (body: string, result: string) =>
    `b0:; entry; %a = load; %b = load; jump -> b1; b1:; ${body}; branch -> b1, b2; b2:; return ${result} {return}`;
  const copies = (text: string) => text.split('copy').length - 1;

  test('a sum needs no copy, whichever way round it was written', () => {
    const body = '%s = phi %a, %u; %x = load; %y = load; %t = add %s, tied %x {commutative}';
    expect(copies(leave('coalesced', loop(`${body}; %u = add %t, tied %y {commutative}`, '%u')))).toBe(0);
  });

  test('the lost copy goes on the back edge, away from the exit', () => {
    const text = leave('coalesced', loop('%x = phi %a, %y; %y = next %x', '%x'));
    expect(copies(text)).toBe(1);
    expect(text).toMatch(/b3:?; (%\w) = copy %y; jump -> b1/);
  });

  test('a swap takes three copies', () => {
    expect(copies(leave('coalesced', loop('%x = phi %a, %y; %y = phi %b, %x', '%x')))).toBe(3);
  });

  test('a copy that harms nothing goes ahead of the comparison, and no edge is split', () => {
    const text = leave('coalesced', loop('%x = phi %a, %y; %y = next %x; store %x; compare %y', '%y'));
    expect(text).toMatch(/= copy %y; compare %y; branch/);
    expect(text).not.toContain('b3');
  });

  test('constants and undefined values are made on the edge, and their originals go', () => {
    const text = leave(
      'copies',
      `b0:; entry; %k = constant 7 {remat}; %u = undefined; jump -> b1
       b1:; %x = phi %k; %y = phi %u; return %x, %y {return}`,
    );
    expect(text).toBe('b0:; entry; jump -> b1; b1:; %x = constant 7 {remat}; %y = undefined; return %x, %y {return}');
  });
});

test.each(['copies', 'coalesced'] as const)('random functions compute the same with %s', (mode) => {
  for (let seed = 0; seed < Number(process.env.SEEDS ?? 600); seed++) {
    const fn = randomSsa(seed);
    const expected = [0, 1, 2].map((path) => run(fn, path));
    expect(expected.flat()).not.toContain(NaN);
    leaveSsa(fn, mode);
    verifyFunction(fn);
    expect(
      [0, 1, 2].map((path) => run(fn, path)),
      `seed ${seed}`,
    ).toEqual(expected);
  }
});

test('a phi with thousands of sources becomes one register', () => {
  const cases = Array.from({ length: 3000 }, (_, index) => index + 2);
  const text = leave(
    'coalesced',
    `b0:; entry; switch -> ${cases.map((n) => `b${n}`).join(', ')}
     b1:; %x = phi ${cases.map((n) => `%y${n}`).join(', ')}; return %x {return}
     ${cases.map((n) => `b${n}:; other; %y${n} = load; jump -> b1`).join('\n')}`,
  );
  expect(new Set(text.match(/%\w+/g)).size).toBe(1);
});
