import type { LoopForest } from '@spillway/cfg';
import { ENTRY, type Block, type MachineFunction } from '@spillway/mir';
import type { Workspace } from './workspace.js';

/** An edge is cold if it is this much rarer than the likeliest edge beside it, and than the loop that it leads to. */
const COLD_RATIO = 0.125;

/** The blocks in a row: the hot ones, then the cold ones. In each part a loop is contiguous, its header first. */
export interface BlockOrder {
  readonly blocks: readonly Block[];
  readonly hotCount: number;
}

/**
 * A linear scan settles a value's place in the order of the blocks. With the cold ones last, a call or a crowd of
 * values there can no longer push a value out of the register that it has in the hot ones.
 */
export function orderBlocks(fn: MachineFunction, loops: LoopForest<Block>, workspace: Workspace): BlockOrder {
  const isHot = workspace.table(fn.blockCount);
  const hot: Block[] = [];
  const cold: Block[] = [];
  isHot[ENTRY] = 1;
  for (let rank = 0; rank < loops.order.length; rank++) {
    const block = loops.order[rank];
    if (isHot[block] === 0) {
      cold.push(block);
      continue;
    }
    hot.push(block);
    const successors = fn.successors[block];
    const probabilities = fn.probabilities[block];
    if (successors.length === 1) {
      isHot[successors[0]] = 1;
      continue;
    }
    let likeliest = 0;
    for (let edge = 0; edge < successors.length; edge++) likeliest = Math.max(likeliest, probabilities[edge]);
    for (let edge = 0; edge < successors.length; edge++) {
      const isLikely = probabilities[edge] >= COLD_RATIO * likeliest;
      const frequency = fn.frequencies[block] * probabilities[edge];
      if (isLikely || frequency >= COLD_RATIO * surroundingFrequency(fn, loops, successors[edge])) {
        isHot[successors[edge]] = 1;
      }
    }
  }
  return { blocks: cold.length === 0 ? hot : hot.concat(cold), hotCount: hot.length };
}

/** How often the loop around a block goes round, not counting a loop that the block heads. */
function surroundingFrequency(fn: MachineFunction, loops: LoopForest<Block>, block: Block): number {
  const loop = loops.isHeader(block) ? loops.parent(loops.loopOf(block)) : loops.loopOf(block);
  return fn.frequencies[loop === -1 ? ENTRY : loops.header(loop)];
}
