// What is to be given registers. A *segment* is a stretch of one block during which a value is in one register. The
// segments of a value that meet across edges form a *web*, which gets one register if it can. A *link* is a place where
// a move is needed unless two segments have the same register.

import { Scratch } from '@spillway/dataflow';
import { FIRST_VIRTUAL, NO_EDGE, NO_REGISTER, type Block, type Register, type RegisterMask } from '@spillway/mir';
import { LIVE_OUT, Mention, NO_MENTION, type Gaps } from './gaps.js';
import { positionOf, readPoint, writePoint } from './layout.js';

/** The `edge` of a link that is a copy of the function's own. */
export const COPY = -2;
/** The segment of a mention that has no register. */
export const NO_SEGMENT = -1;

export class Segment {
  register: Register = NO_REGISTER;
  /** A web is named by one of its segments, which starts the list of them all. */
  web: Segment = this;
  nextInWeb: Segment | undefined = undefined;
  /** The lists of the links that carry the value in, and out. */
  firstIn: Link | undefined = undefined;
  firstOut: Link | undefined = undefined;
  /** Whether it takes its value over from the blocks before, with links that have not been made yet. */
  isUnlinkedTop: boolean = false;
  /** The physical registers that it is copied to and outlives, and those of them that it may stay in meanwhile. */
  passedIn: RegisterMask = 0;
  shared: RegisterMask = 0;
  /** Whether it runs from the top of its block to the bottom. */
  isWhole: boolean = false;
  /** Of a web, from `Occupancy.survey`: the registers that the function itself needs somewhere along it. */
  forbidden: RegisterMask = 0;
  /** Likewise: those that would save some segment there a copy from or to a physical register, and its points. */
  coveted: RegisterMask = 0;
  length: number = 0;

  /** It covers the points from `from` to `to`, both included. One that stands for a physical register has no `id`. */
  constructor(
    readonly id: number,
    readonly value: Register,
    readonly block: Block,
    public from: number,
    public to: number,
  ) {}
}

export class Link {
  nextIn: Link | undefined = undefined;
  nextOut: Link | undefined = undefined;

  constructor(
    public source: Segment,
    public target: Segment,
    /** Where the value is last in the source, and first in the target. */
    readonly sourcePoint: number,
    readonly targetPoint: number,
    /** The index of the edge that it lies on, `NO_EDGE` or `COPY`. */
    readonly edge: number,
    readonly frequency: number,
  ) {}
}

/** While webs are being formed, `web` is the parent in a disjoint-set forest. */
export function rootOf(segment: Segment): Segment {
  let root = segment;
  while (root.web !== root) root = root.web = root.web.web;
  return root;
}

/** Puts a segment on the list of its web, once the forest is complete. */
export function enlist(segment: Segment): void {
  const web = (segment.web = rootOf(segment));
  if (web === segment) return;
  segment.nextInWeb = web.nextInWeb;
  web.nextInWeb = segment;
}

const memory = Array.from({ length: 3 }, () => new Scratch());
const physicalSegments: Segment[] = [];

function physicalSegment(register: Register): Segment {
  while (physicalSegments.length <= register) {
    const segment = new Segment(NO_SEGMENT, physicalSegments.length as Register, 0 as Block, 0, 0);
    segment.register = segment.value;
    physicalSegments.push(segment);
  }
  return physicalSegments[register];
}

/** The segments, webs and links of the held gaps. */
export class Segments {
  readonly all: Segment[] = [];
  readonly links: Link[] = [];
  /** By mention. */
  readonly ids: Int32Array;
  /** Whether some operand has no register and cannot do without one. */
  isIncomplete: boolean = false;
  /** By value: its mention at the top of the latest block to have joined its webs. */
  private readonly tops: Int32Array;
  /** A scratch table of segments, by block. */
  private readonly bottoms: Int32Array;

  constructor(
    private readonly gaps: Gaps,
    private readonly claims: Int32Array,
  ) {
    const { fn } = gaps.layout;
    const { occupied } = gaps;
    const { all } = this;
    this.ids = memory[0].take(gaps.end);
    this.tops = memory[1].filled(fn.registerCount, NO_MENTION);
    this.bottoms = memory[2].filled(fn.blockCount, NO_SEGMENT);
    const exits = new Array<Segment[]>(fn.blockCount);
    for (let i = 0; i < occupied.length; i++) exits[occupied[i]] = this.scanBlock(occupied[i]);
    for (let i = 0; i < occupied.length; i++) this.joinWebs(occupied[i], exits);
    for (let i = 0; i < all.length; i++) if (all[i].web !== all[i]) enlist(all[i]);
  }

  /** Makes the links on a web's edges, which are not needed while it has one register. */
  linkEdges(web: Segment): void {
    const { layout } = this.gaps;
    const { bottoms } = this;
    for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
      if (each.to === writePoint(layout.ends[each.block] - 1)) bottoms[each.block] = each.id;
    }
    for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
      if (!each.isUnlinkedTop) continue;
      each.isUnlinkedTop = false;
      for (const { from, index, frequency } of layout.incoming[each.block]) {
        if (bottoms[from] === NO_SEGMENT) continue;
        const source = this.all[bottoms[from]];
        this.link(new Link(source, each, source.to, each.from, index, frequency));
      }
    }
    for (let each: Segment | undefined = web; each !== undefined; each = each.nextInWeb) {
      bottoms[each.block] = NO_SEGMENT;
    }
  }

  /**
   * Cuts a segment that has no register, ahead of an instruction. The first or the second part becomes a web of its
   * own, and is returned.
   */
  carve(segment: Segment, position: number, takesFirst: boolean): Segment {
    const point = readPoint(position);
    const part = this.add(segment.value, segment.block, segment.from, segment.to);
    const first = takesFirst ? part : segment;
    const second = takesFirst ? segment : part;
    first.to = point - 1;
    second.from = point;
    segment.isWhole = false;
    const { firstIn, firstOut } = segment;
    segment.firstIn = segment.firstOut = undefined;
    first.firstIn = firstIn;
    for (let link = firstIn; link !== undefined; link = link.nextIn) link.target = first;
    for (let link = firstOut; link !== undefined;) {
      const { nextOut } = link;
      link.source = link.sourcePoint < point ? first : second;
      link.nextOut = link.source.firstOut;
      link.source.firstOut = link;
      link = nextOut;
    }
    this.link(new Link(first, second, point - 1, point, NO_EDGE, this.gaps.layout.fn.frequencies[segment.block]));
    return part;
  }

  private add(value: Register, block: Block, from: number, to: number): Segment {
    const segment = new Segment(this.all.length, value, block, from, to);
    this.all.push(segment);
    return segment;
  }

  private link(link: Link): void {
    const { source, target } = link;
    this.links.push(link);
    if (source.id !== NO_SEGMENT) {
      link.nextOut = source.firstOut;
      source.firstOut = link;
    }
    if (target.id !== NO_SEGMENT) {
      link.nextIn = target.firstIn;
      target.firstIn = link;
    }
  }

  /** Returns the segments that are live out. */
  private scanBlock(block: Block): Segment[] {
    const { gaps, ids } = this;
    const { layout, held, next } = gaps;
    const top = readPoint(layout.starts[block]);
    const bottom = writePoint(layout.ends[block] - 1);
    const exits: Segment[] = [];
    for (let mention = gaps.firstTop[block], end = gaps.endTop[block]; mention < end; mention++) {
      if (held[mention] === 0) {
        ids[mention] = NO_SEGMENT;
        continue;
      }
      const segment = this.add(gaps.value(mention), block, top, top);
      segment.isUnlinkedTop = true;
      ids[mention] = segment.id;
      if (next[mention] === LIVE_OUT) exits.push(segment);
    }
    this.scanInstructions(block, exits);
    for (let i = exits.length - 1; i >= 0; i--) {
      const segment = exits[i];
      segment.to = bottom;
      segment.isWhole = segment.from === top;
    }
    return exits;
  }

  private scanInstructions(block: Block, exits: Segment[]): void {
    const { gaps, ids, all, claims } = this;
    const { layout, held, next, previous, kinds, positions, endAt } = gaps;
    const { fn } = layout;
    for (let mention = gaps.endTop[block], endIn = gaps.endIn[block]; mention < endIn;) {
      const position = positions[mention];
      const read = readPoint(position);
      let hasFolded = false;
      for (const end = endAt[position]; mention < end; mention++) {
        const kind = kinds[mention];
        const closed = previous[mention];
        const from = (kind & (Mention.Reads | Mention.Spans)) !== 0 ? read : read + 1;
        let segment: Segment;
        if (held[closed] === 1) segment = all[ids[closed]];
        else if (claims[mention] === 1) segment = this.add(gaps.value(mention), block, from, from);
        else {
          if (hasFolded || (kind & Mention.Foldable) === 0) this.isIncomplete = true;
          hasFolded = true;
          ids[mention] = NO_SEGMENT;
          continue;
        }
        segment.to = (kind & Mention.Writes) !== 0 ? read + 1 : read;
        ids[mention] = segment.id;
        if (next[mention] === LIVE_OUT && held[mention] === 1) exits.push(segment);
      }
      if (fn.isCopy(layout.instructionAt(position))) this.linkCopy(position, block);
    }
  }

  private linkCopy(position: number, block: Block): void {
    const { gaps, ids } = this;
    const { fn } = gaps.layout;
    const at = gaps.layout.instructionAt(position);
    // An instruction's uses come before its definitions.
    const source = this.segmentOf(fn.registerAt(at, 1), ids[gaps.firstAt[position]]);
    const target = this.segmentOf(fn.registerAt(at, 0), ids[gaps.endAt[position] - 1]);
    if (source === undefined || target === undefined) return;
    this.link(new Link(source, target, readPoint(position), writePoint(position), COPY, fn.frequencies[block]));
  }

  private segmentOf(register: Register, id: number): Segment | undefined {
    if (register < FIRST_VIRTUAL) return physicalSegment(register);
    return id === NO_SEGMENT ? undefined : this.all[id];
  }

  private joinWebs(block: Block, exits: readonly Segment[][]): void {
    const { gaps, tops, all, ids } = this;
    const { values } = gaps;
    const first = gaps.firstTop[block];
    const end = gaps.endTop[block];
    if (first === end) return;
    for (let top = first; top < end; top++) if (ids[top] !== NO_SEGMENT) tops[values[top]] = top;
    const incoming = gaps.layout.incoming[block];
    for (let i = 0; i < incoming.length; i++) {
      const arriving = exits[incoming[i].from];
      for (let j = 0, { length } = arriving; j < length; j++) {
        const segment = arriving[j];
        const top = tops[segment.value];
        // Blocks come in the order of their mentions, so what an earlier one left in `tops` is less than `first`.
        if (top >= first) rootOf(all[ids[top]]).web = rootOf(segment);
      }
    }
  }
}

/** The position of the instruction ahead of which a link's move goes, or after which if it is on an edge. */
export function positionOfMove(link: Link): number {
  return positionOf(link.edge === NO_EDGE ? link.targetPoint : link.sourcePoint);
}
