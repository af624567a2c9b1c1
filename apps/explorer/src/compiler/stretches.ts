/** A function with an allocation's edits written into it, as straight stretches of rows. */
import { computeLiveness } from '@spillway/dataflow';
import {
  isSlot,
  isVirtual,
  NO_EDGE,
  NOWHERE,
  type Allocation,
  type Block,
  type Edit,
  type Instruction,
  type Operand,
  type Place,
  type Register,
} from '@spillway/mir';
import type { Line } from '../model.js';
import { instructionsOf, operandsOf } from './machine-code.js';
import type { MachineLister } from './machine-listing.js';
import { placeName } from './places.js';

export interface Access {
  readonly value: Register;
  readonly place: Place;
}

export interface Row {
  readonly line: Line;
  readonly reads: readonly Access[];
  readonly writes: readonly Access[];
}

/** A block, or an edge that has edits on it. */
export interface Stretch {
  readonly rows: readonly Row[];
  readonly liveOut: readonly Register[];
  readonly successors: Stretch[];
}

function labelRow(text: string): Row {
  return { line: { text: `${text}:`, source: 0 }, reads: [], writes: [] };
}

function editRow(lister: MachineLister, { at, value, from, to }: Edit): Row {
  const mark = from === NOWHERE ? 'rematerialise' : isSlot(to) ? 'spill' : isSlot(from) ? 'reload' : 'move';
  const origin = from === NOWHERE ? '' : `:${placeName(lister.fn, from)}`;
  const text = `  ${mark} ${lister.value(value)}${origin} → ${placeName(lister.fn, to)}`;
  const line: Line = { text, source: lister.line(at).source, mark };
  return { line, reads: [{ value, place: from }], writes: [{ value, place: to }] };
}

function instructionRow(lister: MachineLister, at: Instruction, places: ArrayLike<Place>): Row {
  const { fn } = lister;
  const access = (operand: Operand): Access => {
    const value = fn.register(operand);
    return { value, place: isVirtual(value) ? places[operand] : value };
  };
  const all = operandsOf(fn, at).map(access);
  const isDropped = fn.isCopy(at) ? all[0].place === all[1].place : all.at(0)?.place === NOWHERE;
  const virtual = operandsOf(fn, at).filter((operand) => isVirtual(fn.register(operand)));
  const reads = virtual.filter((operand) => fn.isUse(operand)).map(access);
  const writes = virtual.filter((operand) => fn.isDef(operand)).map(access);
  const touchesSlot = (accesses: Access[]): boolean => accesses.some(({ place }) => isSlot(place));
  const mark = isDropped ? 'dropped' : touchesSlot(writes) ? 'spill' : touchesSlot(reads) ? 'reload' : undefined;
  return { line: { ...lister.line(at, places), mark }, reads, writes };
}

/** The code in rows, with the allocator's edits where they will run. */
export function stretchesOf(lister: MachineLister, order: readonly Block[], { places, edits }: Allocation): Stretch[] {
  const { fn } = lister;
  const liveness = computeLiveness(fn);
  const editRows = new Map<string, Row[]>();
  for (const edit of edits.filter(({ from, to }) => from !== to)) {
    const point = `${edit.at} ${edit.edge}`;
    editRows.set(point, [...(editRows.get(point) ?? []), editRow(lister, edit)]);
  }
  const editsAt = (at: Instruction, edge: number): Row[] => editRows.get(`${at} ${edge}`) ?? [];

  const blocks: Stretch[] = [];
  for (const block of order) {
    const code = instructionsOf(fn, block).flatMap((at) => [
      ...editsAt(at, NO_EDGE),
      instructionRow(lister, at, places),
    ]);
    blocks[block] = {
      rows: [labelRow(lister.label(block)), ...code],
      liveOut: liveness.liveOut(block),
      successors: [],
    };
  }
  return order.flatMap((block) => {
    const edges = fn.successors[block].flatMap((to, edge) => {
      const rows = editsAt(fn.last(block), edge);
      const label = labelRow(`on the way to ${lister.label(to)}`);
      const stretch = { rows: [label, ...rows], liveOut: liveness.liveIn(to), successors: [blocks[to]] };
      blocks[block].successors.push(rows.length === 0 ? blocks[to] : stretch);
      return rows.length === 0 ? [] : stretch;
    });
    return [blocks[block], ...edges];
  });
}
