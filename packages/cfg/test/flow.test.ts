import {
  blockFrequencies,
  BranchTest,
  DominatorTree,
  estimateProbabilities,
  type Graph,
  graphOf,
  layoutBlocks,
  LoopForest,
  stronglyConnectedComponents,
  Temperature,
} from '@spillway/cfg';
import { describe, expect, test } from 'vitest';
import { forRandomGraphs, parse, reach, sorted } from './graphs.js';

interface Hints {
  weights?: Record<number, number[]>;
  tests?: Record<number, BranchTest>;
  temperatures?: Record<number, Temperature>;
}

function analyse(graph: Graph, hints: Hints = {}) {
  const loops = new LoopForest(graph);
  const probabilities = estimateProbabilities(graph, loops, {
    weights: (node) => hints.weights?.[node],
    test: (node) => hints.tests?.[node] ?? BranchTest.None,
    temperature: (node) => hints.temperatures?.[node] ?? Temperature.Normal,
  });
  const frequencies = blockFrequencies(graph, probabilities, loops);
  return { loops, probabilities, frequencies, layout: layoutBlocks(graph, probabilities, frequencies, loops) };
}

const diamond = '1 2 | 3 | 3 |';
const whileLoop = '1 | 2 3 | 1 |';
const { Cold, Unreachable } = Temperature;

describe('probabilities', () => {
  test.each<[string, string, Hints, number, number]>([
    ['no hint', diamond, {}, 0, 1 / 2],
    ['equal pointers', diamond, { tests: { 0: BranchTest.PointersEqual } }, 0, 12 / 32],
    ['not zero', diamond, { tests: { 0: BranchTest.IsNotZero } }, 0, 20 / 32],
    ['a loop over the test', whileLoop, { tests: { 1: BranchTest.IsZero } }, 1, 31 / 32],
    ['a path to a cold call', '1 3 | 2 | 3 |', { temperatures: { 2: Cold } }, 0, 1 / 65],
    ['a path to unreachable', '1 3 | 2 | |', { temperatures: { 2: Unreachable } }, 0, 1 / (2 ** 20 + 1)],
    ['a cold join, which both arms reach', diamond, { temperatures: { 3: Cold } }, 0, 1 / 2],
    ['a loop that ends in exit()', '1 3 | 1 2 | |', { temperatures: { 2: Unreachable } }, 0, 1 / 2],
    ['weights over heuristics', diamond, { weights: { 0: [3, 1] }, temperatures: { 1: Cold } }, 0, 3 / 4],
    ['equal weights over the test', diamond, { weights: { 0: [5, 5] }, tests: { 0: BranchTest.IsZero } }, 0, 1 / 2],
    ['a count of zero', diamond, { weights: { 0: [0, 1000] } }, 0, 1 / 2001],
    ['a branch that never ran', whileLoop, { weights: { 1: [0, 0] } }, 1, 31 / 32],
  ])('%s', (_, graph, hints, node, first) => {
    const probabilities = analyse(parse(graph), hints).probabilities[node];
    expect(probabilities).toEqual([expect.closeTo(first, 12), expect.closeTo(1 - first, 12)]);
  });
});

/** Solves frequency = entry + inflow by Gauss-Jordan elimination. */
function solve(graph: Graph, probabilities: number[][], nodes: number[]) {
  const rows = nodes.map((row) => [...nodes.map((column) => Number(row === column)), Number(row === 0)]);
  for (const from of reach(graph.successors, [0]))
    graph.successors[from].forEach((to, i) => (rows[to][from] -= probabilities[from][i]));
  for (const pivot of nodes) {
    rows[pivot] = rows[pivot].map((value) => value / rows[pivot][pivot]);
    for (const row of nodes)
      if (row !== pivot) rows[row] = rows[row].map((value, i) => value - rows[row][pivot] * rows[pivot][i]);
  }
  return rows.map((row) => row[nodes.length]);
}

describe('frequencies', () => {
  test('solve the flow equations, in irreducible graphs too', () => {
    const compared = { reducible: 0, irreducible: 0 };
    forRandomGraphs((graph, nodes) => {
      const ending = reach(
        graph.predecessors,
        nodes.filter((node) => graph.successors[node].length === 0),
      );
      if ([...reach(graph.successors, [0])].some((node) => !ending.has(node))) return;
      const weights = graph.successors.map((list, from) => list.map((to) => 1 + ((from + to) % 3)));
      const { loops, probabilities, frequencies } = analyse(graph, { weights });
      const isIrreducible = nodes.some((node) => loops.isHeader(node) && loops.isIrreducible(loops.loopOf(node)));
      const errors = solve(graph, probabilities, nodes).map(
        (exact, node) => Math.abs(frequencies[node] - exact) / (exact || 1),
      );
      expect(Math.max(...errors)).toBeLessThan(1e-9);
      if (loops.count > 0) compared[isIrreducible ? 'irreducible' : 'reducible']++;
    });
    expect(Math.min(compared.reducible, compared.irreducible)).toBeGreaterThan(30);
  });

  test('let all flow out when a graph is too tangled to solve exactly', () => {
    const size = 2000;
    const graph = graphOf(
      Array.from({ length: size }, (_, node) => (node === size - 1 ? [] : [node + 1, (node * 37) % size, size - 1])),
    );
    const { frequencies } = analyse(graph);
    expect(frequencies[size - 1]).toBeCloseTo(1, 6);
  });

  test('are capped in endless and very long loops, and what follows still runs once', () => {
    expect([...analyse(parse('1 | 1')).frequencies]).toEqual([1, 4096]);
    const { frequencies } = analyse(parse('1 | 1 2 |'), { weights: { 1: [1e9, 1] } });
    expect([...frequencies]).toEqual([1, 2 ** 20, expect.closeTo(1, 5)]);
  });
});

describe('layout', () => {
  test.each<[string, string, Hints, number[]]>([
    ['an even diamond stays whole', diamond, {}, [0, 1, 2, 3]],
    ['the likelier arm comes first', diamond, { weights: { 0: [12, 20] } }, [0, 2, 1, 3]],
    ['a rare arm moves out of line', diamond, { weights: { 0: [1, 9] } }, [0, 2, 3, 1]],
    ['a triangle stays in line while that takes fewer branches', '1 2 | 2 |', { weights: { 0: [2, 3] } }, [0, 1, 2]],
    ['a rare triangle moves out', '1 2 | 2 |', { weights: { 0: [1, 3] } }, [0, 2, 1]],
    ['a test at the top moves to the bottom', whileLoop, {}, [0, 2, 1, 3]],
    ['a test at the bottom stays', '1 | 2 | 1 3 |', {}, [0, 1, 2, 3]],
    ['a loop that seldom runs is not rotated', whileLoop, { weights: { 1: [1, 4] } }, [0, 1, 2, 3]],
    ['either arm in a loop takes one branch', '1 | 2 3 | 4 | 4 | 1 5 |', {}, [0, 3, 4, 1, 2, 5]],
    ['nested loops', '1 | 2 | 2 3 | 1 4 |', {}, [0, 1, 2, 3, 4]],
    ['a cold block leaves its loop', '1 | 2 3 | 3 | 1 4 |', { temperatures: { 2: Cold } }, [0, 1, 3, 4, 2]],
    ['the exit of a long loop is warm', '1 2 | | 2 3 |', { weights: { 0: [1, 99], 2: [9999, 1] } }, [0, 2, 3, 1]],
    ['unreachable nodes come last', '2 | 2 |', {}, [0, 2, 1]],
  ])('%s', (_, graph, hints, layout) => {
    expect(analyse(parse(graph), hints).layout).toEqual(layout);
  });

  test('has each node once and the entry first, whatever is cold', () => {
    forRandomGraphs((graph, nodes) => {
      const { layout } = analyse(graph, { temperatures: { 1: Cold, 4: Cold, 5: Unreachable } });
      expect([layout[0], sorted(layout)]).toEqual([0, nodes]);
    });
  });

  test('keeps warm loops contiguous', () => {
    forRandomGraphs((graph) => {
      const { layout, loops } = analyse(graph);
      for (let loop = 0; loop < loops.count; loop++) {
        expect(layout.map((node) => (loops.contains(loop, node) ? 'x' : '.')).join('')).toMatch(/^\.*x+\.*$/);
      }
    });
  });
});

describe('30,000 nodes', () => {
  const size = 30_000;
  const last = size - 1;
  test.each<[string, (node: number) => number[], number, number]>([
    ['in a chain with a common exit', (node) => [node + 1, last], 0, 0],
    ['in one loop with many back edges', (node) => [node + 1, 0], 1, last - 1],
    ['in nested loops', (node) => (node < size / 2 ? [node + 1] : [last - node, node + 1]), size / 2 - 1, last - 1],
  ])('%s', (_, successorsOf, loopCount, dominatorOfLast) => {
    const graph = graphOf(Array.from({ length: size }, (_, node) => (node === last ? [] : successorsOf(node))));
    const { loops, frequencies, layout } = analyse(graph);
    expect(loops.count).toBe(loopCount);
    expect(new DominatorTree(graph).immediateDominator(last)).toBe(dominatorOfLast);
    expect(stronglyConnectedComponents(graph)[0]).toEqual([last]);
    expect(frequencies.every(Number.isFinite)).toBe(true);
    expect(new Set(layout).size).toBe(size);
  });
});
