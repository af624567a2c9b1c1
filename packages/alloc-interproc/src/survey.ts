/**
 * One look at a function before anything is allocated: what it holds across each call, and which fixed registers its
 * values come from and go to. A value is taken to live from its first mention to its last in reverse postorder, and to
 * the end of any loop that it enters. That is rough, but it only guides choices: none of them can make code wrong.
 */
import { reversePostorder } from '@spillway/cfg';
import { Scratch } from '@spillway/dataflow';
import {
  ENTRY,
  FIRST_VIRTUAL,
  maskOf,
  NO_INSTRUCTION,
  NO_REGISTER,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type Register,
} from '@spillway/mir';
import { isDeadEnd, type Node, type Site } from './call-graph.js';
import { argumentsOf } from './fixed-registers.js';

/** Of a value: the position of a block and the number of calls ahead, at its two ends; and two copies. */
// prettier-ignore
enum Field { FirstBlock, FirstCall, LastBlock, EndCall, Source, Sink, Stride }

/** A value that outlives more calls than this is unlikely to stay in one register, so it pins none. */
const MOST_CALLS_PINNED = 8;
/** Calls are frequent if together they run this often for each entry to their function. */
const FREQUENT = 0.5;

const valueScratch = new Scratch();
const blockScratch = new Scratch();
let costs = new Float64Array(0);

/** Fills in what a node and its sites say of values. */
export function survey(node: Node): void {
  const lives = new Lives(node.fn, node.returningCalls.length > 0);
  if (node.calls.length > 0) lives.describeSites(node);
  if (node.isPrivate) lives.describeBoundary(node);
}

class Lives {
  private readonly values: Int32Array;
  /** The calls that return, in order, and the sum of the frequencies ahead of each. */
  private readonly calls: Instruction[] = [];
  private readonly frequencyAhead: number[] = [0];
  /** By position of a block: how many calls there are up to its end, and the header of the loop around it. */
  private readonly callsThrough: number[] = [];
  private readonly headers: number[] = [];
  /** By position of a header: that of the loop's last block, and of the header around it. */
  private readonly loopEnds: number[] = [];
  private readonly outerHeaders: number[] = [];

  /** Where nothing can be held across a call, only the copies matter. */
  constructor(
    private readonly fn: MachineFunction,
    private readonly mayCall: boolean,
  ) {
    this.values = valueScratch.filled(fn.registerCount * Field.Stride, -1);
    if (costs.length < fn.registerCount) costs = new Float64Array(2 * fn.registerCount);
    costs.fill(0, 0, fn.registerCount);
    const order: readonly Block[] = reversePostorder(fn);
    for (let position = 0; position < order.length; position++) this.scan(order[position], position);
    if (this.calls.length > 0) this.findLoops(order);
  }

  private scan(block: Block, position: number): void {
    const { fn, values, calls, mayCall } = this;
    const frequency = fn.frequencies[block];
    const goesOn = !isDeadEnd(fn, block);
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      if (mayCall) {
        for (let operand = fn.firstOperand(at), end = fn.endOperand(at); operand < end; operand++) {
          const value = fn.register(operand);
          if (value < FIRST_VIRTUAL) continue;
          const record = value * Field.Stride;
          if (values[record + Field.FirstBlock] < 0) {
            values[record + Field.FirstBlock] = position;
            values[record + Field.FirstCall] = calls.length;
            if (fn.has(at, Trait.Rematerializable)) costs[value] = -Infinity;
          }
          values[record + Field.LastBlock] = position;
          values[record + Field.EndCall] = calls.length;
          costs[value] += frequency;
        }
      }
      if (fn.isCopy(at)) this.noteCopy(at, frequency);
      else if (goesOn && (fn.traits(at) & (Trait.Call | Trait.Return)) === Trait.Call) {
        this.frequencyAhead.push(this.frequencyAhead[calls.length] + frequency);
        calls.push(at);
      }
    }
    this.callsThrough.push(calls.length);
  }

  private noteCopy(copy: Instruction, frequency: number): void {
    const { fn, values } = this;
    const to = fn.registerAt(copy, 0);
    const from = fn.registerAt(copy, 1);
    if (to >= FIRST_VIRTUAL && from < FIRST_VIRTUAL) values[to * Field.Stride + Field.Source] = copy;
    if (to >= FIRST_VIRTUAL || from < FIRST_VIRTUAL) return;
    const rival = this.sink(from);
    if (rival === NO_INSTRUCTION || fn.frequencies[fn.blockOf(rival)] < frequency) {
      values[from * Field.Stride + Field.Sink] = copy;
    }
  }

  private findLoops(order: readonly Block[]): void {
    const { fn, loopEnds, headers, outerHeaders } = this;
    const positions = blockScratch.filled(fn.blockCount, fn.blockCount);
    for (let position = 0; position < order.length; position++) {
      positions[order[position]] = position;
      loopEnds.push(-1);
      const successors = fn.successors[order[position]];
      for (let index = 0; index < successors.length; index++) {
        if (positions[successors[index]] <= position) loopEnds[positions[successors[index]]] = position;
      }
    }
    for (let position = 0, header = -1; position < order.length; position++) {
      while (header >= 0 && loopEnds[header] < position) header = outerHeaders[header];
      outerHeaders.push(header);
      if (loopEnds[position] >= 0) header = position;
      headers.push(header);
    }
  }

  private source(value: Register): Instruction {
    return this.values[value * Field.Stride + Field.Source] as Instruction;
  }

  private sink(value: Register): Instruction {
    return this.values[value * Field.Stride + Field.Sink] as Instruction;
  }

  /** A value lives across the calls from this one up to `endCall`. */
  private firstCall(value: Register): number {
    return this.values[value * Field.Stride + Field.FirstCall];
  }

  private endCall(value: Register): number {
    const { values, loopEnds } = this;
    const record = value * Field.Stride;
    let end = values[record + Field.EndCall];
    if (end < 0 || this.calls.length === 0) return end;
    let header = this.headers[values[record + Field.LastBlock]];
    for (; header > values[record + Field.FirstBlock]; header = this.outerHeaders[header]) {
      end = Math.max(end, this.callsThrough[loopEnds[header]]);
    }
    return end;
  }

  /** The fixed register that a value is bound for, or else the one that it cannot help arriving in. */
  private pinOf(value: Register, node: Node): Register {
    const { fn } = this;
    if (this.sink(value) !== NO_INSTRUCTION) return fn.registerAt(this.sink(value), 0);
    const source = this.source(value);
    const isArgument = source !== NO_INSTRUCTION && this.firstCall(value) === 0 && fn.blockOf(source) === ENTRY;
    return isArgument && !node.isPrivate ? fn.registerAt(source, 1) : NO_REGISTER;
  }

  describeSites(node: Node): void {
    const { fn, calls, frequencyAhead } = this;
    const { classes, calleeSaved } = node.procedure.registers;
    const canBeSaved = classes.map(({ order }) => (maskOf(order) & calleeSaved) !== 0);
    const changes = blockScratch.filled(2 * (calls.length + 1), 0);
    const pins = changes.subarray(calls.length + 1);
    for (let value = FIRST_VIRTUAL, count = fn.registerCount; value < count; value++) {
      const first = this.firstCall(value);
      if (first < 0) continue;
      const end = this.endCall(value);
      // Spilling costs an access at each mention. Having callees save it costs up to two at each call.
      if (first === end || costs[value] < frequencyAhead[end] - frequencyAhead[first]) continue;
      if (canBeSaved[fn.classOf(value)]) {
        changes[first]++;
        changes[end]--;
      }
      const pin = end - first > MOST_CALLS_PINNED ? NO_REGISTER : this.pinOf(value, node);
      if (pin === NO_REGISTER) continue;
      for (let call = first; call < end; call++) if (!this.isPassedIn(calls[call], value, pin)) pins[call] |= 1 << pin;
    }
    const sites = new Map<Instruction, Site>();
    for (const site of node.calls) sites.set(site.call, site);
    for (let call = 0, held = 0; call < calls.length; call++) {
      held += changes[call];
      const site = sites.get(calls[call]);
      if (site === undefined) continue;
      site.rank = call;
      site.held = held;
      site.pinned = pins[call];
      const taken = this.copiedFromFixed(fn.next(site.call));
      if (taken !== NO_REGISTER && this.mayStayInSink(taken)) site.resultSink = this.sink(taken);
    }
    node.calls.sort((a, b) => b.rank - a.rank);
  }

  /** Whether a value outlives no call, or only the one that it is passed to in the register that it is bound for. */
  private mayStayInSink(value: Register): boolean {
    const crossed = this.endCall(value) - this.firstCall(value);
    if (crossed !== 1 || this.sink(value) === NO_INSTRUCTION) return crossed === 0;
    return this.isPassedIn(this.calls[this.firstCall(value)], value, this.fn.registerAt(this.sink(value), 0));
  }

  private isPassedIn(call: Instruction, value: Register, register: Register): boolean {
    const { fn } = this;
    for (let at = fn.previous(call); at !== NO_INSTRUCTION && fn.operandCount(at) > 0; at = fn.previous(at)) {
      if (fn.registerAt(at, 0) === register) return fn.isCopy(at) && fn.registerAt(at, 1) === value;
      if (fn.registerAt(at, 0) >= FIRST_VIRTUAL || fn.has(at, Trait.Call)) break;
    }
    return false;
  }

  /** The value that an instruction takes from a fixed register, if that is what it does. */
  private copiedFromFixed(at: Instruction): Register {
    const { fn } = this;
    const isTaken = fn.isCopy(at) && fn.registerAt(at, 1) < FIRST_VIRTUAL && fn.registerAt(at, 0) >= FIRST_VIRTUAL;
    return isTaken ? fn.registerAt(at, 0) : NO_REGISTER;
  }

  describeBoundary(node: Node): void {
    const { fn, frequencyAhead } = this;
    const incoming = argumentsOf(node);
    for (let index = 0; index < incoming.length; index++) node.parameters.push({ sink: NO_INSTRUCTION, crossed: [] });
    for (let at = fn.next(fn.first(ENTRY)); this.copiedFromFixed(at) !== NO_REGISTER; at = fn.next(at)) {
      const value = fn.registerAt(at, 0);
      const end = this.endCall(value);
      const crossed = end <= 0 || frequencyAhead[end] < FREQUENT ? [] : this.calls.slice(0, end);
      node.parameters[incoming.indexOf(fn.registerAt(at, 1))] = { sink: this.sink(value), crossed };
    }
    for (const exit of node.exits) {
      const copy = fn.previous(exit);
      if (copy === NO_INSTRUCTION || !fn.isCopy(copy)) continue;
      const source = this.source(fn.registerAt(copy, 1));
      // An argument can arrive wherever the result is to be.
      if (source !== NO_INSTRUCTION && !this.isOfEntry(source)) node.resultSources.push(source);
    }
  }

  private isOfEntry(copy: Instruction): boolean {
    let at = copy;
    while (this.copiedFromFixed(at) !== NO_REGISTER) at = this.fn.previous(at);
    return at === this.fn.first(ENTRY);
  }
}
