/**
 * Branch relaxation. A function is first encoded without its jumps and its padding, whose sizes depend on one another.
 * Each is a gap in that packed code. Jumps start short and only grow, until all reach; then the gaps are opened.
 */
import type { ByteBuffer } from './byte-buffer.js';

/** A gap's kind is a jump's `Condition`, or one of these. */
export const ALWAYS = 16;
export const PADDING = 17;

const SHORT = 2;
/** A chain of jumps can each push the next out of reach, a round for each. After so many rounds we stop being exact. */
const EXACT_ROUNDS = 8;

/** The recommended no-operations of one to eight bytes. */
const NOPS = [
  [0x90],
  [0x66, 0x90],
  [0x0f, 0x1f, 0],
  [0x0f, 0x1f, 0x40, 0],
  [0x0f, 0x1f, 0x44, 0, 0],
  [0x66, 0x0f, 0x1f, 0x44, 0, 0],
  [0x0f, 0x1f, 0x80, 0, 0, 0, 0],
  [0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
];

/** Fills a range with as few instructions as do nothing. */
export function fillWithNops(bytes: Uint8Array, start: number, end: number): void {
  for (let at = start; at < end;) {
    const nop = NOPS[Math.min(end - at, NOPS.length) - 1];
    for (let index = 0; index < nop.length; index++) bytes[at++] = nop[index];
  }
}

function nearSize(kind: number): number {
  return kind === ALWAYS ? 5 : 6;
}

/** The gaps of one function, in order. A point in its code is a packed offset and the number of gaps ahead of it. */
export class Gaps {
  count: number = 0;
  private readonly offsets: number[] = [];
  private readonly kinds: number[] = [];
  /** A jump's block, or the boundary to pad to. */
  private readonly targets: number[] = [];
  private readonly sizes: number[] = [];
  /** The bytes of the first so many gaps. */
  private readonly totals: number[] = [0];
  private blockOffsets: Int32Array = new Int32Array(0);
  private blockGaps: Int32Array = new Int32Array(0);

  reset(blockCount: number): void {
    this.count = 0;
    if (this.blockGaps.length < blockCount) {
      this.blockOffsets = new Int32Array(2 * blockCount);
      this.blockGaps = new Int32Array(2 * blockCount);
    }
    this.blockGaps.fill(-1, 0, blockCount);
  }

  add(offset: number, kind: number, target: number): void {
    const gap = this.count++;
    this.offsets[gap] = offset;
    this.kinds[gap] = kind;
    this.targets[gap] = target;
    this.sizes[gap] = SHORT;
  }

  startBlock(block: number, offset: number): void {
    this.blockOffsets[block] = offset;
    this.blockGaps[block] = this.count;
  }

  /** How far a point with so many gaps ahead of it moves when they open. */
  growth(gapsAhead: number): number {
    return this.totals[gapsAhead];
  }

  blockOffset(block: number): number {
    const gapsAhead = this.blockGaps[block];
    if (!(gapsAhead >= 0)) throw new Error(`block ${block} is jumped to, but is not in the layout`);
    return this.blockOffsets[block] + this.totals[gapsAhead];
  }

  /** Settles the size of every gap. */
  relax(): void {
    for (let round = 1; ; round++) {
      // A jump that reaches when every gap is at its widest will reach whatever happens.
      if (round === EXACT_ROUNDS) this.measureWidest();
      else this.measure();
      if (!this.lengthen() && round !== EXACT_ROUNDS) return;
    }
  }

  private measure(): void {
    const { offsets, kinds, targets, sizes, totals } = this;
    let total = 0;
    for (let gap = 0; gap < this.count; gap++) {
      if (kinds[gap] === PADDING) sizes[gap] = (0 - offsets[gap] - total) & (targets[gap] - 1);
      totals[gap + 1] = total += sizes[gap];
    }
  }

  private measureWidest(): void {
    const { kinds, targets, totals } = this;
    for (let gap = 0; gap < this.count; gap++) {
      totals[gap + 1] = totals[gap] + (kinds[gap] === PADDING ? targets[gap] - 1 : nearSize(kinds[gap]));
    }
  }

  private distance(gap: number): number {
    return this.blockOffset(this.targets[gap]) - this.offsets[gap] - this.totals[gap + 1];
  }

  private lengthen(): boolean {
    const { kinds, sizes } = this;
    let changed = false;
    for (let gap = 0; gap < this.count; gap++) {
      if (kinds[gap] === PADDING || sizes[gap] !== SHORT) continue;
      const distance = this.distance(gap);
      if (distance >= -128 && distance <= 127) continue;
      sizes[gap] = nearSize(kinds[gap]);
      changed = true;
    }
    return changed;
  }

  /** Spreads out the packed code that runs from `start` to the end of `out`, and fills the gaps. */
  open(out: ByteBuffer, start: number): void {
    let end = out.length;
    out.zeros(this.totals[this.count]);
    const { bytes } = out;
    for (let gap = this.count - 1; gap >= 0; gap--) {
      const packed = start + this.offsets[gap];
      if (end > packed) bytes.copyWithin(packed + this.totals[gap + 1], packed, end);
      end = packed;
      this.fill(out, gap, packed + this.totals[gap]);
    }
  }

  private fill(out: ByteBuffer, gap: number, at: number): void {
    const { bytes } = out;
    const kind = this.kinds[gap];
    const size = this.sizes[gap];
    if (kind === PADDING) fillWithNops(bytes, at, at + size);
    else if (size === SHORT) {
      bytes[at] = kind === ALWAYS ? 0xeb : 0x70 + kind;
      bytes[at + 1] = this.distance(gap);
    } else {
      bytes[at] = kind === ALWAYS ? 0xe9 : 0x0f;
      bytes[at + 1] = 0x80 + kind;
      out.set32(at + size - 4, this.distance(gap));
    }
  }
}
