import {
  dominanceFrontiers,
  DominatorTree,
  graphOf,
  loopAwareOrder,
  LoopForest,
  postorder,
  quoteDot,
  reversePostorder,
  stronglyConnectedComponents,
  toDot,
} from '@spillway/cfg';
import { describe, expect, test } from 'vitest';
import { forRandomGraphs, parse, reach, sorted } from './graphs.js';

describe('graphs and orders', () => {
  test('a successor named twice has one predecessor', () => {
    expect(parse('1 2 1 | 2 |').predecessors).toEqual([[], [0], [0, 1]]);
  });

  test('an edge to no node is refused', () => {
    expect(() => parse('1 | 5')).toThrow('node 1 has an edge to 5, which is not a node');
  });

  test('orders leave out unreachable nodes and put a first successor first', () => {
    const graph = parse('2 1 | 3 | 3 | | 0');
    expect(reversePostorder(graph)).toEqual([0, 2, 1, 3]);
    expect(postorder(graph)).toEqual([3, 1, 2, 0]);
  });

  test('an empty graph has nothing in it', () => {
    const graph = graphOf([]);
    expect([postorder(graph), new DominatorTree(graph).preorder, loopAwareOrder(graph)]).toEqual([[], [], []]);
  });
});

test('dominance agrees with removing a node and searching again', () => {
  forRandomGraphs((graph, nodes) => {
    const tree = new DominatorTree(graph);
    const reachable = reach(graph.successors, [0]);
    const without = nodes.map((removed) => reach(graph.successors, [0], (node) => node !== removed));
    const dominates = (a: number, b: number) => reachable.has(b) && !without[a].has(b);
    const above = nodes.map((b) => nodes.filter((a) => dominates(a, b)));
    const deepest = (list: number[]) => [...list].sort((a, b) => above[b].length - above[a].length)[0] ?? -1;
    const live = sorted(reachable);

    expect(nodes.map((b) => nodes.filter((a) => tree.dominates(a, b)))).toEqual(above);
    const parents = nodes.map((b) => deepest(above[b].filter((a) => a !== b)));
    expect(nodes.map((node) => tree.immediateDominator(node))).toEqual(parents);
    expect(nodes.map((a) => sorted(tree.children(a)))).toEqual(nodes.map((a) => nodes.filter((b) => parents[b] === a)));
    expect(live.map((node) => tree.depth(node))).toEqual(live.map((node) => above[node].length - 1));
    expect(live.map((a) => live.map((b) => tree.commonDominator(a, b)))).toEqual(
      live.map((a) => live.map((b) => deepest(above[a].filter((node) => dominates(node, b))))),
    );
    const subtrees = tree.preorder.map((a) => nodes.filter((b) => dominates(a, b)));
    expect(subtrees.map((subtree, i) => sorted(tree.preorder.slice(i, i + subtree.length)))).toEqual(subtrees);
    expect(dominanceFrontiers(graph, tree).map(sorted)).toEqual(
      nodes.map((a) =>
        nodes.filter((b) => graph.predecessors[b].some((p) => dominates(a, p)) && (a === b || !dominates(a, b))),
      ),
    );
  });
});

describe('loops', () => {
  test('are the cycles that remain when outer headers are taken away', () => {
    forRandomGraphs((graph, nodes) => {
      const loops = new LoopForest(graph);
      const order = reversePostorder(graph);
      const expected: { header: number; outer: number; body: number[]; isIrreducible: boolean }[] = [];
      const findIn = (region: number[], outer: number) => {
        const left = new Set(region);
        for (const header of region) {
          const forward = reach(graph.successors, graph.successors[header], (node) => left.has(node));
          if (!forward.has(header)) continue;
          const backward = reach(graph.predecessors, [header], (node) => left.has(node));
          const body = region.filter((node) => forward.has(node) && backward.has(node));
          const isOutside = (node: number) => order.includes(node) && !body.includes(node);
          const isIrreducible = body.slice(1).some((node) => graph.predecessors[node].some(isOutside));
          expected.push({ header, outer, body: sorted(body), isIrreducible });
          for (const node of body) left.delete(node);
          findIn(body.slice(1), header);
        }
      };
      findIn(order, -1);

      const found = Array.from({ length: loops.count }, (_, loop) => ({
        header: loops.header(loop),
        outer: loops.parent(loop) < 0 ? -1 : loops.header(loops.parent(loop)),
        body: nodes.filter((node) => loops.contains(loop, node)),
        isIrreducible: loops.isIrreducible(loop),
      }));
      expect(found.map((_, loop) => sorted(loops.nodes(loop)))).toEqual(found.map(({ body }) => body));
      expect(found.sort((a, b) => a.header - b.header)).toEqual(expected.sort((a, b) => a.header - b.header));
      expect(nodes.map((node) => loops.depth(node))).toEqual(
        nodes.map((node) => expected.filter(({ body }) => body.includes(node)).length),
      );
    });
  });

  test('are contiguous in an order in which only back edges go backwards', () => {
    forRandomGraphs((graph) => {
      const loops = new LoopForest(graph);
      const order = loopAwareOrder(graph, loops);
      expect(sorted(order)).toEqual(sorted(reach(graph.successors, [0])));
      const edges = order.flatMap((from) => graph.successors[from].map((to) => [from, to]));
      expect(edges.filter(([from, to]) => order.indexOf(to) <= order.indexOf(from))).toEqual(
        edges.filter(([from, to]) => loops.isBackEdge(from, to)),
      );
      for (let loop = 0; loop < loops.count; loop++) {
        expect(order.map((node) => (loops.contains(loop, node) ? 'x' : '.')).join('')).toMatch(/^\.*x+\.*$/);
      }
    });
  });
});

test('components are the sets of nodes that reach each other, successors first', () => {
  forRandomGraphs((graph, nodes) => {
    const components = stronglyConnectedComponents(graph);
    const index = nodes.map((node) => components.findIndex((component) => component.includes(node)));
    const reached = nodes.map((node) => reach(graph.successors, [node]));
    expect(sorted(components.flat())).toEqual(nodes);
    expect(nodes.map((a) => sorted(components[index[a]]))).toEqual(
      nodes.map((a) => nodes.filter((b) => reached[a].has(b) && reached[b].has(a))),
    );
    expect(nodes.filter((from) => graph.successors[from].some((to) => index[to] > index[from]))).toEqual([]);
  });
});

describe('DOT', () => {
  test('has every node and edge', () => {
    const dot = toDot(parse('1 1 |'), { name: 'f', label: (node) => `b${node}`, edgeLabel: (_, i) => ['yes'][i] });
    expect(dot).toBe(`digraph "f" {
  node [shape=box, fontname="monospace"];
  n0 [label="b0"];
  n0 -> n1 [label="yes"];
  n0 -> n1;
  n1 [label="b1"];
}
`);
  });

  test('keeps text as text', () => {
    expect(quoteDot('a"]; \\N &lt; \0')).toBe(String.raw`"a\"]; \\N &amp;lt; \\x00"`);
    expect(quoteDot('one\r\ntwo')).toBe(String.raw`"one\ltwo\l"`);
  });
});
