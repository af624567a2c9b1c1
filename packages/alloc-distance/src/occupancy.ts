import { Scratch } from '@spillway/dataflow';
import { FIRST_VIRTUAL, lowestRegister, NO_REGISTER, Role, type Register, type RegisterMask } from '@spillway/mir';
import type { Gaps } from './gaps.js';
import { positionOf } from './layout.js';
import { NO_SEGMENT, type Segment, type Segments } from './segments.js';

const memory = [new Scratch(), new Scratch(), new Scratch()];

/** Who has each register at each point. It answers what an interference graph would, with nothing to build. */
export class Occupancy {
  /** By point: the registers that are given out, and those that the function itself needs. */
  readonly given: Int32Array;
  readonly fixed: Int32Array;
  /** After `busyAlong`: the registers that would save some segment there a copy from or to a physical register. */
  coveted: RegisterMask = 0;
  /** How many points have been looked at, by which the searches that are optional are kept linear. */
  work: number = 0;
  readonly pointCount: number;
  private readonly wishes: Int32Array;
  /** By register and point, where it is given out: the segment. */
  private readonly owners: Int32Array;

  constructor(
    private readonly gaps: Gaps,
    private readonly segments: Segments,
  ) {
    const count = (this.pointCount = 2 * gaps.layout.length);
    this.fixed = gaps.fixed;
    this.given = memory[0].filled(count, 0);
    this.wishes = memory[1].filled(count, 0);
    this.owners = memory[2].take(FIRST_VIRTUAL * count);
    const { links } = segments;
    for (let i = 0; i < links.length; i++) {
      const { source, target, sourcePoint, targetPoint } = links[i];
      if (source.id === NO_SEGMENT) this.wish(source.register, targetPoint, target.to + 1, 1);
      if (target.id !== NO_SEGMENT) continue;
      this.wish(target.register, sourcePoint, source.from - 1, -1);
      const bit = 1 << target.register;
      // One look for each segment and register is enough.
      if (source.to === sourcePoint || (source.passedIn & bit) !== 0) continue;
      source.passedIn |= bit;
      if (this.mayShare(source, target.register)) source.shared |= bit;
    }
  }

  busyAt(point: number): RegisterMask {
    return this.given[point] | this.fixed[point];
  }

  /** The registers that are busy anywhere along a web, its own included. Sets `coveted` and the web's `forbidden`. */
  busyAlong(web: Segment): RegisterMask {
    const { given, fixed, wishes } = this;
    let mask = 0;
    let forbidden = 0;
    let coveted = 0;
    for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
      let needed = 0;
      for (let point = each.from, { to } = each; point <= to; point++) {
        mask |= given[point];
        needed |= fixed[point];
        coveted |= wishes[point];
      }
      forbidden |= needed & ~each.shared;
      this.work += each.to - each.from + 1;
    }
    web.forbidden = forbidden;
    this.coveted = coveted;
    return mask | forbidden;
  }

  /** Gives a web a register, in place of any that it had. */
  give(web: Segment, register: Register): void {
    for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
      this.giveSegment(each, register);
    }
  }

  giveSegment(segment: Segment, register: Register): void {
    const { given, owners } = this;
    const kept = segment.register === NO_REGISTER ? ~0 : ~(1 << segment.register);
    const bit = register === NO_REGISTER ? 0 : 1 << register;
    const row = register * this.pointCount;
    for (let point = segment.from, { to, id } = segment; point <= to; point++) {
      given[point] = (given[point] & kept) | bit;
      if (bit !== 0) owners[row + point] = id;
    }
    this.work += segment.to - segment.from + 1;
    segment.register = register;
  }

  /** The segment that has a register at a point. */
  ownerOf(register: Register, point: number): Segment | undefined {
    if ((this.given[point] & (1 << register)) === 0) return undefined;
    return this.segments.all[this.owners[register * this.pointCount + point]];
  }

  /** Where the value of a segment is at a point, which may since have been carved off. */
  registerAt(segment: Segment, point: number): Register {
    if (segment.from <= point && point <= segment.to) return segment.register;
    let rest = this.given[point];
    while (rest !== 0 && this.ownerOf(lowestRegister(rest), point)?.value !== segment.value) rest &= rest - 1;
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

  private wish(register: Register, start: number, end: number, step: number): void {
    const { wishes, fixed } = this;
    const bit = 1 << register;
    for (let point = start; point !== end && (fixed[point] & bit) === 0; point += step) wishes[point] |= bit;
  }
}
