/** A switch becomes a search tree, balanced by probability, over clusters of its cases. */
import type { Value } from '@spillway/ir';
import { Anchor, NO_REGISTER, Trait, type Block, type Register } from '@spillway/mir';
import { Condition, Operation, Width } from '@spillway/x64';
import { EXHAUSTIVE } from '../prepare/terminators.js';
import { zeroExtendedTo32 } from './bits.js';
import { loadInteger } from './constants.js';
import { Address, workingWidth } from './emitter.js';
import { isClean } from './extension.js';
import type { Selection } from './selection.js';
import { clusterRanges, type Cluster, type Range } from './switch-clusters.js';

/** Up to this many clusters are tested one after another. */
const CHAIN_LIMIT = 3;
/** A case at least this likely is tested ahead of all the rest. */
const DOMINANT = 0.66;

function rangesOf(s: Selection, terminator: Value, exhaustive: boolean): Range[] {
  const { ir } = s;
  const targets = ir.successors[s.irBlock];
  const probabilities = s.survey.probabilities[s.irBlock];
  const { bits } = ir.type(ir.operand(terminator, 0));
  const cases: Range[] = [];
  for (let index = 1; index < targets.length; index++) {
    if (targets[index] === targets[0] && !exhaustive) continue;
    const constant = ir.operand(terminator, index);
    const halves = ir.isSmallConstant(constant) ? undefined : ([ir.low(constant), ir.high(constant)] as const);
    // A narrow key is compared zero-extended.
    const key = halves
      ? halves[1] * 2 ** 32 + (halves[0] >>> 0)
      : bits < 32
        ? ir.low(constant) & ((1 << bits) - 1)
        : ir.low(constant);
    cases.push({
      low: key,
      high: key,
      target: s.heads[targets[index]],
      probability: probabilities[index] + 1e-9,
      halves,
    });
  }
  cases.sort((a, b) =>
    a.halves && b.halves ? a.halves[1] - b.halves[1] || (a.halves[0] >>> 0) - (b.halves[0] >>> 0) : a.low - b.low,
  );
  const ranges: Range[] = [];
  for (const each of cases) {
    const last = ranges.at(-1);
    if (last?.target !== each.target || last.high + 1 !== each.low || last.halves || each.halves) ranges.push(each);
    else {
      last.high = each.high;
      last.probability += each.probability;
    }
  }
  return ranges;
}

function massOf(clusters: readonly Cluster[]): number {
  return clusters.reduce((sum, cluster) => sum + cluster.probability, 0);
}

class SwitchLowering {
  private readonly key: Register;
  private readonly width: Width;
  /** Whether the key's register can index a table as it is. */
  private readonly keyIsClean: boolean;
  private readonly otherwise: Block;

  constructor(
    private readonly s: Selection,
    key: Value,
    /** No key misses every case. */
    private readonly exhaustive: boolean,
  ) {
    this.key = zeroExtendedTo32(s, key);
    this.width = workingWidth(s.ir.type(key));
    this.keyIsClean = s.ir.type(key).bits !== 32 || isClean(s, key);
    this.otherwise = s.heads[s.ir.successors[s.irBlock][0]];
  }

  /** Ends the current block with a search of `clusters`; `missed` is the probability of matching none. */
  search(clusters: readonly Cluster[], missed: number): void {
    if (clusters.length <= CHAIN_LIMIT) return this.chain(clusters, missed);
    const { s } = this;
    const total = massOf(clusters);
    // Each side takes at least an eighth of the clusters, which bounds the depth however skewed the weights are.
    const margin = Math.ceil(clusters.length / 8);
    let pivot = 0;
    let below = 0;
    while (pivot < margin || (pivot < clusters.length - margin && 2 * below + clusters[pivot].probability < total)) {
      below += clusters[pivot++].probability;
    }
    const probability = (below + missed / 2) / (total + missed);
    const [lower, upper] = [this.addBlock(probability), this.addBlock(1 - probability)];
    this.compare(clusters[pivot].ranges[0]);
    s.branch(Condition.L, lower, upper, probability);
    s.atEnd(lower);
    this.search(clusters.slice(0, pivot), missed / 2);
    s.atEnd(upper);
    this.search(clusters.slice(pivot), missed / 2);
  }

  /** Tests for one range, and goes on in a new block. */
  peel(range: Range, probability: number): void {
    const rest = this.addBlock(1 - probability);
    this.s.branch(this.testRange(range), range.target, rest, probability);
    this.s.atEnd(rest);
  }

  private chain(clusters: readonly Cluster[], missed: number): void {
    const { s } = this;
    if (clusters.length === 0) return s.jump(this.otherwise);
    let remaining = massOf(clusters) + missed;
    clusters
      .toSorted((a, b) => b.probability - a.probability)
      .forEach((cluster, index) => {
        const last = index === clusters.length - 1;
        const probability = Math.min(cluster.probability / remaining, 1);
        remaining -= cluster.probability;
        const next = last ? this.otherwise : this.addBlock(1 - probability);
        const certain = last && this.exhaustive;
        const [range] = cluster.ranges;
        if (cluster.kind !== 'range') this.dispatch(cluster, certain ? undefined : next, probability);
        else if (certain) s.jump(range.target);
        else s.branch(this.testRange(range), range.target, next, probability);
        if (!last) s.atEnd(next);
      });
  }

  private addBlock(share: number): Block {
    return this.s.addBlock(this.s.mir.frequencies[this.s.block] * share);
  }

  private compare({ low, halves }: Range): void {
    const { s } = this;
    if (halves) s.emit(Operation.Cmp, this.width, this.key, loadInteger(s, s.general(), ...halves));
    else s.emit(Operation.Cmp, this.width, this.key, NO_REGISTER, low);
  }

  private testRange(range: Range): Condition {
    if (range.low === range.high) {
      this.compare(range);
      return Condition.E;
    }
    this.s.emit(Operation.Cmp, this.width, this.distanceFrom(range.low), NO_REGISTER, range.high - range.low);
    return Condition.BE;
  }

  /** `key - low`, with zeros above it. */
  private distanceFrom(low: number): Register {
    const { s } = this;
    if (low === 0 && this.keyIsClean) return this.key;
    const distance = s.general();
    if (low === 0) s.emit(Operation.Mov, Width.W32, distance, this.key);
    else s.emitTied(Operation.Sub, this.width, distance, this.key, NO_REGISTER, low);
    return distance;
  }

  /** A table or a set of bits. Keys outside its span go to `outside`, if there can be any. */
  private dispatch(cluster: Cluster, outside: Block | undefined, probability: number): void {
    const { s } = this;
    // Starting at zero saves the subtraction. In the last test of a chain, any key below the span is a miss anyway.
    const roomForZero = cluster.low > 0 && (cluster.kind === 'bits' ? cluster.high < 64 : cluster.low < 8);
    const low = roomForZero && (outside ?? this.otherwise) === this.otherwise ? 0 : cluster.low;
    const index = this.distanceFrom(low);
    if (outside !== undefined) {
      const inside = this.addBlock(probability);
      s.emit(Operation.Cmp, this.width, index, NO_REGISTER, cluster.high - low);
      s.branch(Condition.BE, inside, outside, probability);
      s.atEnd(inside);
    }
    if (cluster.kind === 'table') this.jumpThroughTable(cluster, low, index);
    else this.testBits(cluster, low, index);
  }

  private jumpThroughTable(cluster: Cluster, low: number, index: Register): void {
    const { s } = this;
    const { mir, block } = s;
    const positions = new Map<Block, number>();
    const positionOf = (target: Block, probability: number): number => {
      if (!positions.has(target)) {
        positions.set(target, positions.size);
        mir.addEdge(block, target, 0);
      }
      const position = positions.get(target) ?? 0;
      mir.probabilities[block][position] += probability / cluster.probability;
      return position;
    };
    const entries: number[] = [];
    for (const range of cluster.ranges) {
      while (entries.length < range.low - low)
        entries.push(positionOf(this.exhaustive ? range.target : this.otherwise, 0));
      const position = positionOf(range.target, range.probability);
      while (entries.length <= range.high - low) entries.push(position);
    }
    const [table, distance, target] = [s.general(), s.general(), s.general()];
    const address = new Address(Anchor.JumpTable, mir.jumpTables.push({ block, entries }) - 1);
    s.mark(s.emit(Operation.Lea, Width.W64, table, address), Trait.Rematerializable);
    s.emit(Operation.Movsx32, Width.W64, distance, Address.indexed(table, index, 4));
    s.emitTied(Operation.Add, Width.W64, target, distance, table);
    s.mark(s.emit(Operation.Jmp, Width.W64, target), Trait.Terminator);
  }

  private testBits(cluster: Cluster, low: number, index: Register): void {
    const { s } = this;
    const sets = new Map<Block, { halves: [number, number]; probability: number }>();
    for (const range of cluster.ranges) {
      const set = sets.get(range.target) ?? { halves: [0, 0], probability: 0 };
      sets.set(range.target, set);
      set.probability += range.probability;
      for (let bit = range.low - low; bit <= range.high - low; bit++) set.halves[bit >> 5] |= 1 << bit;
    }
    // Some of the keys in the span match no case.
    let remaining = cluster.probability * 1.25;
    [...sets].forEach(([target, { halves, probability }], position) => {
      const last = position === sets.size - 1;
      if (last && this.exhaustive) return s.jump(target);
      const next = last ? this.otherwise : this.addBlock(1 - probability / remaining);
      s.emit(Operation.Bt, Width.W64, loadInteger(s, s.general(), ...halves), index);
      s.branch(Condition.B, target, next, probability / remaining);
      remaining -= probability;
      if (!last) s.atEnd(next);
    });
  }
}

export function selectSwitch(s: Selection, terminator: Value): void {
  const exhaustive = s.ir.has(terminator, EXHAUSTIVE);
  const ranges = rangesOf(s, terminator, exhaustive);
  const matched = ranges.reduce((sum, range) => sum + range.probability, 0);
  const lowering = new SwitchLowering(s, s.ir.operand(terminator, 0), exhaustive);
  const dominant = ranges.length > CHAIN_LIMIT ? ranges.findIndex((range) => range.probability >= DOMINANT) : -1;
  if (dominant >= 0) lowering.peel(ranges[dominant], Math.min(ranges.splice(dominant, 1)[0].probability, 1));
  lowering.search(clusterRanges(ranges), exhaustive ? 0 : Math.max(1 - matched, 1e-9));
}
