import { minimumCut, type Arc } from '@spillway/alloc-distance';
import fc from 'fast-check';
import { expect, test } from 'vitest';

function weight(arcs: readonly Arc[], isWithSource: (node: number) => boolean) {
  return arcs.reduce((sum, [tail, head, cost]) => (isWithSource(tail) && !isWithSource(head) ? sum + cost : sum), 0);
}

test('no cut is lighter, by brute force', () => {
  const networks = fc.integer({ min: 2, max: 10 }).chain((count) => {
    const node = fc.nat(count - 1);
    const cost = fc.oneof({ arbitrary: fc.nat(12).map((n) => n / 3), weight: 9 }, fc.constant(Infinity));
    return fc.tuple(fc.constant(count), fc.array(fc.tuple(node, node, cost), { maxLength: 4 * count, size: 'max' }));
  });
  const property = fc.property(networks, ([count, arcs]) => {
    let least = Infinity;
    for (let side = 1; side < 1 << count; side += 4) {
      least = Math.min(
        least,
        weight(arcs, (node) => (side & (1 << node)) !== 0),
      );
    }
    fc.pre(least < Infinity);
    const side = minimumCut(count, arcs);
    expect([side.includes(0), side.includes(1)]).toEqual([true, false]);
    expect(weight(arcs, (node) => side.includes(node))).toBeCloseTo(least, 9);
  });
  fc.assert(property, { seed: 5, numRuns: 1500 });
});

test('a heavy arc may run backwards across the cut', () => {
  const arcs: Arc[] = [
    [0, 2, 5],
    [2, 1, 1],
    [0, 3, 1],
    [3, 1, 5],
    [3, 2, 100],
  ];
  expect(minimumCut(4, arcs)).toEqual([0, 2]);
});

test('a long chain is cut at its lightest arc', () => {
  const path = [0, ...Array.from({ length: 50_000 }, (_, index) => index + 2), 1];
  const arcs = path.slice(1).map((head, index): Arc => [path[index], head, index === 30_000 ? 1 : 2 + (index % 7)]);
  expect(minimumCut(path.length, arcs)).toHaveLength(30_001);
});

test.each(['forwards', 'backwards'])(
  'a long path that leaks a little at each step is cut, numbered %s',
  (direction) => {
    const steps = 50_000;
    const node = (step: number) => 2 + 2 * (direction === 'forwards' ? step : steps - 1 - step);
    const arcs: Arc[] = [[0, node(0), steps + 1]];
    for (let step = 0; step < steps; step++) {
      arcs.push([node(step), node(step) + 1, 1], [node(step) + 1, 1, 2]);
      if (step + 1 < steps) arcs.push([node(step), node(step + 1), 2 * steps]);
    }
    const side = minimumCut(2 + 2 * steps, arcs);
    expect(side).toHaveLength(1 + steps);
    expect(side.every((member) => member % 2 === 0)).toBe(true);
  },
);

test('of cuts that differ only by rounding, the one nearest the sink is taken', () => {
  const arcs: Arc[] = [
    [0, 2, 0.3],
    [2, 3, 0.1],
    [2, 4, 0.2],
    [3, 1, 1],
    [4, 1, 1],
  ];
  expect(minimumCut(5, arcs)).toEqual([0, 2]);
});

test('flow that runs into a dead end finds its way back', () => {
  const arcs: Arc[] = [
    [0, 2, 3],
    [2, 4, 3],
    [2, 3, 3],
    [3, 1, 1],
    [4, 5, 3],
    [5, 1, 3],
  ];
  expect(minimumCut(6, arcs)).toEqual([0]);
});
