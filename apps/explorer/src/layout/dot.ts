/** Graphs in DOT. They hold only numbers and sizes: no text of the program ever reaches Graphviz. */
import type { FlowGraph, GraphNode } from '../model.js';
import { POINTS_PER_INCH } from './geometry.js';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** With more blocks than this, Graphviz settles for a rougher layout. Making room for labels is most of its work. */
export const MANY_BLOCKS = 40;

function node(id: number, { width, height }: Size): string {
  const inches = (points: number): string => (points / POINTS_PER_INCH).toFixed(3);
  return `n${id} [width=${inches(width)}, height=${inches(height)}];`;
}

/** Blocks are `n3`, loops `cluster0`, and a block's edges `e3_0`, `e3_1`. */
export function flowDot({ blocks, loops }: FlowGraph, sizes: readonly Size[]): string {
  const isRough = blocks.length > MANY_BLOCKS;
  const within = (loop: number): string[] => [
    ...blocks.flatMap((block, id) => (block.loop === loop ? node(id, sizes[id]) : [])),
    ...loops.flatMap(({ parent }, inner) =>
      parent === loop ? [`subgraph cluster${inner} { label="loop"; margin=12;`, ...within(inner), '}'] : [],
    ),
  ];
  const edges = blocks.flatMap((block, from) =>
    block.edges.map(({ to, probability }, index) => {
      const label = block.edges.length > 1 && !isRough ? ', label="  100.0%  "' : '';
      return `n${from} -> n${to} [id="e${from}_${index}", weight=${1 + Math.round(4 * probability)}${label}];`;
    }),
  );
  return [
    'digraph { ranksep=0.25; nodesep=0.35; node [shape=box, fixedsize=true, label=""]; edge [fontsize=11, arrowsize=0.7];',
    isRough ? 'ranksep=0.5; nslimit=2; nslimit1=2; mclimit=0.2;' : '',
    ...within(-1),
    ...edges,
    '}',
  ].join('\n');
}

/** Each pair of the given nodes that is joined in this way, once. */
export function pairsOf(nodes: ReadonlyMap<number, GraphNode>, kind: 'neighbors' | 'moves'): [number, number][] {
  return [...nodes].flatMap(([a, { [kind]: others }]) =>
    others.filter((b) => b > a && nodes.has(b)).map((b): [number, number] => [a, b]),
  );
}

/** Nodes are `n` and their register numbers. Moves are shorter than other edges, so their ends lie close. */
export function interferenceDot(nodes: ReadonlyMap<number, GraphNode>, sizeOf: (node: GraphNode) => Size): string {
  const length = (2.2 + Math.sqrt(nodes.size) / 4).toFixed(2);
  return [
    'graph { layout=neato; overlap=vpsc; sep="+9"; pack=20; start=1; node [shape=box, fixedsize=true, label=""];',
    ...[...nodes].map(([id, each]) => node(id, sizeOf(each))),
    ...pairsOf(nodes, 'neighbors').map(([a, b]) => `n${a} -- n${b} [len=${length}];`),
    ...pairsOf(nodes, 'moves').map(([a, b]) => `n${a} -- n${b} [len=1.5];`),
    '}',
  ].join('\n');
}
