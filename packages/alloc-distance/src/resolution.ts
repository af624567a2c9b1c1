// Writes the answer down: a place for each operand, and the stores, moves and reloads between instructions and on edges.

import {
  FIRST_VIRTUAL,
  NO_EDGE,
  NOWHERE,
  orderParallelMoves,
  type Block,
  type Edit,
  type Instruction,
  type Move,
  type Place,
  type Register,
  type RegisterFile,
  type RegisterMask,
  type SpillSlots,
} from '@spillway/mir';
import { Mention, type Gaps } from './gaps.js';
import { positionOf, readPoint, writePoint } from './layout.js';
import type { Occupancy } from './occupancy.js';
import { COPY, NO_SEGMENT, positionOfMove, type Segments } from './segments.js';
import type { SpillCode } from './spill-code.js';

/** An allocation in the making, which each register class adds to. */
export interface Draft {
  readonly registers: RegisterFile;
  readonly places: Int32Array;
  readonly edits: Edit[];
  readonly slots: SpillSlots;
}

/** One of the moves that happen at once at some place. They have all arrived by `point`. */
interface Arrival extends Move {
  readonly position: number;
  readonly edge: number;
  readonly point: number;
}

function byPlace(a: Arrival, b: Arrival): number {
  return a.position - b.position || a.edge - b.edge;
}

/** Adds one register class's places and edits to the draft. */
export class Resolver {
  private readonly arrivals: Arrival[] = [];
  /** The constants that are made in the destination of a copy, once all else is in place. */
  private readonly constants: Edit[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly gaps: Gaps,
    private readonly segments: Segments,
    private readonly occupancy: Occupancy,
    private readonly homes: ReadonlyMap<Register, Place> | undefined,
  ) {}

  /** `scratch` has the registers that may be used in passing where they are not busy. */
  run(code: SpillCode | undefined, scratch: RegisterMask): void {
    const { gaps } = this;
    const { occupied } = gaps;
    const { places, edits } = this.draft;
    // Backwards, so that the destination of a copy is known before its source.
    for (let i = occupied.length - 1; i >= 0; i--) this.placeOperands(occupied[i]);
    for (let i = 0; i < gaps.twins.length; i += 2) places[gaps.twins[i]] = places[gaps.twins[i + 1]];
    if (code !== undefined) this.addSpillCode(code);
    const { links } = this.segments;
    for (let i = 0; i < links.length; i++) {
      const { source, target, edge, targetPoint } = links[i];
      if (edge === COPY || source.register === target.register) continue;
      this.arrive(source.value, source.register, target.register, positionOfMove(links[i]), edge, targetPoint);
    }
    if (this.arrivals.length > 0) this.orderArrivals(scratch);
    for (let i = 0; i < this.constants.length; i++) edits.push(this.constants[i]);
  }

  private homeOf(value: Register): Place {
    return this.homes?.get(value) ?? NOWHERE;
  }

  private registerAt(mention: number, point: number): Register {
    return this.occupancy.registerAt(this.segments.all[this.segments.ids[mention]], point);
  }

  private arrive(value: Register, from: Place, to: Place, position: number, edge: number, point: number): void {
    this.arrivals.push({ value, from, to, position, edge, point });
  }

  private placeOperands(block: Block): void {
    const { gaps, occupancy } = this;
    const { operands, positions, kinds, held, previous } = gaps;
    const { ids, all } = this.segments;
    const { places } = this.draft;
    for (let mention = gaps.endIn[block] - 1, first = gaps.endTop[block]; mention >= first; mention--) {
      const id = ids[mention];
      if (id === NO_SEGMENT) {
        places[operands[mention]] = this.placeAway(mention);
        continue;
      }
      const position = positions[mention];
      const reads = (kinds[mention] & Mention.Reads) !== 0;
      const register = occupancy.registerAt(all[id], reads ? readPoint(position) : writePoint(position));
      places[operands[mention]] = register;
      if (!reads || held[previous[mention]] === 1) continue;
      const value = gaps.value(mention);
      this.arrive(value, this.homeOf(value), register, position, NO_EDGE, readPoint(position));
    }
  }

  private placeAway(mention: number): Place {
    const { gaps, draft } = this;
    const { fn } = gaps.layout;
    const value = gaps.value(mention);
    const home = this.homeOf(value);
    const at = gaps.layout.instructionAt(gaps.positions[mention]);
    if (home !== NOWHERE || !fn.isCopy(at)) return home;
    const destination = fn.registerAt(at, 0);
    const to = destination < FIRST_VIRTUAL ? destination : draft.places[fn.firstOperand(at)];
    if (to >= FIRST_VIRTUAL) return home;
    this.constants.push(edit(at, NO_EDGE, value, NOWHERE, to));
    return to;
  }

  private addSpillCode({ stores, edgeStores, edgeReloads }: SpillCode): void {
    const { gaps } = this;
    const { layout } = gaps;
    const { edits } = this.draft;
    for (const mention of stores) {
      if (this.segments.ids[mention] === NO_SEGMENT) continue;
      const value = gaps.value(mention);
      const position = gaps.positions[mention];
      const point = gaps.kinds[mention] === Mention.Top ? readPoint(position + 1) : writePoint(position);
      const from = this.registerAt(mention, point);
      edits.push(edit(layout.instructionAt(position + 1), NO_EDGE, value, from, this.homeOf(value)));
    }
    for (const { edge, gap } of edgeStores) {
      const value = gaps.value(gap);
      const position = layout.ends[edge.from] - 1;
      const from = this.registerAt(gap, writePoint(position));
      edits.push(edit(layout.instructionAt(position), edge.index, value, from, this.homeOf(value)));
    }
    for (const { edge, gap } of edgeReloads) {
      const value = gaps.value(gap);
      const point = readPoint(layout.starts[edge.to]);
      this.arrive(
        value,
        this.homeOf(value),
        this.registerAt(gap, point),
        layout.ends[edge.from] - 1,
        edge.index,
        point,
      );
    }
  }

  private orderArrivals(scratch: RegisterMask): void {
    const { layout } = this.gaps;
    const { registers, edits, slots } = this.draft;
    const arrivals = this.arrivals.sort(byPlace);
    for (let first = 0, end = 0; first < arrivals.length; first = end) {
      const { position, edge, point } = arrivals[first];
      let areLoads = true;
      for (; end < arrivals.length && byPlace(arrivals[first], arrivals[end]) === 0; end++) {
        areLoads &&= arrivals[end].from === NOWHERE || arrivals[end].from >= FIRST_VIRTUAL;
      }
      let moves: readonly Move[] = arrivals.slice(first, end);
      if (moves.length > 1 && !areLoads) {
        const free = scratch & ~this.occupancy.busyAt(layout.blockAt(positionOf(point)), point);
        moves = orderParallelMoves(moves, { fn: layout.fn, registers, free, slots });
      }
      for (const { value, from, to } of moves) edits.push(edit(layout.instructionAt(position), edge, value, from, to));
    }
  }
}

export function edit(at: Instruction, edge: number, value: Register, from: Place, to: Place): Edit {
  return { at, edge, value, from, to };
}
