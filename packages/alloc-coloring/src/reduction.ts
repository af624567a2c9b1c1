// Kempe's observation, which Chaitin brought to register allocation: a node with fewer neighbours than it has registers
// to choose from can be coloured whatever they get. So take it out, colour the rest, and put it back. A node that
// cannot be taken out in this way is significant. Each node has its own K here: the number of registers allowed to it.

import { Scratch } from '@spillway/dataflow';
import type { InterferenceGraph } from '@spillway/interference';
import { FIRST_VIRTUAL, NO_REGISTER, NOWHERE, type Register, type RegisterMask, sizeOfMask } from '@spillway/mir';
import { Bias } from './bias.js';
import type { Coloring } from './coloring.js';
import { NodeHeap } from './heap.js';

/** Brief values are spilled after all others, and temporaries are the last resort. Both are above any real cost. */
const BRIEF_COST = 1e50;
const TEMPORARY_COST = 1e100;
const MAX_TRACED_CANDIDATES = 16;

const presentMemory = new Scratch();
const degreeMemory = new Scratch();
const colorCountMemory = new Scratch();
const briefMemory = new Scratch();
const hintMemory = new Scratch();
const wantedMemory = new Scratch();

/** A graph that is being taken apart, and the stack of the nodes that have left it. */
export class Reduction {
  readonly graph: InterferenceGraph;
  /** Nodes that have become insignificant. By the time that one is taken, a merge may have changed that. */
  readonly lowered: Register[] = [];
  private readonly stack: Register[] = [];
  private readonly candidates = new NodeHeap();
  /** By node: 1 while it is in the graph, its neighbours there, its K, and 1 if spilling it would gain little. */
  private readonly present: Int32Array;
  private readonly degrees: Int32Array;
  private readonly colorCounts: Int32Array;
  private readonly brief: Int32Array;
  /** By node: the physical registers that it is copied to or from, and those of the neighbours coloured after it. */
  private readonly hints: Int32Array;
  private readonly wanted: Int32Array;

  constructor(readonly coloring: Coloring) {
    const { graph, nodes, allowed } = coloring;
    const { costs } = coloring.problem;
    this.graph = graph;
    this.present = presentMemory.filled(graph.bound, 0);
    this.degrees = degreeMemory.take(graph.bound);
    this.colorCounts = colorCountMemory.take(graph.bound);
    this.brief = briefMemory.take(graph.bound);
    this.hints = hintMemory.filled(graph.bound, 0);
    this.wanted = wantedMemory.filled(graph.bound, 0);
    for (let i = nodes.length - 1; i >= 0; i--) {
      const node = nodes[i];
      this.present[node] = 1;
      this.degrees[node] = graph.degree(node);
      this.colorCounts[node] = sizeOfMask(allowed[node]);
      this.brief[node] = !coloring.isTemporary(node) && costs.isBrief(node) ? 1 : 0;
      if (allowed[node] !== 0) this.enlist(node);
    }
    for (let i = 0; i < graph.moves.length; i++) {
      const { to, from } = graph.moves[i];
      if (from < FIRST_VIRTUAL) this.hints[to] |= 1 << from;
      if (to < FIRST_VIRTUAL) this.hints[from] |= 1 << to;
    }
    for (let i = 0; i < nodes.length; i++) if (allowed[nodes[i]] === 0) this.discard(nodes[i]);
  }

  isPresent(node: Register): boolean {
    return this.present[node] === 1;
  }

  /** False of a node that has left the graph. */
  isSignificant(node: Register): boolean {
    return this.isPresent(node) && this.degrees[node] >= this.colorCounts[node];
  }

  /** How many neighbours the node would have to lose to be insignificant. */
  excess(node: Register): number {
    return this.degrees[node] - this.colorCounts[node] + 1;
  }

  degree(node: Register): number {
    return this.degrees[node];
  }

  /** Makes the graph's list hold just the neighbours that are left, and returns their number. */
  refresh(node: Register): number {
    if (this.graph.degree(node) !== this.degrees[node]) this.graph.prune(node, this.present);
    return this.degrees[node];
  }

  /** The length of a node's list, for a walk that may stop early. Up to half of those on it may have left the graph. */
  looseDegree(node: Register): number {
    return this.graph.degree(node) > 2 * this.degrees[node] ? this.refresh(node) : this.graph.degree(node);
  }

  /** Sets aside a node that is sure to get a colour. */
  simplify(node: Register): void {
    if (this.coloring.isTraced) this.coloring.report({ step: 'simplify', registers: [node] });
    this.push(node);
  }

  /** Simplifies until only significant nodes are left. */
  simplifyAll(): void {
    for (let node = this.lowered.pop(); node !== undefined; node = this.lowered.pop()) {
      if (this.isPresent(node) && !this.isSignificant(node)) this.simplify(node);
    }
  }

  /** Moves a node from the graph to the stack. Its list keeps the neighbours that will be coloured ahead of it. */
  push(node: Register): void {
    this.stack.push(node);
    this.discard(node);
  }

  /** Takes a node out of the graph for good, which spills it unless it is on the stack. */
  discard(node: Register): void {
    const { graph, wanted } = this;
    const hints = this.hints[node] & this.coloring.allowed[node];
    this.present[node] = 0;
    for (let i = this.refresh(node) - 1; i >= 0; i--) {
      const neighbor = graph.neighbor(node, i);
      wanted[neighbor] |= hints;
      this.decrementDegree(neighbor);
    }
  }

  /** Merges `node` into `leader`, which saves copies of this total `weight`. */
  combine(leader: Register, node: Register, weight: number): void {
    const { graph, coloring } = this;
    const { weights } = coloring;
    if (coloring.isTraced) coloring.report({ step: 'coalesce', registers: [leader, node] });
    coloring.merge(leader, node);
    if (leader < FIRST_VIRTUAL) return this.precolor(node, leader);
    this.present[node] = 0;
    for (let i = this.refresh(node) - 1; i >= 0; i--) {
      const neighbor = graph.neighbor(node, i);
      if (graph.addEdge(leader, neighbor)) this.degrees[leader]++;
      else this.decrementDegree(neighbor);
    }
    this.restrict(leader, coloring.allowed[node]);
    weights[leader] = Math.max(0, weights[leader] + weights[node] - 2 * weight);
    this.brief[leader] &= this.brief[node];
    this.hints[leader] |= this.hints[node];
    this.wanted[leader] |= this.wanted[node];
    this.enlist(leader);
  }

  private precolor(node: Register, color: Register): void {
    const { graph } = this;
    this.coloring.problem.palette.markUsed(color);
    this.present[node] = 0;
    for (let i = this.refresh(node) - 1; i >= 0; i--) {
      const neighbor = graph.neighbor(node, i);
      this.restrict(neighbor, ~(1 << color));
      this.decrementDegree(neighbor);
    }
  }

  private restrict(node: Register, mask: RegisterMask): void {
    this.colorCounts[node] = sizeOfMask((this.coloring.allowed[node] &= mask));
  }

  private decrementDegree(node: Register): void {
    if (this.degrees[node]-- === this.colorCounts[node]) this.lowered.push(node);
  }

  private enlist(node: Register): void {
    if (this.isSignificant(node)) this.candidates.push(node, this.spillMetric(node));
    else this.lowered.push(node);
  }

  /** Chaitin's cost over degree. Of temporaries, the one with the least choice stays longest, to be coloured first. */
  private spillMetric(node: Register): number {
    if (this.coloring.isTemporary(node)) return TEMPORARY_COST / this.colorCounts[node];
    return (this.coloring.weights[node] + this.brief[node] * BRIEF_COST) / this.degrees[node];
  }

  /** With only significant nodes left, picks the one that is best spilled; `NO_REGISTER` once the graph is empty. */
  chooseSpill(): Register {
    const { candidates } = this;
    while (candidates.size > 0) {
      const key = candidates.lowestKey;
      const node = candidates.pop();
      if (!this.isPresent(node)) continue;
      const metric = this.spillMetric(node);
      if (metric > key) candidates.push(node, metric);
      else {
        if (this.coloring.isTraced) this.reportChoice(node);
        return node;
      }
    }
    return NO_REGISTER;
  }

  private reportChoice(node: Register): void {
    const candidates = [...new Set([node, ...this.candidates.contents()])]
      .filter((other) => this.isPresent(other) && !this.coloring.isTemporary(other))
      .map((register) => ({ register, place: NOWHERE, score: this.spillMetric(register) }))
      .sort((a, b) => a.score - b.score)
      .slice(0, MAX_TRACED_CANDIDATES);
    this.coloring.report({ step: 'potential spill', registers: [node], candidates });
  }

  /** Puts the nodes back, last out first in, and colours each if its neighbours have left it a register. */
  select(isBiased: boolean): void {
    const { coloring, stack, graph } = this;
    const { palette } = coloring.problem;
    const bias = isBiased ? new Bias(coloring) : undefined;
    for (let i = stack.length - 1; i >= 0; i--) {
      const node = stack[i];
      const available = coloring.available(node);
      if (available === 0) continue;
      const color = bias?.choose(node, available, this.wanted[node]) ?? palette.best(graph.classOf(node), available);
      coloring.assign(node, color);
    }
  }
}
