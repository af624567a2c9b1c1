import { lowestRegister, NO_REGISTER, type Register, type RegisterMask } from '@spillway/mir';
import type { Occupancy } from './occupancy.js';
import type { Segment } from './segments.js';

/** A register is cleared for a web only if that moves no more than so many others. */
const MOST_DISPLACED = 6;
/** Searches that are optional stop once they have looked at each point so many times, or at so many points in all. */
const WORK_PER_POINT = 50;
const MOST_WORK = 2_000_000;

/** The registers of the segments that a web has links with. */
function hintsOf(web: Segment): RegisterMask {
  let hints = 0;
  for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
    for (let link = each.firstIn; link !== undefined; link = link.nextIn) {
      if (link.source.register !== NO_REGISTER) hints |= 1 << link.source.register;
    }
    for (let link = each.firstOut; link !== undefined; link = link.nextOut) {
      if (link.target.register !== NO_REGISTER) hints |= 1 << link.target.register;
    }
  }
  return hints;
}

/** A way to clear a register: the webs that have it, where each goes, and how many more moves then run. */
export class Clearance {
  readonly webs: Segment[] = [];
  readonly registers: Register[] = [];
  loss: number = 0;

  constructor(readonly register: Register) {}
}

/** Chooses registers for webs. */
export class Palette {
  /** The registers that have been given out. */
  used: RegisterMask = 0;

  constructor(
    readonly occupancy: Occupancy,
    readonly order: readonly Register[],
    public usable: RegisterMask,
    readonly calleeSaved: RegisterMask,
  ) {}

  get maySearch(): boolean {
    return this.occupancy.work < Math.min(WORK_PER_POINT * this.occupancy.pointCount, MOST_WORK);
  }

  /** How often moves are saved if a web has a register. */
  affinity(web: Segment, register: Register): number {
    let sum = 0;
    let steps = 0;
    for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb, steps++) {
      for (let link = each.firstIn; link !== undefined; link = link.nextIn, steps++) {
        if (link.source.register === register && link.source.web !== web) sum += link.frequency;
      }
      for (let link = each.firstOut; link !== undefined; link = link.nextOut, steps++) {
        if (link.target.register === register && link.target.web !== web) sum += link.frequency;
      }
    }
    this.occupancy.work += steps;
    return sum;
  }

  /** The registers that a web could change to. */
  freeFor(web: Segment): RegisterMask {
    return this.occupancy.freeAlong(web, this.usable);
  }

  /** The best of some registers that are free for a web. */
  choose(web: Segment, free: RegisterMask): Register {
    const { order, calleeSaved } = this;
    const hinted = free & hintsOf(web);
    const isContested = (hinted & (hinted - 1)) !== 0;
    if (hinted !== 0 && !isContested) return lowestRegister(hinted);
    const modest = free & ~web.coveted;
    const choices = hinted || modest & ~calleeSaved || free & ~calleeSaved || free & this.used || free;
    let best = NO_REGISTER;
    let most = -1;
    for (let i = 0; i < order.length; i++) {
      if ((choices & (1 << order[i])) === 0) continue;
      if (!isContested) return order[i];
      const saved = this.affinity(web, order[i]);
      if (saved <= most) continue;
      most = saved;
      best = order[i];
    }
    return best;
  }

  give(web: Segment, register: Register): void {
    this.occupancy.give(web, register);
    this.used |= 1 << register;
  }

  /** Looks for a way to move every other web out of a register, along a web that has none and may have that one. */
  findClearance(web: Segment, register: Register): Clearance | undefined {
    const { occupancy } = this;
    const clearance = new Clearance(register);
    for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
      const { block, from, to } = each;
      occupancy.work += to - from + 1;
      for (let point = from; point <= to;) {
        const owner = occupancy.ownerOf(register, block, point, to);
        if (owner === undefined) break;
        point = owner.to + 1;
        if (clearance.webs.includes(owner.web)) continue;
        if (clearance.webs.length === MOST_DISPLACED || !this.displace(owner.web, clearance)) return undefined;
      }
    }
    return clearance;
  }

  /** Adds a web to a clearance, if it has somewhere else to go. */
  displace(web: Segment, clearance: Clearance): boolean {
    const free = this.occupancy.freeAlong(web, this.usable & ~(1 << clearance.register));
    if (free === 0 || !hasOnly(web, clearance.register)) return false;
    const register = this.choose(web, free);
    clearance.webs.push(web);
    clearance.registers.push(register);
    clearance.loss += this.affinity(web, clearance.register) - this.affinity(web, register);
    return true;
  }

  clear({ webs, registers }: Clearance): void {
    for (let i = 0; i < webs.length; i++) this.give(webs[i], registers[i]);
  }
}

/** Whether all of a web is in one register. It is, unless a part had to make way at a single instruction. */
export function hasOnly(web: Segment, register: Register): boolean {
  for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
    if (each.register !== register) return false;
  }
  return true;
}
