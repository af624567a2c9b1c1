import { randomFunction } from '@spillway/alloc-check';
import { buildInterference, describeInterference, InterferenceGraph, interferenceToDot } from '@spillway/interference';
import { FIRST_VIRTUAL, parseFunction, type Register, type RegisterFile } from '@spillway/mir';
import { expect, test } from 'vitest';

const machine: RegisterFile = {
  names: ['r0', 'r1', 'r2', 'r3'],
  classes: [
    { name: 'general', order: [0, 1, 2] as Register[], spare: [] },
    { name: 'float', order: [3] as Register[], spare: [] },
  ],
  calleeSaved: 0,
};

const describeBlock = (body: string) =>
  describeInterference(parseFunction(`mir 1\nfunction f {\nb0:\n${body.replaceAll(';', '\n')} {return}\n}`), machine);

function graphOf(body: string) {
  const { nodes, edges, moves } = describeBlock(body);
  const pair = (ends: readonly Register[]) =>
    ends
      .map((end) => nodes.find((node) => node.register === end)!.name)
      .sort()
      .join('');
  return {
    edges: edges.map(pair).sort(),
    moves: moves.map(({ between }) => pair(between)).sort(),
    forbidden: Object.fromEntries(
      nodes.flatMap(({ name, forbidden }) => (forbidden.length ? [[name, forbidden.join()]] : [])),
    ),
  };
}

test("the running example of Siek's Essentials of Compilation has the book's graph", () => {
  expect(
    graphOf(`entry; %v = mov 1; %w = mov 42; %x = copy %v; add inout %x, 7; %y = copy %x; %z = copy %x
      add inout %z, %w; %t = copy %y; neg inout %t; r0 = copy %z; add inout r0, %t; return r0`),
  ).toEqual({
    edges: ['tz', 'vw', 'wx', 'wy', 'wz', 'yz'],
    moves: ['r0z', 'ty', 'vx', 'xy', 'xz'],
    forbidden: { t: 'r0' },
  });
});

test('clobbers reach what lives through a call, not its arguments or results', () => {
  const { forbidden } = graphOf('entry; %a = load; %b = load; %c = call %a {call, clobbers r0 r1}; return %b, %c');
  expect(forbidden).toEqual({ b: 'r0,r1' });
});

test('a value stays out of an argument register that is still to be read', () => {
  expect(graphOf('r0, r1 = entry; %a = copy r0; %b = copy r1; return %a, %b').forbidden).toEqual({ a: 'r1' });
});

test('an early clobber meets the operands, a dead result meets what is live, and classes never meet', () => {
  const { edges } = graphOf('entry; %f@1 = load; %a = load; early %b = op %a; %c = load; return %b, %f');
  expect(edges).toEqual(['ab', 'bc']);
});

test('the hash table holds the same graph as the bit matrix', () => {
  const fn = randomFunction(1, { blocks: 10, instructions: 4000, pressure: 40 });
  const lists = (graph: InterferenceGraph, bound: number) =>
    Array.from({ length: bound }, (_, node) =>
      Array.from({ length: graph.degree(node as Register) }, (_, index) => graph.neighbor(node as Register, index)),
    );
  const bound = fn.registerCount;
  const small = buildInterference(fn);
  while (fn.registerCount < 20000) fn.addRegister();
  const large = buildInterference(fn);
  const expected = lists(small, bound);
  expect(expected.flat().length).toBeGreaterThan(40000);
  expect(lists(large, bound).join(';')).toBe(expected.join(';'));
  for (let node = FIRST_VIRTUAL; node < bound; node++) {
    const probe = (FIRST_VIRTUAL + 20) as Register;
    expect(large.interferes(node, probe)).toBe(expected[probe].includes(node));
    expect(small.interferes(probe, node)).toBe(expected[probe].includes(node));
  }
});

test("DOT keeps the source's names as text", () => {
  const dot = interferenceToDot(describeBlock('r0 = entry; %"a\\"]" = copy r0; %b = load; return %"a\\"]", %b'));
  expect(dot).toContain('n32 [label="a\\"]"];');
  expect(dot).toContain('n32 -- n33;');
  expect(dot).toContain('n0 -- n32 [style=dashed];');
});
