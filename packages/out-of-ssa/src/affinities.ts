import { Scratch } from '@spillway/dataflow';
import { type Block, Generic, type MachineFunction, type Register } from '@spillway/mir';
import { alternativeToTied, areAlike, lastOperand } from './tied.js';
import type { Values } from './values.js';
import type { Webs } from './webs.js';

/** A copy on a critical edge may cost a jump as well. */
const CRITICAL_EDGE_WEIGHT = 2;
/** A commutative instruction has two ways to do without its copy, so it lets others choose first. */
const COMMUTATIVE_WEIGHT = 0.25;
/** A sort key is a rank by weight times this, plus the affinity's index. */
const RANK_UNIT = 2 ** 30;
const RANKS_PER_E_FOLD = 8;
const MAX_WEIGHT = 1e40;

const relatedMemory = new Scratch();

/** The pairs of values that need a copy unless they share a register. */
export class Affinities {
  /** By register: 1 if it is in some pair, or is the result of a phi. */
  readonly related: Int32Array;
  private readonly pairs: Register[] = [];
  private readonly keys: number[] = [];

  constructor(
    private readonly fn: MachineFunction,
    private readonly values: Values,
  ) {
    this.related = relatedMemory.filled(fn.registerCount, 0);
    for (let i = 0; i < values.joins.length; i++) this.addPhis(values.joins[i]);
    // Last to first: a chain of operations then grows back from the phi that it feeds, and never has to guess.
    for (let i = values.tied.length - 1; i >= 0; i--) {
      const instruction = values.tied[i];
      const result = fn.registerAt(instruction, 0);
      const alternative = alternativeToTied(fn, instruction);
      const rank = rankOf(fn.frequencies[fn.blockOf(instruction)] * (alternative < 0 ? 1 : COMMUTATIVE_WEIGHT));
      this.add(result, fn.register(lastOperand(fn, instruction)), rank);
      this.add(result, alternative, rank);
    }
  }

  private addPhis(join: Block): void {
    const { fn } = this;
    const predecessors = fn.predecessors[join];
    for (let i = 0; i < predecessors.length; i++) {
      const from = predecessors[i];
      const successors = fn.successors[from];
      const share = successors.length > 1 ? CRITICAL_EDGE_WEIGHT * fn.probabilities[from][successors.indexOf(join)] : 1;
      const rank = rankOf(fn.frequencies[from] * share);
      for (let phi = fn.first(join); fn.opcode(phi) === Generic.Phi; phi = fn.next(phi)) {
        this.related[fn.registerAt(phi, 0)] = 1;
        this.add(fn.registerAt(phi, 0), fn.registerAt(phi, i + 1), rank);
      }
    }
  }

  private add(result: Register, source: Register, rank: number): void {
    if (!areAlike(this.fn, result, source) || this.values.isRemade(source)) return;
    this.related[result] = this.related[source] = 1;
    this.keys.push(rank * RANK_UNIT + this.pairs.length);
    this.pairs.push(result, source);
  }

  /** Merges the two sides of each pair where they do not interfere, the hottest first. */
  coalesce(webs: Webs): void {
    const keys = new Float64Array(this.keys).sort();
    for (let i = 0; i < keys.length; i++) {
      const pair = (keys[i] % RANK_UNIT) | 0;
      webs.tryMerge(this.pairs[pair], this.pairs[pair + 1]);
    }
  }
}

/** The hotter, the lower; never negative. */
function rankOf(weight: number): number {
  return Math.round(RANKS_PER_E_FOLD * Math.log(MAX_WEIGHT / Math.min(weight + 1 / MAX_WEIGHT, MAX_WEIGHT)));
}
