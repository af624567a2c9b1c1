import { blockFrequencies, estimateProbabilities, LoopForest, type EdgeProbabilities, type Graph } from '@spillway/cfg';
import {
  Attribute,
  branchHints,
  controlFlowGraph,
  Flag,
  NO_BLOCK,
  NO_VALUE,
  Op,
  type Block,
  type IrFunction,
  type Value,
} from '@spillway/ir';
import { sinkIncrements } from '../prepare/increments.js';
import { splitScales } from '../prepare/scales.js';

const FACTS_PER_VALUE = 5;
let facts = new Int32Array(0);

/** What selection knows of a function before it starts. Surveys share their storage: only the latest is good. */
export class Survey {
  readonly graph: Graph<Block>;
  readonly order: readonly Block[];
  readonly loops: LoopForest<Block>;
  readonly probabilities: EdgeProbabilities;
  readonly frequencies: Float64Array;
  readonly calls: Value[] = [];
  instructionCount: number = 0;
  /** It calls something like `setjmp`, so its frame must outlast every call. */
  returnsTwice: boolean = false;
  /** Something, such as a `Freeze`, needs an undefined value to be the same at each use. */
  freezes: boolean = false;
  /** How often each loop calls something. */
  private readonly callFrequencies: number[] = [];
  private readonly preheaders: Block[] = [];
  /** By value. */
  private readonly useCounts: Int32Array;
  private readonly addressUseCounts: Int32Array;
  private readonly epochs: Int32Array;
  private readonly homes: Int32Array;
  private readonly cleanNotes: Int32Array;

  constructor(private readonly fn: IrFunction) {
    this.graph = controlFlowGraph(fn);
    this.loops = new LoopForest(this.graph);
    this.order = this.loops.order;
    this.probabilities = estimateProbabilities(this.graph, this.loops, branchHints(fn));
    this.frequencies = blockFrequencies(this.graph, this.probabilities, this.loops);
    for (let loop = 0; loop < this.loops.count; loop++) {
      sinkIncrements(fn, this.loops.header(loop));
      this.callFrequencies.push(0);
      this.preheaders.push(this.findPreheader(loop));
    }
    splitScales(fn, this.order);

    const count = fn.valueCount;
    if (facts.length < FACTS_PER_VALUE * count) facts = new Int32Array(2 * FACTS_PER_VALUE * count);
    else facts.fill(0, 0, FACTS_PER_VALUE * count);
    this.useCounts = facts.subarray(0, count);
    this.addressUseCounts = facts.subarray(count, 2 * count);
    this.epochs = facts.subarray(2 * count, 3 * count);
    this.homes = facts.subarray(3 * count, 4 * count);
    this.cleanNotes = facts.subarray(4 * count, 5 * count);
    let epoch = 0;
    for (let index = 0; index < this.order.length; index++) epoch = this.scan(this.order[index], epoch + 1);
  }

  /** How many operands name an instruction or parameter. */
  uses(value: Value): number {
    return this.useCounts[value];
  }

  /** Whether a pointer serves only to load, to store, or to make other pointers. */
  isOnlyAddress(value: Value): boolean {
    return this.addressUseCounts[value] === this.uses(value);
  }

  /** Two instructions have one epoch if they are in one block with no write to memory between them. */
  epoch(value: Value): number {
    return this.epochs[value];
  }

  /** The virtual register of an instruction or parameter, the slot of a static alloca plus one, or 0 for none yet. */
  home(value: Value): number {
    return this.homes[value];
  }

  setHome(value: Value, home: number): void {
    this.homes[value] = home;
  }

  /** A note on whether a phi's upper bits are zero: 1 if so, -1 if not, 0 if nobody has asked. */
  cleanNote(phi: Value): number {
    return this.cleanNotes[phi];
  }

  setCleanNote(phi: Value, note: number): void {
    this.cleanNotes[phi] = note;
  }

  /**
   * The block ahead of the loops around `block` in which a constant that it needs is best made, or `NO_BLOCK`.
   * A loop that often calls would have to keep the constant in one of the few registers that survive a call.
   */
  hoistingTarget(block: Block): Block {
    const { loops, frequencies } = this;
    let target = NO_BLOCK;
    let best = frequencies[block] / 1.5;
    for (let loop = loops.loopOf(block); loop >= 0; loop = loops.parent(loop)) {
      if (2 * this.callFrequencies[loop] > frequencies[block]) break;
      const preheader = this.preheaders[loop];
      if (preheader === NO_BLOCK || frequencies[preheader] >= best) continue;
      target = preheader;
      best = frequencies[preheader];
      // Outside a loop that is hot enough, a longer life costs more than making the constant again.
      if (frequencies[block] > 8 * best) break;
    }
    return target;
  }

  private findPreheader(loop: number): Block {
    const { loops } = this;
    if (loops.isIrreducible(loop)) return NO_BLOCK;
    const entries = this.graph.predecessors[loops.header(loop)].filter((block) => !loops.contains(loop, block));
    return entries.length === 1 ? entries[0] : NO_BLOCK;
  }

  private scan(block: Block, firstEpoch: number): number {
    const { fn, useCounts, addressUseCounts, epochs } = this;
    let epoch = firstEpoch;
    let calls = 0;
    let count = 0;
    for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
      count++;
      const op = fn.op(value);
      epochs[value] = epoch;
      fn.countOperands(value, useCounts);
      if (op === Op.Freeze) this.freezes = true;
      if (op < Op.PtrAdd) continue;
      if (op === Op.Load || op === Op.Store || op === Op.PtrAdd) addressUseCounts[fn.operand(value, 0)]++;
      if (op < Op.Load || (op === Op.Load && !fn.has(value, Flag.Volatile | Flag.Atomic))) continue;
      if (op < Op.Jump) epoch++;
      if (op === Op.Call) {
        this.calls.push(value);
        calls++;
        const attributes = fn.callAttributes(value);
        // It writes over the function's own arguments before it has read all that it passes.
        if (attributes & Attribute.MustTail) epochs[value] = epoch;
        if (!(attributes & Attribute.ReturnsTwice)) continue;
        this.returnsTwice = true;
        // No constant may be kept round a loop that `longjmp` can come back into: its slot may be another's by then.
        calls = Infinity;
      }
    }
    this.instructionCount += count;
    for (let loop = calls > 0 ? this.loops.loopOf(block) : -1; loop >= 0; loop = this.loops.parent(loop)) {
      this.callFrequencies[loop] += calls === Infinity ? calls : calls * this.frequencies[block];
    }
    return epoch;
  }
}
