// Chaitin's construction: walk each block backwards, and join whatever an instruction writes to whatever is live after
// it. The source of a copy is the exception, because it holds the same value.

import { computeLiveness, type Liveness, SparseSet } from '@spillway/dataflow';
import {
  type Block,
  FIRST_VIRTUAL,
  type Instruction,
  type MachineFunction,
  NO_INSTRUCTION,
  NO_REGISTER,
  type Operand,
  type Register,
  type RegisterMask,
  Role,
} from '@spillway/mir';
import { InterferenceGraph } from './graph.js';

/** A function as it would be with spill code, without the cost of rewriting it. */
export interface SpillView {
  /** Whether a virtual register is kept out of the graph. */
  isOmitted(register: Register): boolean;
  /**
   * What stands in for an operand that is omitted: `NO_REGISTER`, or a node numbered from the function's
   * `registerCount` up, which is filled just ahead of the instruction and emptied just after it.
   */
  temporaryAt(operand: Operand): Register;
  readonly temporaryCount: number;
}

/** What an allocator that builds graph after graph can pass in. */
export interface BuildOptions {
  readonly liveness?: Liveness;
  readonly view?: SpillView;
  /** A graph to overwrite, which saves making one. */
  readonly into?: InterferenceGraph;
}

let liveMemory: SparseSet<Register> | undefined;

/** Builds the interference graph of a function that is out of SSA form. */
export function buildInterference(fn: MachineFunction, options: BuildOptions = {}): InterferenceGraph {
  const { liveness = computeLiveness(fn), view, into: graph = new InterferenceGraph() } = options;
  graph.reset(fn.registerCount + (view?.temporaryCount ?? 0));
  liveMemory ??= new SparseSet();
  liveMemory.reset(graph.bound);
  const builder = new Builder(fn, graph, view, liveMemory);
  for (let block = 0 as Block; block < fn.blockCount; block++) builder.visit(block, liveness.liveOut(block));
  return graph;
}

class Builder {
  private livePhysical: RegisterMask = 0;
  private readonly firstTemporary: number;

  constructor(
    private readonly fn: MachineFunction,
    private readonly graph: InterferenceGraph,
    private readonly view: SpillView | undefined,
    private readonly live: SparseSet<Register>,
  ) {
    this.firstTemporary = fn.registerCount;
  }

  visit(block: Block, liveOut: readonly Register[]): void {
    const { fn, view } = this;
    this.live.clear();
    this.livePhysical = 0;
    for (let i = 0; i < liveOut.length; i++) {
      if (view === undefined || !view.isOmitted(liveOut[i])) this.enliven(liveOut[i], liveOut[i]);
    }
    for (let instruction = fn.last(block); instruction !== NO_INSTRUCTION; instruction = fn.previous(instruction)) {
      if (fn.isCopy(instruction)) this.visitCopy(instruction, fn.frequencies[block]);
      else this.visitInstruction(instruction);
    }
  }

  private visitCopy(copy: Instruction, weight: number): void {
    const { fn } = this;
    const to = this.nodeAt(fn.operandAt(copy, 0));
    const from = this.nodeAt(fn.operandAt(copy, 1));
    if (to !== NO_REGISTER) {
      this.enliven(to, fn.registerAt(copy, 0));
      this.write(to, from);
      this.kill(to);
    }
    if (from === NO_REGISTER) return;
    this.enliven(from, fn.registerAt(copy, 1));
    if (from >= this.firstTemporary) this.fill(from);
    if (to !== NO_REGISTER && to !== from && (to >= FIRST_VIRTUAL || from >= FIRST_VIRTUAL)) {
      this.graph.moves.push({ to, from, weight });
    }
  }

  private visitInstruction(instruction: Instruction): void {
    const { fn } = this;
    const first = fn.firstOperand(instruction);
    const end = fn.endOperand(instruction);
    let roles = 0;
    let highest = NO_REGISTER;
    // A result that nobody reads still needs a register of its own.
    for (let operand = first; operand < end; operand++) {
      roles |= fn.role(operand);
      if (fn.isDef(operand)) this.enliven(this.nodeAt(operand), fn.register(operand));
    }
    for (let operand = first; operand < end; operand++) {
      if (!fn.isDef(operand)) continue;
      const node = this.nodeAt(operand);
      if (node === NO_REGISTER) continue;
      this.write(node, NO_REGISTER);
      this.kill(node);
    }
    if (fn.clobbers(instruction) !== 0) this.forbidToLive(fn.clobbers(instruction), NO_REGISTER);
    for (let operand = first; operand < end; operand++) {
      if (!fn.isUse(operand)) continue;
      const node = this.nodeAt(operand);
      this.enliven(node, fn.register(operand));
      if (node > highest) highest = node;
    }
    if (roles & Role.EarlyClobber) this.writeEarly(instruction);
    if (highest < this.firstTemporary) return;
    for (let operand = first; operand < end; operand++) {
      const node = this.nodeAt(operand);
      if (node >= this.firstTemporary && this.live.has(node)) this.fill(node);
    }
  }

  private writeEarly(instruction: Instruction): void {
    const { fn } = this;
    for (let operand = fn.firstOperand(instruction); operand < fn.endOperand(instruction); operand++) {
      const node = this.nodeAt(operand);
      if ((fn.role(operand) & Role.EarlyClobber) === 0 || node === NO_REGISTER) continue;
      this.write(node, NO_REGISTER);
      if (node >= FIRST_VIRTUAL) this.graph.forbid(node, fn.clobbers(instruction));
    }
  }

  /** Accounts for the reload into a temporary. */
  private fill(temporary: Register): void {
    this.write(temporary, NO_REGISTER);
    this.live.delete(temporary);
  }

  /** Keeps `node` apart from all that is live, but for `source`. */
  private write(node: Register, source: Register): void {
    if (node < FIRST_VIRTUAL) return this.forbidToLive(1 << node, source);
    const { graph, live } = this;
    const isFromPhysical = source !== NO_REGISTER && source < FIRST_VIRTUAL;
    graph.forbid(node, isFromPhysical ? this.livePhysical & ~(1 << source) : this.livePhysical);
    const registerClass = graph.classOf(node);
    for (let i = 0; i < live.size; i++) {
      const other = live.at(i);
      if (other !== node && other !== source && graph.classOf(other) === registerClass) graph.addEdge(node, other);
    }
  }

  private forbidToLive(registers: RegisterMask, except: Register): void {
    const { graph, live } = this;
    for (let i = 0; i < live.size; i++) if (live.at(i) !== except) graph.forbid(live.at(i), registers);
  }

  private nodeAt(operand: Operand): Register {
    const { view } = this;
    const register = this.fn.register(operand);
    return view !== undefined && register >= FIRST_VIRTUAL && view.isOmitted(register)
      ? view.temporaryAt(operand)
      : register;
  }

  private enliven(node: Register, value: Register): void {
    if (node >= FIRST_VIRTUAL) {
      if (this.live.add(node) && !this.graph.has(node)) this.graph.addNode(node, this.fn.classOf(value));
    } else if (node !== NO_REGISTER) this.livePhysical |= 1 << node;
  }

  private kill(node: Register): void {
    if (node >= FIRST_VIRTUAL) this.live.delete(node);
    else this.livePhysical &= ~(1 << node);
  }
}
