import { Scratch } from '@spillway/dataflow';
import {
  FIRST_VIRTUAL,
  lowestRegister,
  NO_REGISTER,
  Role,
  type Block,
  type Register,
  type RegisterMask,
} from '@spillway/mir';
import type { Gaps } from './gaps.js';
import { positionOf, readPoint } from './layout.js';
import { NO_SEGMENT, type Segment, type Segments } from './segments.js';

const memory = Array.from({ length: 7 }, () => new Scratch());

/**
 * Who has each register at each point. It answers what an interference graph would, with nothing to build. Most points
 * lie in segments that run through a whole block, so those are noted by block, and only the others by point.
 */
export class Occupancy {
  /** By point and by block: the registers that the function itself needs. */
  readonly fixed: Int32Array;
  private readonly fixedIn: Int32Array;
  /** How many points the searches have covered, by which those that are optional are kept linear. */
  work: number = 0;
  readonly pointCount: number;
  /** By point and by block: those that would save a segment there a copy from or to a physical register. */
  private readonly wishes: Int32Array;
  private readonly wishesIn: Int32Array;
  /** By block: the registers of whole segments. */
  private readonly givenThrough: Int32Array;
  /** By point and by block: the registers of the other segments. */
  private readonly givenAt: Int32Array;
  private readonly givenWithin: Int32Array;
  /** By block and register, where it is in `givenWithin`: how many segments have it. */
  private readonly tenants: Int32Array;
  /** By register and point, where it is given out: the segment. A whole one stands at its first point only. */
  private readonly owners: Int32Array;

  constructor(
    private readonly gaps: Gaps,
    private readonly segments: Segments,
  ) {
    const { blockCount } = gaps.layout.fn;
    const count = (this.pointCount = 2 * gaps.layout.length);
    this.fixed = gaps.layout.fixed;
    this.fixedIn = gaps.layout.fixedIn;
    this.wishes = memory[0].filled(count, 0);
    this.wishesIn = memory[2].filled(blockCount, 0);
    this.givenThrough = memory[3].filled(blockCount, 0);
    this.givenAt = memory[4].filled(count, 0);
    this.givenWithin = memory[5].filled(blockCount, 0);
    this.tenants = memory[6].take(FIRST_VIRTUAL * blockCount);
    this.owners = memory[1].take(FIRST_VIRTUAL * count);
    const { links } = segments;
    for (let i = 0; i < links.length; i++) {
      const { source, target, sourcePoint, targetPoint } = links[i];
      if (source.id === NO_SEGMENT) this.wish(source.register, target.block, targetPoint, target.to + 1, 1);
      if (target.id !== NO_SEGMENT) continue;
      this.wish(target.register, source.block, sourcePoint, source.from - 1, -1);
      const bit = 1 << target.register;
      // One look for each segment and register is enough.
      if (source.to === sourcePoint || (source.passedIn & bit) !== 0) continue;
      source.passedIn |= bit;
      if (this.mayShare(source, target.register)) source.shared |= bit;
    }
  }

  busyAt(block: Block, point: number): RegisterMask {
    return this.givenThrough[block] | this.givenAt[point] | this.fixed[point];
  }

  /** Notes in a web what does not depend on the other webs. It is due whenever a web is formed or cut. */
  survey(web: Segment): void {
    const { fixed, wishes } = this;
    let forbidden = 0;
    let coveted = 0;
    let length = 0;
    for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
      const { from, to, block } = each;
      let needed = 0;
      if (each.isWhole) {
        needed = this.fixedIn[block];
        coveted |= this.wishesIn[block];
      } else if (this.fixedIn[block] !== 0) {
        // A block that names no physical register has no wishes either.
        for (let point = from; point <= to; point++) {
          needed |= fixed[point];
          coveted |= wishes[point];
        }
      }
      forbidden |= needed & ~each.shared;
      length += to - from + 1;
    }
    web.forbidden = forbidden;
    web.coveted = coveted;
    web.length = length;
  }

  /** Those of some registers that are free all along a web. Its own is not. */
  freeAlong(web: Segment, among: RegisterMask): RegisterMask {
    const { givenAt, givenThrough, givenWithin } = this;
    let free = among & ~web.forbidden;
    for (let each: Segment | undefined = web; each !== undefined && free !== 0; each = each.nextInWeb) {
      const { block } = each;
      free &= ~givenThrough[block];
      if (each.isWhole) free &= ~givenWithin[block];
      else if ((free & givenWithin[block]) !== 0) {
        let taken = 0;
        for (let point = each.from, { to } = each; point <= to; point++) taken |= givenAt[point];
        free &= ~taken;
      }
    }
    this.work += web.length;
    return free;
  }

  /** Gives a web a register, or `NO_REGISTER`, in place of any that it had. */
  give(web: Segment, register: Register): void {
    for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
      if (each.register !== NO_REGISTER) this.vacate(each);
      if (register !== NO_REGISTER) this.occupy(each, register);
    }
    this.work += web.length;
  }

  /** Gives a register to a segment that has none. */
  occupy(segment: Segment, register: Register): void {
    const { owners } = this;
    const { block, from, id } = segment;
    const bit = 1 << register;
    const row = register * this.pointCount;
    segment.register = register;
    if (segment.isWhole) {
      this.givenThrough[block] |= bit;
      owners[row + from] = id;
      return;
    }
    const { givenAt, givenWithin, tenants } = this;
    const cell = block * FIRST_VIRTUAL + register;
    tenants[cell] = (givenWithin[block] & bit) === 0 ? 1 : tenants[cell] + 1;
    givenWithin[block] |= bit;
    const end = segment.to + 1;
    for (let point = from; point < end; point++) givenAt[point] |= bit;
    owners.fill(id, row + from, row + end);
  }

  /** Takes its register from a segment. */
  vacate(segment: Segment): void {
    const { block, register } = segment;
    const others = ~(1 << register);
    segment.register = NO_REGISTER;
    if (segment.isWhole) {
      this.givenThrough[block] &= others;
      return;
    }
    const { givenAt } = this;
    if (--this.tenants[block * FIRST_VIRTUAL + register] === 0) this.givenWithin[block] &= others;
    for (let point = segment.from, { to } = segment; point <= to; point++) givenAt[point] &= others;
  }

  /** The first segment that has a register between two points of a block, both included. */
  ownerOf(register: Register, block: Block, from: number, to: number): Segment | undefined {
    const { givenAt } = this;
    const bit = 1 << register;
    if (((this.givenThrough[block] | this.givenWithin[block]) & bit) === 0) return undefined;
    let point = from;
    if ((this.givenThrough[block] & bit) !== 0) point = readPoint(this.gaps.layout.starts[block]);
    else while ((givenAt[point] & bit) === 0) if (++point > to) return undefined;
    return this.segments.all[this.owners[register * this.pointCount + point]];
  }

  /** Where the value of a segment is at a point, which may since have been carved off. */
  registerAt(segment: Segment, point: number): Register {
    if (segment.from <= point && point <= segment.to) return segment.register;
    const { block, value } = segment;
    let rest = this.givenAt[point];
    while (rest !== 0 && this.ownerOf(lowestRegister(rest), block, point, point)?.value !== value) rest &= rest - 1;
    return lowestRegister(rest);
  }

  /** Whether a physical register, wherever it is needed along a segment, holds a copy of the segment's value. */
  private mayShare({ value, from, to }: Segment, register: Register): boolean {
    const { layout } = this.gaps;
    const { fn } = layout;
    const bit = 1 << register;
    if ((this.fixed[from] & bit) !== 0) return false;
    for (let point = from | 1; point <= to + 1; point += 2) {
      const at = layout.instructionAt(positionOf(point));
      if (fn.isCopy(at) && fn.registerAt(at, 0) === register && fn.registerAt(at, 1) === value) continue;
      // At its last instruction, the segment may be gone by the time that anything is written.
      const isOver = point > to;
      if ((this.fixed[isOver ? to : point] & bit) === 0) continue;
      if (!isOver && (fn.clobbers(at) & bit) !== 0) return false;
      for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
        const writes = (fn.role(operand) & (isOver ? Role.EarlyClobber : Role.Def)) !== 0;
        if (writes && (fn.register(operand) === register || fn.register(operand) === value)) return false;
      }
    }
    return true;
  }

  private wish(register: Register, block: Block, start: number, end: number, step: number): void {
    const { wishes, fixed } = this;
    const bit = 1 << register;
    for (let point = start; point !== end && (fixed[point] & bit) === 0; point += step) wishes[point] |= bit;
    this.wishesIn[block] |= wishes[start];
  }
}
