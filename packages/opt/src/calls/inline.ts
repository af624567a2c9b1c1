import { blockFrequencies, estimateProbabilities } from '@spillway/cfg';
import {
  Attribute,
  branchHints,
  NO_VALUE,
  Op,
  type Block,
  type IrFunction,
  type Module,
  type Value,
} from '@spillway/ir';
import { callMatches, hasFinalMeaning, type LinkingOptions } from '../analysis/definitions.js';
import { flowOf, type Flow } from '../analysis/flow.js';
import { Replacements } from '../edit/replacements.js';
import { CallGraph } from './call-graph.js';
import { inlineCall } from './inline-call.js';
import { Summary } from './inline-cost.js';

/** How many instructions a caller may grow by for one call, by what is known of the call. */
const ALLOWED_GROWTH = { cold: 0, ordinary: 20, hinted: 60, inLoop: 70, hot: 200, onlyCall: 2000 };
/** A caller this large takes in only what makes it no larger. */
const MAX_CALLER_SIZE = 10_000;
/** Locals of inlined functions do not share places, so each adds to the frame. Under recursion, that adds up. */
const MAX_FRAME_GROWTH = { ordinary: 4096, recursive: 256 };
/** In a profile, a call is hot if it ran at least this fraction as often as the most entered function. */
const HOT_FRACTION = 1 / 500;

/** Inlines the calls that are worth it throughout a module, callees first. */
export function inlineFunctions(module: Module, options: LinkingOptions = {}): boolean {
  const inliner = new Inliner(module, options);
  return inliner.graph.bottomUp.filter((fn) => inliner.inlineInto(fn)).length > 0;
}

/** Inlines into one function at a time, so that each can be simplified before its own callers measure it. */
export class Inliner {
  readonly graph: CallGraph;
  private readonly ranks: Map<IrFunction, number>;
  private readonly summaries = new Map<IrFunction, Summary>();
  private readonly hotCount: number;

  constructor(
    module: Module,
    private readonly options: LinkingOptions,
    /** Inline only what is marked `AlwaysInline` or makes the caller no larger. */
    private readonly isFrugal: boolean = false,
  ) {
    this.graph = new CallGraph(module);
    this.ranks = new Map(this.graph.bottomUp.map((fn, rank) => [fn, rank]));
    const mostEntries = this.graph.bottomUp.reduce((most, fn) => Math.max(most, fn.entryCount), 0);
    this.hotCount = Math.max(100, mostEntries * HOT_FRACTION);
  }

  /** Go through `graph.bottomUp` in order. The calls that inlining brings in were judged in their own function. */
  inlineInto(fn: IrFunction): boolean {
    const calls = this.findCandidates(fn);
    const chosen = calls.length > 0 ? this.choose(fn, calls) : calls;
    if (chosen.length === 0) return false;
    const replacements = new Replacements(fn);
    // Backwards, so that splitting a block at a call moves only what lies before the next call.
    for (const call of chosen.toReversed()) {
      const callee = this.calleeOf(fn, call);
      if (callee !== undefined) inlineCall(fn, call, callee, this.summaryOf(callee).order, replacements);
    }
    replacements.apply();
    flowOf(fn);
    return true;
  }

  private calleeOf(fn: IrFunction, call: Value): IrFunction | undefined {
    return fn.callee(call)?.body;
  }

  private summaryOf(fn: IrFunction): Summary {
    let summary = this.summaries.get(fn);
    if (summary === undefined) this.summaries.set(fn, (summary = new Summary(fn)));
    return summary;
  }

  private findCandidates(fn: IrFunction): Value[] {
    const { order } = flowOf(fn);
    const calls: Value[] = [];
    for (let position = 0; position < order.length; position++) {
      for (let each = fn.first(order[position]); each !== NO_VALUE; each = fn.next(each)) {
        if (fn.op(each) === Op.Call && this.mayInline(fn, each)) calls.push(each);
      }
    }
    return calls;
  }

  private mayInline(fn: IrFunction, call: Value): boolean {
    const callee = this.calleeOf(fn, call);
    if (callee === undefined || (this.ranks.get(callee) ?? Infinity) >= (this.ranks.get(fn) ?? 0)) return false;
    if (fn.callAttributes(call) & (Attribute.NoInline | Attribute.ReturnsTwice | Attribute.MustTail)) return false;
    return hasFinalMeaning(callee.symbol, this.options) && callMatches(fn, call, callee);
  }

  private choose(fn: IrFunction, calls: readonly Value[]): Value[] {
    const flow = flowOf(fn);
    const counts = fn.entryCount > 0 ? blockCounts(flow) : undefined;
    let size = fn.valueCount / 2;
    let frameLeft = this.graph.isRecursive(fn.symbol) ? MAX_FRAME_GROWTH.recursive : MAX_FRAME_GROWTH.ordinary;
    return calls.filter((call) => {
      const callee = this.calleeOf(fn, call);
      const summary = callee && this.summaryOf(callee);
      if (callee === undefined || !summary?.canInline) return false;
      const growth = summary.growthAt(fn, call);
      const count = counts?.[fn.blockOf(call)] ?? (fn.entryCount === 0 ? 0 : undefined);
      if (!(fn.callAttributes(call) & Attribute.AlwaysInline) || size > 100 * MAX_CALLER_SIZE) {
        const allowed = this.isFrugal || size > MAX_CALLER_SIZE ? 0 : this.allowedGrowth(flow, call, callee, count);
        if (growth > allowed || summary.frameBytes > frameLeft) return false;
      }
      size += growth;
      frameLeft = Math.max(0, frameLeft - summary.frameBytes);
      this.graph.noteInlined(callee.symbol);
      if (count !== undefined && callee.entryCount > 0)
        callee.entryCount = Math.max(1, callee.entryCount - Math.round(count));
      return true;
    });
  }

  /** `count` is how often the call ran in a profile. */
  private allowedGrowth(flow: Flow, call: Value, callee: IrFunction, count: number | undefined): number {
    const { fn } = flow;
    const block = fn.blockOf(call);
    const attributes = fn.callAttributes(call);
    const isCold = attributes & (Attribute.Cold | Attribute.NoReturn) || fn.op(fn.last(block)) === Op.Unreachable;
    if (count === undefined ? isCold : count < 0.5) return ALLOWED_GROWTH.cold;
    if (this.graph.isUsedOnce(callee.symbol)) return ALLOWED_GROWTH.onlyCall;
    if (count !== undefined) return count >= this.hotCount ? ALLOWED_GROWTH.hot : ALLOWED_GROWTH.ordinary;
    if (flow.hasLoops && flow.loops.depth(block) > 0) return ALLOWED_GROWTH.inLoop;
    return attributes & Attribute.InlineHint ? ALLOWED_GROWTH.hinted : ALLOWED_GROWTH.ordinary;
  }
}

/** How often each block ran, by the profile. */
function blockCounts(flow: Flow): number[] {
  const probabilities = estimateProbabilities<Block>(flow, flow.loops, branchHints(flow.fn));
  return Array.from(blockFrequencies(flow, probabilities, flow.loops), (frequency) => frequency * flow.fn.entryCount);
}
