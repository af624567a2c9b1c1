/** Choosing the registers of a function's arguments and result, and the order in which its body takes the rest. */
import {
  FIRST_VIRTUAL,
  maskOf,
  NO_INSTRUCTION,
  NO_REGISTER,
  type Instruction,
  type Register,
  type RegisterFile,
  type RegisterMask,
} from '@spillway/mir';
import type { Node } from './call-graph.js';
import { argumentsOf, moveArguments, moveResult, resultsOf } from './fixed-registers.js';

/** A register is left for another when that saves a move in at least this share of the calls. */
const WORTH_MOVING = 0.25;

function has(mask: RegisterMask, register: Register): boolean {
  return (mask & (1 << register)) !== 0;
}

/** Where values of a register's class may stay. */
function peersOf(register: Register, { classes }: RegisterFile): readonly Register[] {
  return classes.find(({ order, spare }) => order.includes(register) || spare.includes(register))?.order ?? [];
}

function frequencyOf({ fn }: Node, at: Instruction): number {
  return at === NO_INSTRUCTION ? 0 : fn.frequencies[fn.blockOf(at)];
}

/** Returns the result where that saves the most moves, in the function and in its callers together. */
export function placeResult(node: Node, pinned: RegisterMask): void {
  const { registers } = node.procedure;
  const [standard] = resultsOf(node);
  const votes = new Array<number>(FIRST_VIRTUAL).fill(0);
  votes[standard] = WORTH_MOVING * node.frequency;
  for (const copy of node.resultSources) votes[node.fn.registerAt(copy, 1)] += node.frequency * frequencyOf(node, copy);
  for (const { caller, resultSink, frequency } of node.callers) {
    if (resultSink === NO_INSTRUCTION) continue;
    const uses = caller.frequency * frequencyOf(caller, resultSink);
    votes[caller.fn.registerAt(resultSink, 0)] += Math.min(frequency, uses);
  }
  const score = (register: Register): number => votes[register] - (has(pinned, register) ? node.frequency / 2 : 0);
  let best = standard;
  for (const register of peersOf(standard, registers)) {
    if (!has(registers.calleeSaved, register) && score(register) > score(best)) best = register;
  }
  if (best !== standard) moveResult(node, best);
}

/** Has each argument arrive where the body wants it: out of the way of its calls, or in the register of its use. */
export function placeArguments(node: Node, pinned: RegisterMask): void {
  const { fn, parameters } = node;
  const { registers } = node.procedure;
  const standard = argumentsOf(node);
  const chosen = standard.map(() => NO_REGISTER);
  // An epilogue runs between the setting of a tail call's arguments and the jump.
  let taken = node.callers.some((site) => site.isTail) ? registers.calleeSaved : node.saves;
  const offer = (index: number, candidates: readonly Register[], shunned: RegisterMask): void => {
    if (chosen[index] !== NO_REGISTER) return;
    chosen[index] = candidates.find((register) => !has(taken | shunned, register)) ?? NO_REGISTER;
    if (chosen[index] !== NO_REGISTER) taken |= 1 << chosen[index];
  };
  const wishes = parameters.map(({ sink }) => (frequencyOf(node, sink) < WORTH_MOVING ? [] : [fn.registerAt(sink, 0)]));
  const hottestFirst = standard
    .map((_, index) => index)
    .toSorted((a, b) => frequencyOf(node, parameters[b].sink) - frequencyOf(node, parameters[a].sink));

  for (const index of hottestFirst) {
    const destroyed = parameters[index].crossed.reduce((mask, call) => mask | fn.clobbers(call), 0);
    if (destroyed === 0) offer(index, wishes[index], 0);
    else offer(index, [...wishes[index], standard[index], ...peersOf(standard[index], registers)], destroyed);
  }
  for (const index of hottestFirst) offer(index, [standard[index]], pinned);
  for (const index of hottestFirst) {
    offer(index, peersOf(standard[index], registers), pinned | registers.calleeSaved);
    offer(index, [standard[index], ...peersOf(standard[index], registers)], 0);
  }
  const isBetter = !chosen.includes(NO_REGISTER) && chosen.some((register, index) => register !== standard[index]);
  if (isBetter) moveArguments(node, chosen);
}

/**
 * The register file to allocate a function with. First come the registers that its callers lose in any case, and last
 * those that they hold values in; what its callees force it to save costs nothing more to use.
 */
export function steeredRegisters(node: Node, lost: RegisterMask, pinned: RegisterMask): RegisterFile {
  const { names, classes, calleeSaved } = node.procedure.registers;
  const spent = lost | maskOf(argumentsOf(node)) | maskOf(resultsOf(node));
  const costly = node.saves & ~lost;
  const fresh = ~(costly | spent);
  const tiers = [
    spent & ~costly,
    fresh & ~calleeSaved & ~pinned,
    fresh & ~calleeSaved & pinned,
    fresh & calleeSaved,
    costly,
  ];
  return {
    names,
    classes: classes.map(({ name, order, spare }) => ({ name, order: inTiers(order, tiers), spare })),
    calleeSaved: costly,
  };
}

/** The registers of the first tier, then those of the second, and so on. */
function inTiers(order: readonly Register[], tiers: readonly RegisterMask[]): Register[] {
  const members = maskOf(order);
  const sorted: Register[] = [];
  for (let tier = 0; tier < tiers.length; tier++) {
    const mask = tiers[tier] & members;
    if (mask === 0) continue;
    for (let index = 0; index < order.length; index++)
      if ((mask & (1 << order[index])) !== 0) sorted.push(order[index]);
  }
  return sorted;
}
