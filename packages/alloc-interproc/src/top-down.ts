/** What callers ask of a function: settled for the whole program before anything is allocated. */
import { lowestRegister, sizeOfMask, type Register, type RegisterFile, type RegisterMask } from '@spillway/mir';
import type { Node } from './call-graph.js';

/** A guess at how many times a recursive function runs for each call from outside its component. */
const RECURSION = 8;
const LEAST_FREQUENCY = 1e-12;
const MOST_FREQUENCY = 1e30;
/**
 * A function saves a register when that spares its callers at least this share of the work. It is below 1 because
 * the function saves only what it writes, in one place, and perhaps not on every path.
 */
const WORTH_SAVING = 0.5;

function estimateFrequencies(component: readonly Node[]): void {
  // The members' own frequencies are still zero, so these are the entries from outside.
  const entries = component.map((node) =>
    node.callers.reduce((sum, site) => sum + site.frequency, Number(!node.isPrivate)),
  );
  const mean = entries.reduce((sum, each) => sum + each) / component.length;
  component.forEach((node, index) => {
    const estimate = entries[index] + (node.isRecursive ? RECURSION * mean : 0);
    const frequency = node.fn.entryCount >= 0 ? node.fn.entryCount : estimate;
    node.frequency = Math.min(Math.max(frequency, LEAST_FREQUENCY), MOST_FREQUENCY);
  });
}

/** The callee-saved registers, those that allocators take last first. */
function savingOrder({ classes, calleeSaved }: RegisterFile): Register[] {
  const isCalleeSaved = (register: Register): boolean => (calleeSaved & (1 << register)) !== 0;
  return classes.flatMap(({ order, spare }) => [...order, ...spare].filter(isCalleeSaved)).toReversed();
}

/** How often callers would have to save and restore something if only `count` registers outlived a call of `node`. */
function costOfKeepingOnly(node: Node, count: number): number {
  let cost = 0;
  let charged: Node | undefined;
  for (const site of node.callers) {
    const { caller, held } = site;
    if (count < held) cost += site.frequency;
    else if (caller !== charged && count < held + sizeOfMask(caller.saves)) {
      // What the caller has promised its own callers, it would save once, however many calls it makes.
      cost += caller.frequency;
      charged = caller;
    }
  }
  return cost;
}

function chooseSaves(node: Node): RegisterMask {
  let saves = node.universe & ~node.usable;
  for (const site of node.callers) {
    // Nothing is restored after a tail call, and a frame pointer is needed again as soon as a call returns.
    saves |= site.isTail ? site.caller.saves : site.caller.universe & ~site.caller.usable;
  }
  const order = savingOrder(node.procedure.registers);
  for (let count = 0; count < order.length; count++) {
    if (costOfKeepingOnly(node, count) < WORTH_SAVING * node.frequency) break;
    saves |= 1 << order[count];
  }
  return saves;
}

/**
 * Weighs the functions of a component whose callers have been weighed, and says what each must save. One that is
 * recursive saves all that the standard convention does: its calls write whatever it writes itself.
 */
export function planSaves(component: readonly Node[]): void {
  estimateFrequencies(component);
  for (const node of component) if (node.isPrivate && !node.isRecursive) node.saves = chooseSaves(node);
}

/** The registers that a function's callers want left alone, at most of its calls. */
export function pinnedByCallers({ callers, frequency }: Node): RegisterMask {
  let pinned = 0;
  for (let rest = callers.reduce((mask, site) => mask | site.pinned, 0); rest !== 0; rest &= rest - 1) {
    const bit = 1 << lowestRegister(rest);
    const weight = callers.reduce((sum, site) => ((site.pinned & bit) === 0 ? sum : sum + site.frequency), 0);
    if (2 * weight >= frequency) pinned |= bit;
  }
  return pinned;
}
