/**
 * Allocation over the call graph, with each function allocated once.
 *
 * Top-down, callers say how many registers they need to outlive a call, and so what each private function must save.
 * Bottom-up, each function gets the registers of its arguments and result, is allocated, and publishes what it writes;
 * its callers, whose turn comes later, keep values in all the rest.
 */
import { graphOf, stronglyConnectedComponents } from '@spillway/cfg';
import {
  maskOf,
  registersOf,
  type Allocation,
  type MachineFunction,
  type Register,
  type RegisterFile,
  type RegisterMask,
} from '@spillway/mir';
import { Boundary, buildCallGraph, type Node, type Procedure } from './call-graph.js';
import { placeArguments, placeResult, steeredRegisters } from './convention.js';
import { argumentsOf, findRuns, resultsOf } from './fixed-registers.js';
import { survey } from './survey.js';
import { pinnedByCallers, planSaves } from './top-down.js';
import { writtenBy, writtenByCalls } from './writes.js';

/** How to allocate a program. */
export interface ProgramOptions {
  /** Any allocator's `allocate`. It is called once for each function, callees first. */
  allocate(fn: MachineFunction, registers: RegisterFile): Allocation;
  /** Whether a call of this opcode goes to its symbol, and not to an address that is stored there. By default all do. */
  readonly isDirect?: (opcode: number) => boolean;
  /**
   * For each register that a function saves, up to so many, it also claims one that needs no save. Shrink-wrapping can
   * then use that one in its place ahead of the prologue. None by default.
   */
  readonly standIns?: number;
}

/** A function's allocation, not yet applied, and its convention. */
export interface Allocated {
  readonly allocation: Allocation;
  /** What the allocator was offered. */
  readonly registers: RegisterFile;
  readonly arguments: readonly Register[];
  /** Empty for a function that leaves only by tail calls. */
  readonly results: readonly Register[];
  /** What a call of it destroys. */
  readonly clobbers: RegisterMask;
}

type Answer = Pick<Allocated, 'allocation' | 'registers'>;

/**
 * Allocates every procedure, and gives the answers in the same order. It changes the functions: their fixed registers,
 * the clobbers of their calls, and `preserved`. Whoever lays out frames must then save each callee-saved register that a
 * function both preserves and writes, by itself or through a call.
 */
export function allocateProgram(procedures: readonly Procedure[], options: ProgramOptions): Allocated[] {
  const nodes = buildCallGraph(procedures, options.isDirect ?? ((): boolean => true));
  for (const node of nodes) {
    if (node.isPrivate) findRuns(node);
    if (node.isPrivate || node.calls.length > 0) survey(node);
  }
  const components = componentsOf(nodes);
  for (let index = components.length - 1; index >= 0; index--) planSaves(components[index]);

  const answers = new Array<Answer>(nodes.length);
  for (const component of components) allocateComponent(component, options, answers);
  return nodes.map((node) => {
    const { allocation, registers } = answers[node.index];
    node.fn.preserved = node.universe & ~node.clobbers;
    return { allocation, registers, arguments: argumentsOf(node), results: resultsOf(node), clobbers: node.clobbers };
  });
}

/**
 * Callees first. Among the callees of one function, it is those called last that go first, so that the register of an
 * argument is settled before that of the result which feeds it. For that, the search starts from outside.
 */
function componentsOf(nodes: readonly Node[]): Node[][] {
  const ordered = nodes.toSorted((a, b) => Number(a.isPrivate) - Number(b.isPrivate));
  const positions = new Map(ordered.map((node, position) => [node, position]));
  const successors = ordered.map(({ calls }) => [...new Set(calls.map(({ callee }) => positions.get(callee) ?? 0))]);
  return stronglyConnectedComponents(graphOf(successors)).map((members) =>
    members.map((position) => {
      ordered[position].isRecursive = members.length > 1 || successors[position].includes(position);
      return ordered[position];
    }),
  );
}

function publish(node: Node, written: RegisterMask): void {
  node.clobbers = written & node.universe & ~node.saves;
  for (const { caller, call } of node.callers) caller.fn.setClobbers(call, node.clobbers);
}

function withStandIns(node: Node, written: RegisterMask, { standIns = 0 }: ProgramOptions): RegisterMask {
  const { classes, calleeSaved } = node.procedure.registers;
  let claimed = written;
  for (const saved of registersOf(written & node.saves).slice(0, standIns)) {
    const peers = classes.find(({ order }) => order.includes(saved))?.order ?? [];
    claimed |= maskOf(peers.filter((register) => ((claimed | calleeSaved) & (1 << register)) === 0).slice(0, 1));
  }
  return claimed;
}

function allocateComponent(component: readonly Node[], options: ProgramOptions, answers: Answer[]): void {
  const pins = component.map(pinnedByCallers);
  component.forEach((node, index) => {
    if (node.isRecursive || node.procedure.boundary === Boundary.Replaceable) publish(node, ~0);
    if (node.mayMoveResult) placeResult(node, pins[index]);
    if (node.mayMoveArguments) placeArguments(node, pins[index]);
  });
  component.forEach((node, index) => {
    const registers = steeredRegisters(node, writtenByCalls(node), pins[index]);
    const { places, edits, slotSizes } = options.allocate(node.fn, registers);
    // An allocator is free to use its buffers again for the next function.
    const allocation = { places: new Int32Array(places), edits: edits.slice(), slotSizes: slotSizes.slice() };
    answers[node.index] = { allocation, registers };
    if (node.procedure.boundary !== Boundary.Replaceable)
      publish(node, withStandIns(node, writtenBy(node, allocation), options));
  });
  if (component[0].isRecursive) tighten(component, answers, options);
}

/** Calls within a component were assumed to write all that they may. Now the members' real writes are known. */
function tighten(component: readonly Node[], answers: readonly Answer[], options: ProgramOptions): void {
  const assumed = component.map((node) => node.clobbers);
  for (const node of component) publish(node, 0);
  // Every member reaches every other, so each may write whatever any does.
  const written = component.reduce((mask, node) => mask | writtenBy(node, answers[node.index].allocation), 0);
  component.forEach((node, index) => publish(node, withStandIns(node, written, options) & assumed[index]));
}
