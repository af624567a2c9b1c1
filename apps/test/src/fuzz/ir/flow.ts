// Random control-flow graphs. Block 0 is the entry and the last is the exit. Every other block leads on to the next,
// and may also jump ahead or back to anywhere, which makes loops with several ways in.
import { type Random, times } from '../random.js';

export interface Flow {
  /** The first of each block's successors is the next block. A switch may name a block twice. */
  successors: number[][];
  /** Each block's immediate dominator, which always has a lower number. */
  dominators: number[];
}

export function randomFlow(random: Random, size: number): Flow {
  const successors = times(size, (block) => {
    if (block === size - 1) return [];
    const ahead = (): number => random.between(block + 1, Math.min(size - 1, block + 4));
    const back = (): number => random.between(Math.max(1, block - random.pick([0, 2, 6])), block);
    return random.weighted([
      [2, () => [block + 1]],
      [4, () => [block + 1, random.between(Math.min(size - 1, block + 2), Math.min(size - 1, block + 4))]],
      [block > 0 ? 4 : 0, () => [block + 1, back()]],
      [1, () => [block + 1, ...times(random.between(1, 9), ahead)]],
    ])();
  });
  return { successors, dominators: findDominators(successors) };
}

/** By the definition, and not by the compiler's own code: a dominator is a block that cannot be avoided. */
function findDominators(successors: readonly number[][]): number[] {
  const dominators = successors.map(() => 0);
  for (let avoided = 1; avoided < successors.length; avoided++) {
    const reached = new Set([0]);
    for (const block of reached) for (const next of successors[block]) if (next !== avoided) reached.add(next);
    for (let block = avoided + 1; block < successors.length; block++)
      if (!reached.has(block)) dominators[block] = avoided;
  }
  return dominators;
}
