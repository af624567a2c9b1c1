import { parseFunction, verifyFunction } from '@spillway/mir';
import { expect, test } from 'vitest';

const good = `function f {
b0:
  r0 = entry
  %a = copy r0
  branch %a -> b1, b2
b1:
  %b = add %a, tied %a
  jump -> b2
b2: from b0, b1
  %c = phi %a, %b
  r0 = copy %c
  ret r0 {return}
}`;

test('accepts SSA form only where it is expected', () => {
  expect(() => verifyFunction(parseFunction(good), { ssa: true })).not.toThrow();
  expect(() => verifyFunction(parseFunction(good))).toThrow(
    "f, block b1: in '%b = add %a, tied %a', %a is tied outside",
  );
});

test.each([
  ['phi %a, %b', 'phi %b, %a', '%b is not defined on every path'],
  ['phi %a, %b', 'phi %a', 'should have 3 operands'],
  ['%b = add', '%a = add', '%a is defined twice'],
  ['%b = add', '%b:4 = add', 'differs from the destination in class or size'],
  ['add %a,', 'add %x,', '%x is never defined'],
  ['add %a,', 'add %b,', '%b is not defined on every path'],
  ['add %a,', 'add r0,', 'r0 is read where its block has given it no value'],
  ['add %a, tied %a', 'add tied %a, %a', 'must be last'],
  ['tied %a', 'tied %a {remat}', 'to be rematerialised'],
  ['tied %a', 'tied %a, [slot 0]', 'there is no slot 0'],
  ['  ret', '  call {clobbers r0}\n  ret', 'r0 is read where'],
  ['ret r0 {return}', 'ret r0', 'it has no terminator'],
  ['branch %a', '%d = branch %a', 'is defined by a terminator'],
  ['-> b1, b2', '-> b1 0.2, b2 0.2', 'sum to 0.4'],
  ['-> b1, b2', '-> b1, b1, b2', 'names a successor twice'],
  ['-> b1, b2', '-> b2', 'block b1: it cannot be reached'],
  ['-> b1, b2', '-> b0, b1, b2', 'an edge leads to the entry block'],
  ['  %c = phi', '  nop\n  %c = phi', 'phis must come first'],
  ['r0 = entry', 'r0 = load', "does not open with 'entry'"],
])('finds the fault when %j becomes %j', (before, after, message) => {
  expect(() => verifyFunction(parseFunction(good.replace(before, after)), { ssa: true })).toThrow(message);
});
