/** What an allocator sees of a function, and what it answers. */
import { computeIntervals, computeLiveness } from '@spillway/dataflow';
import { describeInterference, interferenceToDot } from '@spillway/interference';
import {
  isSlot,
  isVirtual,
  NO_EDGE,
  NOWHERE,
  printInstruction,
  slotIndex,
  type Allocation,
  type Block,
  type Edit,
  type Instruction,
  type Place,
  type Register,
  type RegisterFile,
} from '@spillway/mir';
import { blockGraph, listingView } from './code-views.js';
import { rounded, type Subject, type View } from './view.js';

/** `--emit=liveness`: the values live into and out of each block. */
export function livenessView(subject: Subject): View {
  const liveness = computeLiveness(subject.fn);
  const blocks = subject.blocks.map((block) => ({
    label: subject.label(block),
    liveIn: liveness.liveIn(block).map((register) => subject.name(register)),
    liveOut: liveness.liveOut(block).map((register) => subject.name(register)),
  }));
  const linesOf = (block: Block): string[] => [
    `in:  ${blocks[block].liveIn.join(' ')}`,
    `out: ${blocks[block].liveOut.join(' ')}`,
  ];
  return { ...listingView(subject, linesOf), json: () => ({ name: subject.fn.name, blocks }) };
}

function numbersFrom(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, index) => first + index);
}

/** `--emit=intervals`: each value's ranges and uses. */
export function intervalsView(subject: Subject): View {
  const live = computeIntervals(subject.fn);
  const blocks = live.order.map((block) => ({
    label: subject.label(block),
    from: live.blockStart(block),
    to: live.blockEnd(block),
  }));
  const intervals = live.byStart.map((register) => ({
    name: subject.name(register),
    ranges: numbersFrom(live.firstRange(register), live.endRange(register)).map((range) => ({
      from: live.from(range),
      to: live.to(range),
    })),
    uses: numbersFrom(live.firstUse(register), live.endUse(register)).map((use) => live.usePosition(use)),
  }));
  const span = ({ from, to }: { from: number; to: number }): string => `[${from}, ${to})`;
  const within = (block: Block): string[] =>
    intervals.flatMap(({ name, ranges }) => {
      const inside = ranges.filter(({ from, to }) => from < live.blockEnd(block) && to > live.blockStart(block));
      return inside.length === 0 ? [] : `${name} ${inside.map(span).join(' ')}`;
    });
  return {
    text: () =>
      subject.section([
        ...blocks.map((block) => `${block.label}: ${span(block)}`),
        ...intervals.map(
          ({ name, ranges, uses }) => `${name} ${ranges.map(span).join(' ')}, used at ${uses.join(' ')}`,
        ),
      ]),
    dot: () => blockGraph(subject, within),
    json: () => ({ name: subject.fn.name, blocks, intervals }),
  };
}

/** `--emit=interference`: the graph, with its move edges. */
export function interferenceView(subject: Subject, registers: RegisterFile): View {
  const graph = describeInterference(subject.fn, registers);
  const names = new Map(graph.nodes.map(({ register, name }) => [register, name]));
  const text = (): string => {
    const neighbours = new Map<Register, unknown[]>(graph.nodes.map(({ register }) => [register, []]));
    for (const [a, b] of graph.edges) {
      neighbours.get(a)?.push(names.get(b));
      neighbours.get(b)?.push(names.get(a));
    }
    const virtual = graph.nodes.filter(({ isPhysical }) => !isPhysical);
    return subject.section([
      ...virtual.map(
        ({ register, name, forbidden }) => `${name}: ${[...(neighbours.get(register) ?? []), ...forbidden].join(' ')}`,
      ),
      ...graph.moves.map(
        ({ between, weight }) => `move ${between.map((end) => names.get(end)).join(' ')}, weight ${rounded(weight)}`,
      ),
    ]);
  };
  return { text, dot: () => interferenceToDot(graph), json: () => graph };
}

/** `--emit=assignment`: where each operand went, and the edits that were added. */
export function assignmentView(subject: Subject, registers: RegisterFile, { places, edits }: Allocation): View {
  const { fn } = subject;
  const placeName = (place: Place): string =>
    place === NOWHERE ? 'nowhere' : isSlot(place) ? `slot${slotIndex(place)}` : registers.names[place];
  const homes = new Map<string, Set<string>>();
  const note = (register: Register, place: Place): string => {
    const name = subject.name(register);
    homes.set(name, (homes.get(name) ?? new Set<string>()).add(placeName(place)));
    return `${name} in ${placeName(place)}`;
  };
  const describeEdit = ({ at, edge, value, from, to }: Edit): string => {
    note(value, to);
    const verb = from === NOWHERE ? 'rematerialise' : isSlot(to) ? 'spill' : isSlot(from) ? 'reload' : 'move';
    const way = edge === NO_EDGE ? '' : ` on the way to ${subject.label(fn.successors[fn.blockOf(at)][edge])}`;
    return `* ${verb} ${subject.name(value)}${from === NOWHERE ? '' : ` from ${placeName(from)}`} to ${placeName(to)}${way}`;
  };
  const editsAt = new Map<Instruction, Edit[]>();
  for (const edit of edits) if (editsAt.get(edit.at)?.push(edit) === undefined) editsAt.set(edit.at, [edit]);
  const linesOf = (at: Instruction): string[] => {
    const operands = numbersFrom(0, fn.operandCount(at)).map((index) => fn.operandAt(at, index));
    const placed = operands
      .filter((operand) => isVirtual(fn.register(operand)))
      .map((operand) => note(fn.register(operand), places[operand]));
    const code = printInstruction(fn, at, subject.syntax);
    const added = (onEdge: boolean): string[] =>
      (editsAt.get(at) ?? []).filter(({ edge }) => (edge !== NO_EDGE) === onEdge).map(describeEdit);
    return [
      ...added(false),
      placed.length === 0 ? code : `${code.padEnd(48)} ; ${[...new Set(placed)].join(', ')}`,
      ...added(true),
    ];
  };
  const lines = subject.blocks.map((block) => [
    ...(block === 0 ? fn.notes.map((text) => `; ${text}`) : []),
    ...subject.instructionsOf(block).flatMap(linesOf),
  ]);
  return {
    ...listingView(subject, (block) => lines[block]),
    json: () => ({
      name: fn.name,
      notes: fn.notes,
      values: [...homes].map(([name, where]) => ({ name, places: [...where] })),
      blocks: subject.blocks.map((block) => ({ label: subject.label(block), lines: lines[block] })),
    }),
  };
}
