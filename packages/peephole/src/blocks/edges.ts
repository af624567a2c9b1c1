/** Editing the graph of a function that has no phis left. */
import { Generic, Trait, type Block, type MachineFunction } from '@spillway/mir';

/** A block that runs at least this often for each entry to its function is worth some bytes to save a jump. */
export const WARM = 0.2;

export function endsInJump(fn: MachineFunction, block: Block): boolean {
  return fn.opcode(fn.last(block)) === Generic.Jump;
}

/** Whether a block only jumps, so that layout will skip it. */
export function isEmpty(fn: MachineFunction, block: Block): boolean {
  return fn.opcode(fn.first(block)) === Generic.Jump;
}

export function removeEdges(fn: MachineFunction, from: Block): void {
  const successors = fn.successors[from];
  for (let index = 0; index < successors.length; index++) {
    const predecessors = fn.predecessors[successors[index]];
    predecessors.splice(predecessors.indexOf(from), 1);
  }
  fn.successors[from] = [];
  fn.probabilities[from] = [];
}

/** Gives a block that has no edges those of another. */
export function copyEdges(fn: MachineFunction, block: Block, model: Block): void {
  fn.successors[model].forEach((to, index) => fn.addEdge(block, to, fn.probabilities[model][index]));
}

/** Ends a block that has no terminator with a jump, in place of its edges. */
export function jumpInstead(fn: MachineFunction, from: Block, to: Block, location: number): void {
  const jump = fn.create(Generic.Jump, Trait.Terminator);
  fn.setLocation(jump, location);
  fn.insert(jump, from);
  removeEdges(fn, from);
  fn.addEdge(from, to);
}
