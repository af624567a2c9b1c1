import { execFileSync } from 'node:child_process';
import { parseLlvm } from '@spillway/front-llvm';
import {
  Builder,
  f32,
  f64,
  i64,
  Module,
  Op,
  printFunction,
  printModule,
  signature,
  structType,
  voidType,
} from '@spillway/ir';
import { needs } from '@spillway/tooling';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

it('prints names that are distinct, and that stay text', () => {
  const fn = new Module().defineFunction('a "b"\n', signature(i64, [i64, i64, i64, i64]));
  ['7', '3', 'x', 'x'].forEach((name, index) => fn.valueNames.set(fn.parameters[index], name));
  new Builder(fn).return(fn.parameters[3]);
  expect(printFunction(fn)).toBe(
    'define i64 @"a \\22b\\22\\0A"(i64 %7, i64 %"3", i64 %x, i64 %x.3) {\nb0:\n  ret i64 %x.3\n}\n',
  );
});

it('prints every float so that its bits come back', () => {
  const keepsBits = (type, bits) => {
    const fn = new Module().defineFunction('f', signature(type, []));
    const constant = fn.constantOfBits(type, bits);
    new Builder(fn).return(constant);
    const [again] = parseLlvm(printModule(fn.module)).functions;
    expect(again.bitsOf(again.operand(again.last(0), 0))).toBe(fn.bitsOf(constant));
  };
  const awkward = fc.constantFrom(0x7f800001n, 0xff800000n, 0x80000000n, 1n << 63n, 0xfff0000000000001n, 1n);
  const bits = fc.oneof(awkward, fc.bigInt(0n, 2n ** 64n - 1n));
  fc.assert(fc.property(fc.constantFrom(f32, f64), bits, keepsBits), { seed: 1, numRuns: 300 });
});

it('tells a listener of every line', () => {
  const lines = [];
  const text = printModule(
    parseLlvm('define void @f(i8 %k) {\nswitch i8 %k, label %a [i8 1, label %a]\na: ret void\n}'),
    (line) => lines.push(line),
  );
  expect(`${lines.join('\n')}\n`).toBe(text);
  expect(lines[0]).toBe('; Spillway IR, format 1: LLVM 19 text');
});

describe.runIf(needs('opt-19'))('what LLVM has no instruction for', () => {
  it('means the same to LLVM', () => {
    const module = new Module();
    const fn = module.defineFunction('f', signature(structType([i64, i64]), []));
    const build = new Builder(fn);
    const [minusOne, six] = [fn.integer(i64, -1), fn.integer(i64, 6)];
    const products = [build.binary(Op.UMulHigh, minusOne, six), build.binary(Op.SMulHigh, minusOne, six)];
    build.emit(Op.Barrier, voidType, six);
    fn.setOperands(build.return(), products);
    const folded = execFileSync('opt-19', ['-S', '-O1'], { input: printModule(module), encoding: 'utf8' });
    expect(folded).toContain('ret { i64, i64 } { i64 5, i64 -1 }');
  });
});
