// Gives every segment a register, never spilling. Webs that span blocks choose first, the hottest first, and then the
// others in the order of the code. A web for which no register is free, or can be cleared, is split at its coldest
// links. In the end that always works, because `Room` has counted the registers at every instruction.

import { lowestRegister, NO_REGISTER, type Block, type Register, type RegisterMask } from '@spillway/mir';
import { positionOf, readPoint, writePoint, type Layout } from './layout.js';
import type { Occupancy } from './occupancy.js';
import type { Clearance, Palette } from './palette.js';
import { COPY, enlist, rootOf, type Link, type Segment, type Segments } from './segments.js';

interface Ranked {
  readonly web: Segment;
  readonly weight: number;
}

function heaviestFirst(a: Ranked, b: Ranked): number {
  return b.weight - a.weight;
}

export function hottestFirst(a: Link, b: Link): number {
  return b.frequency - a.frequency;
}

/** Gives out the registers. */
export class Assigner {
  private readonly occupancy: Occupancy;

  constructor(
    private readonly layout: Layout,
    private readonly segments: Segments,
    private readonly palette: Palette,
  ) {
    this.occupancy = palette.occupancy;
  }

  run(): void {
    const { all } = this.segments;
    const { frequencies } = this.layout.fn;
    const wide: Ranked[] = [];
    for (let i = 0; i < all.length; i++) {
      const web = all[i];
      if (web.web !== web || web.nextInWeb === undefined) continue;
      let weight = 0;
      for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
        weight += frequencies[each.block] * (each.to - each.from + 1);
      }
      wide.push({ web, weight });
    }
    if (wide.length > 1) wide.sort(heaviestFirst);
    for (let i = 0; i < wide.length; i++) this.assign(wide[i].web);
    for (let i = 0; i < all.length; i++) if (all[i].register === NO_REGISTER) this.assign(all[i]);
  }

  private assign(web: Segment): void {
    const { palette, occupancy } = this;
    const { work } = occupancy;
    occupancy.survey(web);
    const free = palette.freeFor(web);
    if (free !== 0) palette.give(web, palette.choose(web, free));
    // That much is not optional.
    occupancy.work = work;
    if (free === 0 && !this.force(web)) this.split(web);
  }

  /** Takes the register that is cheapest to clear, if any can be. */
  private force(web: Segment): boolean {
    const { palette } = this;
    let best: Clearance | undefined;
    for (let rest = palette.usable & ~web.forbidden; rest !== 0 && palette.maySearch; rest &= rest - 1) {
      const clearance = palette.findClearance(web, lowestRegister(rest));
      if (clearance === undefined) continue;
      clearance.loss -= palette.affinity(web, clearance.register);
      if (best === undefined || clearance.loss < best.loss) best = clearance;
      if (best.loss <= 0) break;
    }
    if (best === undefined) return false;
    palette.clear(best);
    palette.give(web, best.register);
    return true;
  }

  /** Takes a web apart, and puts it together again along its hottest links while the parts have a register in common. */
  private split(web: Segment): void {
    const { palette } = this;
    this.segments.linkEdges(web);
    const whole: Segment[] = [];
    for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) whole.push(each);
    const free = new Map<Segment, RegisterMask>();
    for (const segment of whole) {
      segment.web = segment;
      segment.nextInWeb = undefined;
      this.cutToFit(segment, free);
    }
    const parts = [...free.keys()];
    const links: Link[] = [];
    for (const part of parts) {
      for (let link = part.firstIn; link !== undefined; link = link.nextIn) if (link.edge !== COPY) links.push(link);
    }
    for (const link of links.sort(hottestFirst)) {
      const source = rootOf(link.source);
      const target = rootOf(link.target);
      const common = (free.get(source) ?? 0) & (free.get(target) ?? 0);
      if (common === 0) continue;
      target.web = source;
      free.set(source, common);
    }
    for (const part of parts) enlist(part);
    for (const part of parts) {
      if (part.web !== part) continue;
      this.occupancy.survey(part);
      palette.give(part, palette.choose(part, palette.freeFor(part)));
    }
  }

  /** Cuts a segment into the fewest parts that each have a free register, and notes those registers. */
  private cutToFit(segment: Segment, free: Map<Segment, RegisterMask>): void {
    const { occupancy } = this;
    const { usable } = this.palette;
    const { block } = segment;
    let mask = usable;
    for (let position = positionOf(segment.from); position <= positionOf(segment.to); position++) {
      const first = Math.max(readPoint(position), segment.from);
      const last = Math.min(writePoint(position), segment.to);
      const busy = occupancy.busyAt(block, first) | occupancy.busyAt(block, last);
      const here = usable & ~busy || this.makeWay(block, position);
      if ((mask & here) === 0) {
        free.set(this.segments.carve(segment, position, true), mask);
        mask = usable;
      }
      mask &= here;
    }
    free.set(segment, mask);
  }

  /** Frees a register all through an instruction, by moving what it only reads or only writes. Returns its bit. */
  private makeWay(block: Block, position: number): RegisterMask {
    const { occupancy } = this;
    const read = readPoint(position);
    const write = writePoint(position);
    for (let rest = this.palette.usable & ~(occupancy.fixed[read] | occupancy.fixed[write]); rest; rest &= rest - 1) {
      const register = lowestRegister(rest);
      const reader = occupancy.ownerOf(register, block, read, read);
      const writer = occupancy.ownerOf(register, block, write, write);
      if (reader === writer) continue;
      if (reader !== undefined) this.stepAside(reader, read, register);
      if (writer !== undefined) this.stepAside(writer, write, register);
      return 1 << register;
    }
    throw this.overcommitted();
  }

  private overcommitted(): RangeError {
    return new RangeError(`${this.layout.fn.name}: more values were kept in registers than there are registers`);
  }

  /** Moves the first or last point of a segment out of a register. */
  private stepAside(segment: Segment, point: number, register: Register): void {
    const { segments, palette, occupancy } = this;
    segments.linkEdges(segment.web);
    const isFirst = point === segment.from;
    const other = lowestRegister(palette.usable & ~occupancy.busyAt(segment.block, point) & ~(1 << register));
    if (other === NO_REGISTER) throw this.overcommitted();
    occupancy.vacate(segment);
    const part = segment.from === segment.to ? segment : segments.carve(segment, positionOf(point + 1), isFirst);
    if (part !== segment) {
      occupancy.occupy(segment, register);
      occupancy.survey(segment.web);
      occupancy.survey(part);
    }
    occupancy.occupy(part, other);
    palette.used |= 1 << other;
  }
}
