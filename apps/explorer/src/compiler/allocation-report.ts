import { LoopForest } from '@spillway/cfg';
import { describeInterference } from '@spillway/interference';
import {
  countAllocation,
  isVirtual,
  NOWHERE,
  type Allocation,
  type Block,
  type MachineFunction,
  type Place,
  type Register,
  type RegisterFile,
  type TraceEvent,
} from '@spillway/mir';
import { Bank } from '@spillway/x64';
import type { AllocationReport, Decision, FlowGraph, GraphNode, RangeChart } from '../model.js';
import { chartRanges } from './live-ranges.js';
import { instructionsOf, operandsOf, valueName } from './machine-code.js';
import type { MachineLister } from './machine-listing.js';
import { placeName } from './places.js';
import { stretchesOf } from './stretches.js';

/** What the allocator was given, what it decided on the way, and its answer, which has not been applied yet. */
export function reportAllocation(
  lister: MachineLister,
  registers: RegisterFile,
  allocation: Allocation,
  events: readonly TraceEvent[],
): AllocationReport {
  const { fn } = lister;
  const loops = new LoopForest(fn);
  const chart = chartRanges(fn, stretchesOf(lister, loops.order, allocation));
  return {
    supply: registers.classes[Bank.General].order.length,
    counts: countAllocation(fn, allocation),
    flow: flowGraph(lister, loops),
    nodes: graphNodes(fn, registers, placesByValue(fn, loops.order, allocation)),
    chart,
    decisions: decisionsOf(fn, events, chart),
  };
}

function flowGraph(lister: MachineLister, loops: LoopForest<Block>): FlowGraph {
  const { fn } = lister;
  const positions = new Map(loops.order.map((block, position) => [block, position]));
  return {
    blocks: loops.order.map((block) => ({
      label: lister.label(block),
      frequency: fn.frequencies[block],
      loop: loops.loopOf(block),
      lines: lister.linesOf(block),
      edges: fn.successors[block].map((to, edge) => ({
        to: positions.get(to) ?? 0,
        probability: fn.probabilities[block][edge],
        isBack: loops.isBackEdge(block, to),
      })),
    })),
    loops: Array.from({ length: loops.count }, (_, loop) => ({
      parent: loops.parent(loop),
      depth: loops.depth(loops.header(loop)),
      isIrreducible: loops.isIrreducible(loop),
    })),
  };
}

function placesByValue(
  fn: MachineFunction,
  order: readonly Block[],
  allocation: Allocation,
): Map<Register, Set<Place>> {
  const places = new Map<Register, Set<Place>>();
  const add = (value: Register, place: Place): void => {
    places.set(value, (places.get(value) ?? new Set<Place>()).add(place));
  };
  for (const at of order.flatMap((block) => instructionsOf(fn, block))) {
    for (const operand of operandsOf(fn, at)) {
      const register = fn.register(operand);
      add(register, isVirtual(register) ? allocation.places[operand] : register);
    }
  }
  for (const { value, from, to } of allocation.edits) for (const place of [from, to]) add(value, place);
  return places;
}

function graphNodes(
  fn: MachineFunction,
  registers: RegisterFile,
  places: ReadonlyMap<Register, ReadonlySet<Place>>,
): Map<number, GraphNode> {
  const graph = describeInterference(fn, registers);
  const nodes = new Map<number, GraphNode>();
  for (const { register, name, isPhysical } of graph.nodes) {
    nodes.set(register, {
      name: isPhysical ? name : valueName(fn, register),
      isPhysical,
      places: [...(places.get(register) ?? [])].map((place) => placeName(fn, place)),
      neighbors: [],
      moves: [],
    });
  }
  const join = (kind: 'neighbors' | 'moves', [a, b]: readonly [Register, Register]): void => {
    nodes.get(a)?.[kind].push(b);
    nodes.get(b)?.[kind].push(a);
  };
  for (const edge of graph.edges) join('neighbors', edge);
  for (const { between } of graph.moves) join('moves', between);
  return nodes;
}

function decisionsOf(fn: MachineFunction, events: readonly TraceEvent[], { lines }: RangeChart): Decision[] {
  const rows = new Map(lines.map(({ id }, row) => [id, row]));
  const nameOf = (place: Place = NOWHERE): string | undefined => (place === NOWHERE ? undefined : placeName(fn, place));
  return events.map(({ step, registers, place, instruction, candidates = [] }) => ({
    step,
    nodes: registers,
    place: nameOf(place),
    row: instruction === undefined ? undefined : rows.get(instruction),
    candidates: candidates.map((each) => ({ node: each.register, place: nameOf(each.place), score: each.score })),
  }));
}
