import {
  Builder,
  ENTRY,
  f64,
  i1,
  i32,
  i64,
  Module,
  Op,
  ptr,
  signature,
  structType,
  verifyFunction,
  verifyModule,
} from '@spillway/ir';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

/** entry → left | right → join, where a phi is returned. */
function diamond() {
  const fn = new Module().defineFunction('f', signature(i32, [i1, i32]));
  const [condition, x] = fn.parameters;
  const [left, right, join] = ['left', 'right', 'join'].map((name) => fn.addBlock(name));
  const build = new Builder(fn);
  build.branch(condition, left, right);
  const sum = build.atEnd(left).add(x, x);
  build.jump(join);
  build.atEnd(right).jump(join);
  const phi = build.atEnd(join).phi(i32);
  fn.setIncoming(phi, [left, right], [sum, x]);
  const exit = build.return(phi);
  return { fn, build, condition, x, left, right, join, sum, phi, exit };
}

describe('verifyFunction', () => {
  it('ignores a block that cannot be reached, and what a phi takes from it', () => {
    const { fn, build, join, phi, condition } = diamond();
    const dead = fn.addBlock();
    const bad = build.atEnd(dead).add(phi, condition);
    build.jump(join);
    build.addIncoming(phi, dead, phi);
    expect(() => verifyFunction(fn)).not.toThrow();
    fn.remove(bad);
    fn.insert(bad, join, fn.last(join));
    expect(() => verifyFunction(fn)).toThrow('add needs two integers of one type, but it takes i32, i1');
  });

  it.each([
    ['has no terminator', (d) => d.fn.remove(d.exit)],
    ['must come last', (d) => d.build.ahead(d.exit).unreachable()],
    ['a phi must come before', (d) => d.build.ahead(d.phi).add(d.x, d.x)],
    ['has no value for %right', (d) => d.fn.setIncoming(d.phi, [d.left], [d.x])],
    ['names %left twice', (d) => d.fn.setIncoming(d.phi, [d.left, d.left, d.right], [d.x, d.x, d.x])],
    ['does not branch to its block', (d) => d.build.addIncoming(d.phi, ENTRY, d.x)],
    ['does not dominate', (d) => d.fn.setOperand(d.exit, 0, d.sum)],
    ['does not dominate', (d) => d.fn.setOperand(d.phi, 1, d.sum)],
    ['does not dominate', (d) => d.fn.remove(d.sum)],
    ['not a value of this function', (d) => d.fn.setOperand(d.sum, 0, 999)],
    ['entry block', (d) => (d.fn.successors[d.right] = [ENTRY])],
    ['does not exist', (d) => (d.fn.successors[d.right] = [9])],
    ['needs 1 successors', (d) => d.fn.successors[d.right].push(d.join)],
    ['one weight for each', (d) => (d.fn.weights[ENTRY] = [1])],
    ["the function's result, i32", (d) => d.fn.setOperand(d.exit, 0, d.condition)],
    ['a pointer and an i64', (d) => d.build.ahead(d.exit).ptrAdd(d.fn.zero(ptr), d.x)],
    ['two types of one size', (d) => d.build.ahead(d.exit).cast(Op.Bitcast, d.x, f64)],
    ['for each member', (d) => d.build.ahead(d.exit).unary(Op.Freeze, d.fn.aggregate(structType([i32]), [d.x]))],
  ])('finds: %s', (message, damage) => {
    const parts = diamond();
    verifyFunction(parts.fn);
    damage(parts);
    expect(() => verifyFunction(parts.fn)).toThrow(message);
  });

  it('accepts a use exactly if no path avoids its definition, however many far uses came first', () => {
    const size = 7;
    const block = fc.integer({ min: 1, max: size - 1 });
    const graphs = fc.array(fc.tuple(block, block), { minLength: size, maxLength: size });
    const verdicts = new Set();
    const agrees = (targets, home, user, earlierUses) => {
      const found = (avoided) => {
        const blocks = new Set([ENTRY]);
        for (const each of blocks) for (const target of targets[each]) if (target !== avoided) blocks.add(target);
        return blocks;
      };
      const fn = new Module().defineFunction('f', signature(i32, [i1]));
      const build = new Builder(fn);
      while (fn.blockCount < size) fn.addBlock();
      const values = targets.map((_, each) => build.atEnd(each).unary(Op.Freeze, fn.parameters[0]));
      for (let each = 1; each < size; each++) {
        if (found(each).has(user)) continue;
        for (let use = 0; use < earlierUses; use++) build.atEnd(user).unary(Op.Freeze, values[each]);
      }
      build.atEnd(user).unary(Op.Freeze, values[home]);
      targets.forEach((pair, each) => build.atEnd(each).branch(fn.parameters[0], ...pair));
      verdicts.add(found(home).has(user));
      if (found(home).has(user)) expect(() => verifyFunction(fn)).toThrow('does not dominate');
      else verifyFunction(fn);
    };
    fc.assert(fc.property(graphs, block, block, fc.constantFrom(0, 40), agrees), { seed: 1, numRuns: 400 });
    expect(verdicts.size).toBe(2);
  });

  it('accepts a struct that is returned field by field', () => {
    const fn = new Module().defineFunction('f', signature(structType([i64, f64]), [i64, f64]));
    const exit = new Builder(fn).return();
    fn.setOperands(exit, fn.parameters);
    verifyFunction(fn);
    fn.setOperands(exit, fn.parameters.toReversed());
    expect(() => verifyFunction(fn)).toThrow('ret needs');
  });
});

it('verifyModule finds a reference beyond its variable', () => {
  const module = new Module();
  const reference = { offset: 4, size: 8, target: module.symbol('x'), addend: 0, relativeTo: undefined };
  module.defineVariable('g', { size: 8, bytes: new Uint8Array(0), references: [reference] });
  expect(() => verifyModule(module)).toThrow('@g has a reference out of place');
});
