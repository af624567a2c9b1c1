import { Scratch } from '@spillway/dataflow';
import { type Block, Generic, type Instruction, type MachineFunction, NO_REGISTER, type Register } from '@spillway/mir';
import { LiveRanges } from './live-ranges.js';
import { alternativeToTied, lastOperand } from './tied.js';
import type { Values } from './values.js';
import type { Webs } from './webs.js';

/** A copy on a critical edge may cost a jump as well. */
const CRITICAL_EDGE_WEIGHT = 2;
/** A commutative instruction has two ways to do without its copy, so it lets others choose first. */
const COMMUTATIVE_WEIGHT = 0.25;
/** Weights are sorted into buckets by their logarithm. Those that are extreme share the outermost. */
const BUCKET_COUNT = 256;
const BUCKETS_PER_E_FOLD = 6;
const BUCKET_OF_ONE = 96;
const NO_PAIR = -1;

/** The words of a pair. The `Alternative`, if any, will do in place of the source, and is live along with it. */
// prettier-ignore
enum Pair { Result, Source, Alternative, Next, Stride }

const bucketMemory = new Scratch();
const pairMemory = new Scratch();

/** The pairs of values that need a copy unless they share a register. Of equal weights, the last added goes first. */
export class Affinities {
  private readonly ranges: LiveRanges;
  private readonly buckets: Int32Array = bucketMemory.filled(BUCKET_COUNT, NO_PAIR);
  private readonly pairs: Int32Array;
  private used: number = 0;
  private hottest: number = 0;

  constructor(
    private readonly fn: MachineFunction,
    private readonly values: Values,
    private readonly webs: Webs,
  ) {
    this.ranges = new LiveRanges(fn, values, webs);
    this.pairs = pairMemory.take(fn.operandTotal * Pair.Stride);
    // In this order, a chain of operations grows back from the phi that it feeds, and never has to guess.
    for (let i = 0; i < values.tied.length; i++) this.addTied(values.tied[i]);
    for (let i = 0; i < values.joins.length; i++) this.addPhis(values.joins[i]);
  }

  private addTied(instruction: Instruction): void {
    const { fn } = this;
    const first = fn.firstOperand(instruction);
    const last = lastOperand(fn, instruction);
    const result = fn.register(first);
    const tied = fn.register(last);
    const alternative = alternativeToTied(fn, instruction, tied);
    const weight = fn.frequencies[fn.blockOf(instruction)];
    this.add(result, tied, alternative, bucketOf(alternative === NO_REGISTER ? weight : weight * COMMUTATIVE_WEIGHT));
    // The copy into the result comes first, so the result cannot share a register with an operand that is not tied.
    for (let operand = first; ++operand < last;) {
      const register = fn.register(operand);
      if (register !== tied && register !== alternative && !fn.isDef(operand)) this.values.prolong(operand);
    }
  }

  private addPhis(join: Block): void {
    const { fn } = this;
    const predecessors = fn.predecessors[join];
    // Placing the copies asks where each result is live, whether or not it has a partner.
    for (let phi = fn.first(join); fn.opcode(phi) === Generic.Phi; phi = fn.next(phi)) {
      const result = fn.registerAt(phi, 0);
      if (!this.values.isSingle(result))
        throw new Error(`${fn.name} is not in SSA form: a phi's result is defined again`);
      this.ranges.find(result);
    }
    for (let i = 0; i < predecessors.length; i++) {
      const from = predecessors[i];
      const shares = fn.probabilities[from];
      const share = shares.length > 1 ? CRITICAL_EDGE_WEIGHT * shares[fn.successorIndex(from, join)] : 1;
      const bucket = bucketOf(fn.frequencies[from] * share);
      for (let phi = fn.first(join); fn.opcode(phi) === Generic.Phi; phi = fn.next(phi)) {
        this.add(fn.registerAt(phi, 0), fn.registerAt(phi, i + 1), NO_REGISTER, bucket);
      }
    }
  }

  private add(result: Register, source: Register, alternative: Register, bucket: number): void {
    const { pairs, used } = this;
    pairs[used + Pair.Result] = result;
    pairs[used + Pair.Source] = source;
    pairs[used + Pair.Alternative] = alternative;
    pairs[used + Pair.Next] = this.buckets[bucket];
    this.buckets[bucket] = used;
    this.used += Pair.Stride;
    if (bucket > this.hottest) this.hottest = bucket;
  }

  /** Merges the two sides of each pair where they do not interfere, the hottest first. */
  coalesce(): void {
    const { pairs } = this;
    for (let bucket = this.hottest, left = this.used; left > 0; bucket--) {
      for (let pair = this.buckets[bucket]; pair !== NO_PAIR; pair = pairs[pair + Pair.Next]) {
        const result = pairs[pair + Pair.Result] as Register;
        if (!this.tryMerge(result, pairs[pair + Pair.Source] as Register)) {
          this.tryMerge(result, pairs[pair + Pair.Alternative] as Register);
        }
        left -= Pair.Stride;
      }
    }
  }

  private tryMerge(result: Register, source: Register): boolean {
    const { values, ranges } = this;
    if (!this.fn.areOfOneKind(result, source) || !values.isCopied(source) || !values.isSingle(result)) return false;
    ranges.find(result);
    ranges.find(source);
    return this.webs.tryMerge(result, source);
  }
}

function bucketOf(weight: number): number {
  const bucket = BUCKET_OF_ONE + BUCKETS_PER_E_FOLD * Math.log(weight);
  return bucket >= BUCKET_COUNT ? BUCKET_COUNT - 1 : bucket > 0 ? bucket | 0 : 0;
}
