import { Scratch } from '@spillway/dataflow';
import type { InterferenceGraph } from '@spillway/interference';
import {
  FIRST_VIRTUAL,
  type MachineFunction,
  NO_REGISTER,
  type Register,
  type RegisterMask,
  type TraceEvent,
  type Tracer,
} from '@spillway/mir';
import type { SpillCosts } from './costs.js';
import type { Palette } from './palette.js';
import type { Spills } from './spills.js';

/** What stays the same from one attempt at a function to the next. */
export interface Problem {
  readonly fn: MachineFunction;
  readonly palette: Palette;
  readonly costs: SpillCosts;
  readonly spills: Spills;
  readonly trace: Tracer | undefined;
}

const leaderMemory = new Scratch();
const colorMemory = new Scratch();
const allowedMemory = new Scratch();

/**
 * One attempt to colour a graph. Nodes may be merged under a leader, which is a physical register if they were
 * coalesced with one. Whatever ends without a colour is spilled.
 */
export class Coloring {
  readonly nodes: Register[] = [];
  /** By leader: the registers that it may take, whatever its neighbours do. */
  readonly allowed: Int32Array;
  /** By leader: what spilling it would cost. */
  readonly weights: number[];
  readonly isTraced: boolean;
  private readonly leaders: Int32Array;
  private readonly colors: Int32Array;
  private readonly firstTemporary: number;

  constructor(
    readonly problem: Problem,
    readonly graph: InterferenceGraph,
  ) {
    const { fn, palette, costs, trace } = problem;
    this.isTraced = trace !== undefined;
    this.firstTemporary = fn.registerCount;
    this.weights = costs.weights.slice();
    this.leaders = leaderMemory.filled(graph.bound, NO_REGISTER);
    this.colors = colorMemory.filled(graph.bound, NO_REGISTER);
    this.allowed = allowedMemory.take(graph.bound);
    palette.reset();
    for (let register = 0; register < FIRST_VIRTUAL; register++) this.colors[register] = register;
    for (let node = FIRST_VIRTUAL; node < graph.bound; node++) {
      if (!graph.has(node)) continue;
      const offered = this.isTemporary(node) ? palette.forTemporaries : palette.forValues;
      this.allowed[node] = offered[graph.classOf(node)] & ~graph.forbidden(node);
      this.nodes.push(node);
    }
  }

  /** A temporary carries a spilled value at one instruction. It cannot be spilled itself, and is never merged. */
  isTemporary(node: Register): boolean {
    return node >= this.firstTemporary;
  }

  leaderOf(node: Register): Register {
    const { leaders } = this;
    while (leaders[node] !== NO_REGISTER) {
      const above = leaders[node];
      if (leaders[above] !== NO_REGISTER) leaders[node] = leaders[above];
      node = above as Register;
    }
    return node;
  }

  merge(leader: Register, node: Register): void {
    this.leaders[node] = leader;
  }

  /** The node's register, or `NO_REGISTER`. */
  colorOf(node: Register): Register {
    return this.colors[this.leaderOf(node)] as Register;
  }

  /** The registers that a leader may take and that no neighbour on its list has. */
  available(node: Register): RegisterMask {
    const { graph } = this;
    let mask = this.allowed[node];
    for (let i = graph.degree(node) - 1; i >= 0; i--) {
      const color = this.colorOf(graph.neighbor(node, i));
      if (color !== NO_REGISTER) mask &= ~(1 << color);
    }
    return mask;
  }

  assign(node: Register, color: Register): void {
    this.colors[node] = color;
    this.problem.palette.markUsed(color);
    if (this.isTraced) this.report({ step: 'select', registers: [node], place: color });
  }

  /** Tells the tracer. A temporary appears as the value that it carries, with its instruction. */
  report(event: TraceEvent): void {
    const { spills, trace } = this.problem;
    const temporary = event.registers.find((node) => this.isTemporary(node));
    if (temporary === undefined) return trace?.(event);
    const registers = event.registers.map((node) => spills.valueOf(node));
    trace?.({ ...event, registers, instruction: spills.siteOf(temporary) });
  }
}
