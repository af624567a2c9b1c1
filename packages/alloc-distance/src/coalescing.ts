// Move coalescing on a finished assignment (Burroughs 3.6). Each move that is left, the hottest first, is tried: one
// end takes the other's register, whose holders go elsewhere, or both take a third. Then callee-saved registers are
// emptied where their webs fit into others. Every step keeps the assignment valid and makes it cheaper.

import { maskOf, NO_REGISTER, type Register, type Tracer } from '@spillway/mir';
import { hottestFirst } from './assignment.js';
import { Clearance, hasOnly, type Palette } from './palette.js';
import { NO_SEGMENT, type Link, type Segment, type Segments } from './segments.js';

/** A change must gain this share of the move that it is for, so that rounding never passes for a gain. */
const LEAST_GAIN = 0.01;

/** Improves an assignment. */
export class Coalescer {
  /** `saveCost` is that of saving and restoring a register, in moves. */
  constructor(
    private readonly segments: Segments,
    private readonly palette: Palette,
    private readonly saveCost: number,
    private readonly trace: Tracer | undefined,
  ) {}

  coalesce(): void {
    const { links } = this.segments;
    const moves: Link[] = [];
    for (let i = 0; i < links.length; i++) {
      const { source, target } = links[i];
      if (mayTake(source, target.register) || mayTake(target, source.register)) moves.push(links[i]);
    }
    if (moves.length > 1) moves.sort(hottestFirst);
    for (let i = 0; i < moves.length && this.palette.maySearch; i++) {
      const { source, target, frequency } = moves[i];
      if (source.register === target.register) continue;
      const least = LEAST_GAIN * frequency;
      if (this.move(target, source.register, least) || this.move(source, target.register, least) || this.meet(moves[i]))
        this.trace?.({ step: 'coalesce', registers: [target.value, source.value], place: target.register });
    }
  }

  /** Gives up the callee-saved registers that can be done without, the least preferred first. */
  reduce(): void {
    const { palette } = this;
    const { order } = palette;
    palette.usable &= palette.used | ~palette.calleeSaved;
    for (let i = order.length - 1; i >= 0; i--) {
      const bit = 1 << order[i];
      if ((palette.used & palette.calleeSaved & bit) === 0) continue;
      const clearance = this.empty(order[i]);
      if (clearance === undefined) return;
      palette.clear(clearance);
      palette.used &= ~bit;
      palette.usable &= ~bit;
    }
  }

  private empty(register: Register): Clearance | undefined {
    const { all } = this.segments;
    const clearance = new Clearance(register);
    for (let i = 0; i < all.length; i++) {
      if (all[i].register !== register) continue;
      if (all[i].web.register !== register) return undefined;
      if (all[i].web === all[i] && !this.palette.displace(all[i], clearance)) return undefined;
    }
    return clearance.loss < this.saveCost ? clearance : undefined;
  }

  private move(segment: Segment, register: Register, leastGain: number): boolean {
    const { palette } = this;
    const { web, register: old } = segment;
    if (!mayTake(segment, register) || (palette.usable & (1 << register)) === 0) return false;
    const gain = palette.affinity(web, register) - palette.affinity(web, old);
    if (gain < leastGain || !hasOnly(web, old)) return false;
    palette.occupancy.give(web, NO_REGISTER);
    const clearance = palette.findClearance(web, register);
    const isBetter =
      clearance !== undefined &&
      gain - clearance.loss >= leastGain &&
      !clearance.webs.some((other) => isLinked(other, web));
    if (isBetter) palette.clear(clearance);
    palette.give(web, isBetter ? register : old);
    return isBetter;
  }

  /** Puts both ends in a third register, even one that has yet to be saved if the move is hot enough. */
  private meet({ source, target, frequency }: Link): boolean {
    const { palette } = this;
    const { occupancy, order } = palette;
    if (source.id === NO_SEGMENT || target.id === NO_SEGMENT || source.value !== target.value) return false;
    if (source.web === target.web) return false;
    const free = occupancy.freeAlong(target.web, occupancy.freeAlong(source.web, maskOf(order)));
    const gain =
      frequency - palette.affinity(source.web, source.register) - palette.affinity(target.web, target.register);
    for (let i = 0; i < order.length; i++) {
      const bit = 1 << order[i];
      const cost = (palette.calleeSaved & ~palette.used & bit) === 0 ? 0 : this.saveCost;
      if ((free & bit) === 0 || gain <= cost) continue;
      palette.usable |= bit;
      palette.give(source.web, order[i]);
      palette.give(target.web, order[i]);
      return true;
    }
    return false;
  }
}

function mayTake(segment: Segment, register: Register): boolean {
  return segment.register !== register && segment.id !== NO_SEGMENT && (segment.web.forbidden & (1 << register)) === 0;
}

/** A web that is both linked and in the way takes its share of the gain along when it goes. */
function isLinked(web: Segment, other: Segment): boolean {
  for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
    for (let link = each.firstIn; link !== undefined; link = link.nextIn) if (link.source.web === other) return true;
    for (let link = each.firstOut; link !== undefined; link = link.nextOut) if (link.target.web === other) return true;
  }
  return false;
}
