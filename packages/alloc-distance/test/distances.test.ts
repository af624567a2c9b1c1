import { randomFunction } from '@spillway/alloc-check';
import { expectedDistances } from '@spillway/alloc-distance';
import { LoopForest } from '@spillway/cfg';
import { FIRST_VIRTUAL, NO_INSTRUCTION, parseFunction } from '@spillway/mir';
import type { Block, MachineFunction, Register } from '@spillway/mir';
import { describe, expect, test } from 'vitest';

function distances(body: string, deadEdges = false) {
  return expectedDistances(parseFunction(`function f {\n${body}\n}\n`), FIRST_VIRTUAL, { deadEdges });
}

describe("the values in Burroughs' section 3.3.3", () => {
  const loop = (again: number) => `
    b0:
      entry
      %v = load
      jump -> b1
    b1:
      work
      work
      decrement inout %v
      branch -> b1 ${again}, b2 ${1 - again}
    b2:
      ret {return}`;

  test('an edge on which the value is dead does not count', () => {
    expect(distances(loop(0.9))).toEqual([3, 3, Infinity]);
    expect(distances(loop(0.1))[1]).toBeCloseTo(3);
  });

  test('unless the dead-edge estimator is on', () => {
    expect(distances(loop(0.9), true)[1]).toBeCloseTo(3.33, 2);
    expect(distances(loop(0.1), true)[1]).toBeCloseTo(30, 2);
  });

  const fork = (taken: string) => `
    b0: frequency 10
      entry
      %v = load
      branch -> b1 1, b2 0
    b1:
      ${'work\n'.repeat(11)}
      ${taken}
      ret {return}
    b2:
      work
      work
      store %v
      ret {return}`;

  test('an edge that was never taken counts as taken once', () => {
    expect(distances(fork('work'))[0]).toBeCloseTo(3);
    // He gets 11.19 by rounding 10/11 and 1/11 to two places.
    expect(distances(fork('store %v'))[0]).toBeCloseTo(11.19, 1);
    expect(distances(fork('store %v'))[0]).toBeCloseTo((10 * 12 + 3) / 11, 5);
  });
});

test('a use after a nest of loops is as far away as the nest is long', () => {
  const result = distances(`
    b0:
      entry
      %v = load
      jump -> b1
    b1:
      jump -> b2
    b2:
      work
      branch -> b2 0.999, b3 0.001
    b3:
      branch -> b1 0.99, b4 0.01
    b4:
      store %v
      ret {return}`);
  expect(result[0] / (100 * (1 + 1000 * 2 + 1) + 1)).toBeCloseTo(1, 4);
});

/** Equations 3.1 to 3.4 as they are written, iterated until they are still. */
function byIteration(fn: MachineFunction, value: Register) {
  const blocks = fn.successors.map((_, block) => {
    let length = 0;
    for (let at = fn.first(block as Block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      length++;
      const operands = Array.from({ length: fn.operandCount(at) }, (_, index) => fn.operandAt(at, index));
      const own = operands.filter((operand) => fn.register(operand) === value);
      if (own.length > 0) return { length, passes: false, live: own.some((o) => fn.isUse(o)) ? 1 : 0, top: length };
    }
    return { length, passes: true, live: 0, top: 0 };
  });
  const bottom = (block: number) => {
    const mean = (of: (successor: (typeof blocks)[number]) => number) =>
      fn.successors[block].reduce((sum, to, edge) => sum + fn.probabilities[block][edge] * of(blocks[to]), 0);
    const live = mean((to) => to.live);
    return { live, distance: live === 0 ? Infinity : mean((to) => to.live * to.top) / live };
  };
  for (let isStill = false; !isStill;) {
    isStill = true;
    blocks.forEach((block, index) => {
      const { live, distance } = bottom(index);
      if (!block.passes || live === 0) return;
      if (Math.abs(block.top - distance - block.length) > 1e-7 || Math.abs(block.live - live) > 1e-9) isStill = false;
      Object.assign(block, { live, top: distance + block.length });
    });
  }
  return blocks.map((_, index) => bottom(index).distance);
}

test('on random reducible graphs, the distances solve the equations', () => {
  let finite = 0;
  for (let seed = 0; seed < 120; seed++) {
    const fn = randomFunction(seed, { blocks: 8, instructions: 30 });
    const loops = new LoopForest(fn);
    const isIrreducible = Array.from({ length: loops.count }, (_, loop) => loops.isIrreducible(loop)).includes(true);
    if (isIrreducible || Math.max(...fn.frequencies) > 200) continue;
    for (let value = FIRST_VIRTUAL; value < FIRST_VIRTUAL + 4; value++) {
      const actual = expectedDistances(fn, value);
      byIteration(fn, value).forEach((expected, block) => {
        if (expected === Infinity) return expect(actual[block]).toBe(Infinity);
        finite++;
        expect(actual[block] / expected, `seed ${seed}`).toBeCloseTo(1, 1);
      });
    }
  }
  expect(finite).toBeGreaterThan(300);
});
