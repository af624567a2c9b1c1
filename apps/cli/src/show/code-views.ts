/** The stages that are code: SSA IR, machine IR, and the graph of their blocks. */
import { graphOf, LoopForest, toDot } from '@spillway/cfg';
import { printFunction, reachableBlocks, type IrFunction } from '@spillway/ir';
import { printInstruction, type Block } from '@spillway/mir';
import { rounded, type Subject, type View } from './view.js';

/** `--emit=ir`, for one function. */
export function irView(fn: IrFunction): View {
  const { name } = fn.symbol;
  const text = printFunction(fn);
  // The printer gives the reachable blocks in order, each a label with its code indented under it.
  const printed: { label: string; lines: string[] }[] = [];
  for (const line of text.split('\n')) {
    if (line.startsWith(' ')) printed.at(-1)?.lines.push(line.trim());
    else if (line.endsWith(':')) printed.push({ label: line.slice(0, -1), lines: [] });
  }
  const kept = reachableBlocks(fn).flatMap((isReached, block) => (isReached ? block : []));
  const positions = new Map(kept.map((block, position) => [block, position]));
  const graph = graphOf(kept.map((block) => fn.successors[block].map((to) => positions.get(to) ?? 0)));
  return {
    text: () => text,
    dot: () => toDot(graph, { name, label: (node) => [`${printed[node].label}:`, ...printed[node].lines].join('\n') }),
    json: () => ({
      name,
      blocks: printed.map((block, node) => ({
        ...block,
        successors: graph.successors[node].map((to) => printed[to].label),
      })),
    }),
  };
}

/** The graph of a function's blocks in DOT, with probabilities on the edges that have a choice. */
export function blockGraph(subject: Subject, linesOf: (block: Block) => readonly string[]): string {
  const { fn } = subject;
  return toDot(fn, {
    name: fn.name,
    label: (block) => [`${subject.label(block)}:`, ...linesOf(block)].join('\n'),
    edgeLabel: (block, index) =>
      fn.successors[block].length > 1 ? String(rounded(fn.probabilities[block][index])) : undefined,
  });
}

/** A view of blocks that each hold lines of code. */
export function listingView(subject: Subject, linesOf: (block: Block) => readonly string[]): View {
  const successorsOf = (block: Block): string[] => subject.fn.successors[block].map((to) => subject.label(to));
  const heading = (block: Block): string =>
    `${subject.label(block)}:${successorsOf(block)
      .map((to, index) => `${index === 0 ? ' to' : ','} ${to}`)
      .join('')}`;
  return {
    text: () =>
      subject.section(
        subject.blocks.flatMap((block) => [heading(block), ...linesOf(block).map((line) => `  ${line}`)]),
      ),
    dot: () => blockGraph(subject, linesOf),
    json: () => ({
      name: subject.fn.name,
      blocks: subject.blocks.map((block) => ({
        label: subject.label(block),
        successors: successorsOf(block),
        lines: linesOf(block),
      })),
    }),
  };
}

/** `--emit=mir`, for one function. */
export function mirView(subject: Subject): View {
  return listingView(subject, (block) =>
    subject.instructionsOf(block).map((at) => printInstruction(subject.fn, at, subject.syntax)),
  );
}

/** `--emit=cfg`: the blocks, with frequencies, loop depths and edge probabilities. */
export function cfgView(subject: Subject): View {
  const { fn } = subject;
  const loops = new LoopForest(fn);
  const blocks = subject.blocks.map((block) => ({
    label: subject.label(block),
    frequency: rounded(fn.frequencies[block]),
    loopDepth: loops.depth(block),
    successors: fn.successors[block].map((to, index) => ({
      label: subject.label(to),
      probability: rounded(fn.probabilities[block][index]),
    })),
  }));
  const factsOf = (block: number): string[] => [
    `frequency ${blocks[block].frequency}`,
    `loop depth ${blocks[block].loopDepth}`,
  ];
  const edgesOf = (block: number): string[] =>
    blocks[block].successors.map(({ label, probability }) => `to ${label} ${probability}`);
  return {
    text: () =>
      subject.section(
        blocks.map(({ label }, block) => `${label}: ${[...factsOf(block), ...edgesOf(block)].join(', ')}`),
      ),
    dot: () => blockGraph(subject, factsOf),
    json: () => ({ name: fn.name, blocks }),
  };
}
