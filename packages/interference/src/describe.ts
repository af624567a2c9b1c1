import { quoteDot } from '@spillway/cfg';
import {
  FIRST_VIRTUAL,
  type MachineFunction,
  maskOf,
  type Register,
  type RegisterFile,
  registersOf,
} from '@spillway/mir';
import { buildInterference } from './build.js';

/** An interference graph as plain data, fit for JSON. */
export interface InterferenceData {
  readonly name: string;
  /** The virtual registers, after those physical ones that some move names. */
  readonly nodes: readonly {
    readonly register: Register;
    /** The source's name for the value where it has one. */
    readonly name: string;
    readonly isPhysical: boolean;
    readonly class: string;
    /** The names of the registers of its class that it must stay out of. */
    readonly forbidden: readonly string[];
  }[];
  /** Each pair once, the lower register first. */
  readonly edges: readonly (readonly [Register, Register])[];
  /** Each pair once, the lower register first, with how often all the copies between them run. */
  readonly moves: readonly { readonly between: readonly [Register, Register]; readonly weight: number }[];
}

/** Builds the graph of a function that is out of SSA form, for someone to look at. */
export function describeInterference(fn: MachineFunction, registers: RegisterFile): InterferenceData {
  const graph = buildInterference(fn);
  const masks = registers.classes.map(({ order, spare }) => maskOf(order) | maskOf(spare));
  const nodes: InterferenceData['nodes'][number][] = [];
  const edges: [Register, Register][] = [];
  const moves = new Map<number, { between: [Register, Register]; weight: number }>();
  const physicalClasses = new Map<Register, number>();

  for (const { to, from, weight } of graph.moves) {
    const between: [Register, Register] = to < from ? [to, from] : [from, to];
    const key = between[0] * graph.bound + between[1];
    moves.set(key, { between, weight: weight + (moves.get(key)?.weight ?? 0) });
    if (between[0] < FIRST_VIRTUAL) physicalClasses.set(between[0], graph.classOf(between[1]));
  }
  for (const [register, index] of [...physicalClasses].sort(([a], [b]) => a - b)) {
    const name = registers.names[register];
    nodes.push({ register, name, isPhysical: true, class: registers.classes[index].name, forbidden: [] });
  }
  for (let register = FIRST_VIRTUAL; register < graph.bound; register++) {
    if (!graph.has(register)) continue;
    const index = graph.classOf(register);
    nodes.push({
      register,
      name: fn.registerNames.get(register) ?? `v${register - FIRST_VIRTUAL}`,
      isPhysical: false,
      class: registers.classes[index].name,
      forbidden: registersOf(graph.forbidden(register) & masks[index]).map((physical) => registers.names[physical]),
    });
    const neighbors = Array.from({ length: graph.degree(register) }, (_, i) => graph.neighbor(register, i));
    for (const neighbor of neighbors.sort((a, b) => a - b)) if (neighbor > register) edges.push([register, neighbor]);
  }
  return { name: fn.name, nodes, edges, moves: [...moves].sort(([a], [b]) => a - b).map(([, move]) => move) };
}

/** Writes a graph in Graphviz's DOT language: interference solid, moves dashed, physical registers in boxes. */
export function interferenceToDot({ name, nodes, edges, moves }: InterferenceData): string {
  const lines = [`graph ${quoteDot(name)} {`, '  layout=neato;', '  overlap=false;', '  node [fontname="monospace"];'];
  for (const node of nodes) {
    const shape = node.isPhysical ? ', shape=box' : '';
    const tooltip = node.forbidden.length > 0 ? `, tooltip=${quoteDot(`not in ${node.forbidden.join(', ')}`)}` : '';
    lines.push(`  n${node.register} [label=${quoteDot(node.name)}${shape}${tooltip}];`);
  }
  for (const [a, b] of edges) lines.push(`  n${a} -- n${b};`);
  for (const { between } of moves) lines.push(`  n${between[0]} -- n${between[1]} [style=dashed];`);
  return `${lines.join('\n')}\n}\n`;
}
