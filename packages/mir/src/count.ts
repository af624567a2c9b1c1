import { isSlot, NO_EDGE, NOWHERE, type Allocation } from './allocator.js';
import { isDropped, placeOf } from './apply.js';
import type { MachineFunction } from './function.js';
import { NO_BLOCK, type Instruction } from './instructions.js';

/** What an allocation costs. An access to a slot counts alike whether it stands alone or is folded into other work. */
export interface Costs {
  spills: number;
  reloads: number;
  /** Copies between registers: those that it adds, and those of the function that it could not drop. */
  moves: number;
  rematerializations: number;
}

/** The costs as written, and `weighted` by how often each is expected to run for one entry to the function. */
export interface AllocationCounts extends Costs {
  readonly weighted: Costs;
}

/** Measures an allocation that has not been applied yet. */
export function countAllocation(fn: MachineFunction, { places, edits }: Allocation): AllocationCounts {
  const zero: Costs = { spills: 0, reloads: 0, moves: 0, rematerializations: 0 };
  const counts = { ...zero, weighted: zero };
  const count = (kind: keyof Costs, frequency: number): void => {
    counts[kind]++;
    counts.weighted[kind] += frequency;
  };
  for (let instruction = 0 as Instruction; instruction < fn.instructionCount; instruction++) {
    const block = fn.blockOf(instruction);
    if (block === NO_BLOCK || isDropped(fn, places, instruction)) continue;
    let isMove = fn.isCopy(instruction);
    for (let operand = fn.firstOperand(instruction); operand < fn.endOperand(instruction); operand++) {
      if (!isSlot(placeOf(fn, places, operand))) continue;
      isMove = false;
      if (fn.isUse(operand)) count('reloads', fn.frequencies[block]);
      if (fn.isDef(operand)) count('spills', fn.frequencies[block]);
    }
    if (isMove) count('moves', fn.frequencies[block]);
  }
  for (const { at, edge, from, to } of edits) {
    if (from === to) continue;
    const block = fn.blockOf(at);
    const frequency = fn.frequencies[block] * (edge === NO_EDGE ? 1 : fn.probabilities[block][edge]);
    if (from === NOWHERE) count('rematerializations', frequency);
    else if (isSlot(from)) count('reloads', frequency);
    else count(isSlot(to) ? 'spills' : 'moves', frequency);
  }
  return counts;
}
