import type { Graph } from './graph.js';

/** How `toDot` names a graph and its parts. All of it is plain text. */
export interface DotOptions<N extends number = number> {
  readonly name?: string;
  /** A node's text. Several lines are aligned left. */
  label(node: N): string;
  /** The text on the edge to the node's successor of this index. */
  edgeLabel?(from: N, index: number): string | undefined;
}

/** Quotes text as a DOT string that Graphviz shows as it is. Line breaks align left; control characters show as `\xNN`. */
export function quoteDot(text: string): string {
  const escaped = text
    .replace(/["\\]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replace(/\r?\n/g, '\\l')
    .replace(/[\0-\x08\n-\x1f\x7f]/g, (control) => `\\\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
  const lastLineEnd = text.includes('\n') && !text.endsWith('\n') ? '\\l' : '';
  return `"${escaped}${lastLineEnd}"`;
}

/** Writes the graph in Graphviz's DOT language. Node 3 has the identifier `n3`. */
export function toDot<N extends number>(graph: Graph<N>, options: DotOptions<N>): string {
  const lines = [`digraph ${quoteDot(options.name ?? 'cfg')} {`, '  node [shape=box, fontname="monospace"];'];
  graph.successors.forEach((successors, node) => {
    lines.push(`  n${node} [label=${quoteDot(options.label(node as N))}];`);
    successors.forEach((successor, index) => {
      const label = options.edgeLabel?.(node as N, index);
      lines.push(`  n${node} -> n${successor}${label ? ` [label=${quoteDot(label)}]` : ''};`);
    });
  });
  return `${lines.join('\n')}\n}\n`;
}
