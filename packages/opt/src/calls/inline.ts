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

/** Besides its instructions, a copy brings a few constants and jumps. */
const SPARE_VALUES = 8;

/** A call that could be inlined, and its callee. */
interface Candidate {
  readonly call: Value;
  readonly summary: Summary;
}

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
  private readonly orders = new Map<IrFunction, readonly Block[]>();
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
    const flow = flowOf(fn);
    const chosen = this.choose(flow, this.findCandidates(flow));
    if (chosen.length === 0) return false;
    fn.reserve(chosen.reduce((sum, { summary }) => sum + summary.instructionCount + SPARE_VALUES, 0));
    const replacements = new Replacements(fn);
    // Backwards, so that splitting a block at a call moves only what lies before the next call.
    for (let index = chosen.length - 1; index >= 0; index--) {
      inlineCall(fn, chosen[index].call, chosen[index].summary, replacements);
    }
    replacements.apply();
    flowOf(fn);
    return true;
  }

  /** Says that a function will not change before its callers have had their turn. Optional: it saves finding its blocks again. */
  noteFinished(fn: IrFunction): void {
    this.orders.set(fn, flowOf(fn).order);
  }

  private summaryOf(fn: IrFunction): Summary {
    let summary = this.summaries.get(fn);
    if (summary === undefined)
      this.summaries.set(fn, (summary = new Summary(fn, this.orders.get(fn) ?? flowOf(fn).order)));
    return summary;
  }

  private findCandidates({ fn, order }: Flow): Candidate[] {
    const candidates: Candidate[] = [];
    const rank = this.ranks.get(fn) ?? 0;
    for (let position = 0; position < order.length; position++) {
      for (let call = fn.first(order[position]); call !== NO_VALUE; call = fn.next(call)) {
        if (fn.op(call) !== Op.Call) continue;
        const callee = fn.callee(call)?.body;
        if (callee === undefined || (this.ranks.get(callee) ?? rank) >= rank || !this.mayInline(fn, call, callee))
          continue;
        const summary = this.summaryOf(callee);
        if (summary.canInline) candidates.push({ call, summary });
      }
    }
    return candidates;
  }

  private mayInline(fn: IrFunction, call: Value, callee: IrFunction): boolean {
    if (fn.callAttributes(call) & (Attribute.NoInline | Attribute.ReturnsTwice | Attribute.MustTail)) return false;
    return hasFinalMeaning(callee.symbol, this.options) && callMatches(fn, call, callee);
  }

  private choose(flow: Flow, candidates: readonly Candidate[]): Candidate[] {
    const { fn } = flow;
    const counts = fn.entryCount > 0 && candidates.length > 0 ? blockCounts(flow) : undefined;
    let size = fn.valueCount / 2;
    let frameLeft = this.graph.isRecursive(fn.symbol) ? MAX_FRAME_GROWTH.recursive : MAX_FRAME_GROWTH.ordinary;
    return candidates.filter(({ call, summary }) => {
      const callee = summary.fn;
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
