import { checkPreserved, ConventionError } from '@spillway/alloc-interproc';
import { parseFunction } from '@spillway/mir';
import { expect, test } from 'vitest';

const check =
  (body, options = {}) =>
  () =>
    checkPreserved(
      parseFunction(`function f {\n.preserves r1 r2\nb0:\nr0, r1 = entry\n${body.replaceAll(';', '\n')}\n}`),
      options,
    );
const [save, restore] = ['push r2 {frame}', 'r2 = pop {frame}'];

test.each([
  'r0 = load; use r1; ret {return}',
  `${save}; r2 = load; ${restore}; ret {return}`,
  `branch -> b1 0.5, b2; b1:; ret {return}; b2:; ${save}; r2 = load; ${restore}; ret {return}`,
  'branch -> b1 0.5, b2; b1:; ret {return}; b2:; r1 = load; trap {terminator}',
])('accepts %s', (body) => {
  expect(check(body)).not.toThrow();
});

test.each([
  'r1 = load; ret {return}',
  'call {call, clobbers r2}; ret {return}',
  'away {call, return, clobbers r1}',
  `r2 = load; ${save}; ${restore}; ret {return}`,
  `${save}; ${restore}; r2 = load; ret {return}`,
  `branch -> b1 0.5, b2; b1:; ${save}; jump -> b2; b2:; ${restore}; ret {return}`,
  'jump -> b1; b1:; branch -> b2 0.5, b3; b2:; r1 = load; jump -> b1; b3:; ret {return}',
])('rejects %s', (body) => {
  expect(check(body)).toThrow(ConventionError);
});

test('it names the function, the register and an instruction that writes it', () => {
  expect(check('r0 = load; r2 = other; ret {return}')).toThrow(/^f may return with r2 changed.*`r2 = other`/);
});

test('it counts the writes that operands do not show', () => {
  const fn = parseFunction('function f {\n.preserves r1\nb0:\nentry\nsly\nret {return}\n}');
  const sly = fn.opcode(fn.next(fn.first(0)));
  expect(() => checkPreserved(fn, { implicitWrites: (opcode) => (opcode === sly ? 0b10 : 0) })).toThrow(
    ConventionError,
  );
});
