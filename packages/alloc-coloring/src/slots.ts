// Stack slots are coloured too. There is no limit to their number, so every copy between two spilled values that do
// not interfere is coalesced, and then each group takes the first slot of its size that no neighbour has.

import { type Liveness, Scratch } from '@spillway/dataflow';
import { buildInterference, type InterferenceGraph, type SpillView } from '@spillway/interference';
import { NO_REGISTER, type Place, type Register, slotPlace } from '@spillway/mir';
import type { Problem } from './coloring.js';

/** The slot of each spilled value. */
export interface Slots {
  readonly sizes: number[];
  placeOf(register: Register): Place;
}

/** Values that will share a slot. */
interface Group {
  readonly members: Register[];
  weight: number;
  edgeCount: number;
  slot: number;
}

const NO_SLOT = -1;
const sharedMemory = new Scratch();

/** Shows only the values whose entry is 1. */
class Selection implements SpillView {
  readonly temporaryCount: number = 0;

  constructor(private readonly shown: Int32Array) {}

  isOmitted(register: Register): boolean {
    return this.shown[register] === 0;
  }

  temporaryAt(): Register {
    return NO_REGISTER;
  }
}

/** The first `unshared` stored values are too many for a graph, and get a slot each. `into` is overwritten. */
export function assignSlots(problem: Problem, liveness: Liveness, unshared: number, into: InterferenceGraph): Slots {
  const { fn, spills, costs } = problem;
  const sharers = spills.stored.slice(unshared);
  const groups = new Map<Register, Group>();
  for (const register of spills.stored) {
    const group = groups.get(spills.groupOf(register)) ?? { members: [], weight: 0, edgeCount: 0, slot: NO_SLOT };
    groups.set(spills.groupOf(register), group).set(register, group);
    group.members.push(register);
    group.weight += costs.weights[register];
  }
  const groupOf = (register: Register): Group => groups.get(register)!;
  const sizes: number[] = [];

  if (sharers.length > 0 && sharers.some((register) => groupOf(register) !== groupOf(sharers[0]))) {
    const shown = sharedMemory.filled(fn.registerCount, 0);
    for (const register of sharers) shown[register] = 1;
    const graph = buildInterference(fn, { liveness, view: new Selection(shown), into });
    for (const register of sharers) groupOf(register).edgeCount += graph.degree(register);
    coalesceGroups(graph, groups);
    // The graph has no edges between classes, so a slot serves one class.
    const classes: number[] = [];
    for (const group of [...new Set(sharers.map(groupOf))].sort((a, b) => b.weight - a.weight)) {
      const taken = new Set([...neighborsOf(graph, groups, group)].map((neighbor) => neighbor.slot));
      const size = fn.sizeOf(group.members[0]);
      const registerClass = fn.classOf(group.members[0]);
      group.slot = sizes.findIndex((own, slot) => own === size && classes[slot] === registerClass && !taken.has(slot));
      if (group.slot !== NO_SLOT) continue;
      group.slot = sizes.push(size) - 1;
      classes.push(registerClass);
    }
  }
  for (const register of spills.stored) {
    if (groupOf(register).slot === NO_SLOT) groupOf(register).slot = sizes.push(fn.sizeOf(register)) - 1;
  }
  return { sizes, placeOf: (register) => slotPlace(groupOf(register).slot) };
}

function coalesceGroups(graph: InterferenceGraph, groups: Map<Register, Group>): void {
  for (const { to, from } of graph.moves.sort((a, b) => b.weight - a.weight)) {
    const one = groups.get(to);
    const other = groups.get(from);
    if (one === undefined || other === undefined || one === other) continue;
    const isLarger = one.edgeCount + one.members.length >= other.edgeCount + other.members.length;
    const [large, small] = isLarger ? [one, other] : [other, one];
    if (neighborsOf(graph, groups, small).has(large)) continue;
    for (const member of small.members) {
      large.members.push(member);
      groups.set(member, large);
    }
    large.weight += small.weight;
    large.edgeCount += small.edgeCount;
  }
}

function neighborsOf(graph: InterferenceGraph, groups: Map<Register, Group>, group: Group): Set<Group> {
  const neighbors = new Set<Group>();
  for (const member of group.members) {
    for (let i = 0; i < graph.degree(member); i++) neighbors.add(groups.get(graph.neighbor(member, i))!);
  }
  return neighbors;
}
