// Braun's search visits every block between a use and its definitions, which is quadratic when thousands of variables
// each live across thousands of blocks. But a variable can change only where it is defined, and in the iterated
// dominance frontier of those blocks (Cytron et al., 1991). The search may leap from one such landmark to the next.
import type { DominatorTree } from '@spillway/cfg';
import { NO_BLOCK, type Block } from '@spillway/ir';
import type { Flow } from '../analysis/flow.js';
import { Marks } from '../analysis/table.js';

/** Frontiers can be quadratic themselves. They are given up at this many entries for each block. */
const MAX_MEAN_FRONTIER = 32;

const merges = new Marks();
const listed = new Marks();

export class Landmarks {
  private readonly ranks: number[];
  /** In preorder of the dominator tree. */
  private blocks: Block[] = [];
  /** For each of `blocks`, the index of the nearest that dominates it, or -1. */
  private parents: number[] = [];

  private constructor(
    private readonly tree: DominatorTree<Block>,
    private readonly frontiers: readonly (readonly Block[])[],
  ) {
    this.ranks = frontiers.map(() => -1);
    tree.preorder.forEach((block, rank) => (this.ranks[block] = rank));
  }

  /** Gives `undefined` if the frontiers are too large. */
  static of({ dominators, predecessors, order }: Flow): Landmarks | undefined {
    const frontiers = predecessors.map((): Block[] => []);
    let room = MAX_MEAN_FRONTIER * order.length;
    for (const join of order) {
      for (let block of predecessors[join]) {
        while (block !== dominators.immediateDominator(join) && frontiers[block].at(-1) !== join) {
          if (room-- === 0) return undefined;
          frontiers[block].push(join);
          block = dominators.immediateDominator(block);
        }
      }
    }
    return new Landmarks(dominators, frontiers);
  }

  /** Starts on a variable that these blocks define. */
  find(definitions: readonly Block[]): void {
    const { ranks } = this;
    merges.clear();
    listed.clear();
    const blocks = (this.blocks = definitions.filter((block) => ranks[block] >= 0 && listed.add(block)));
    for (let index = 0; index < blocks.length; index++) {
      for (const join of this.frontiers[blocks[index]]) if (merges.add(join) && listed.add(join)) blocks.push(join);
    }
    blocks.sort((a, b) => ranks[a] - ranks[b]);
    this.parents = [];
    for (let index = 0; index < blocks.length; index++) this.parents.push(this.climb(index - 1, blocks[index]));
  }

  /** Whether different definitions may meet in a block. */
  isMerge(block: Block): boolean {
    return merges.has(block);
  }

  /** The nearest landmark that strictly dominates a block, or `NO_BLOCK`. */
  above(block: Block): Block {
    const { blocks, ranks } = this;
    let low = 0;
    let high = blocks.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ranks[blocks[middle]] < ranks[block]) low = middle + 1;
      else high = middle;
    }
    const index = this.climb(low - 1, block);
    return index < 0 ? NO_BLOCK : blocks[index];
  }

  private climb(start: number, block: Block): number {
    let index = start;
    while (index >= 0 && !this.tree.dominates(this.blocks[index], block)) index = this.parents[index];
    return index;
  }
}
