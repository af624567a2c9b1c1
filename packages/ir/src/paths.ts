import { DominatorTree } from '@spillway/cfg';
import { controlFlowGraph } from './control-flow.js';
import type { IrFunction } from './function.js';
import { ENTRY, type Block } from './values.js';

const NONE = -1;

/**
 * The paths from a function's entry, for the verifier. Unoptimised code asks few questions about them, so they are
 * answered by searching, with no allocation, until a dominator tree would have been cheaper.
 * One object serves function after function: `enter` sets all that the other methods read.
 */
export class Paths {
  // The edges into each block from blocks that can be reached, one for each predecessor, as a linked list.
  private readonly newestEdge: number[] = [];
  private readonly olderEdge: number[] = [];
  private readonly sources: Block[] = [];
  private readonly queue: Block[] = [];
  /** For each block, the last search that came to it. */
  private readonly visitedBy: number[] = [];
  private searches = 0;
  private stepsLeft = 0;
  private tree: DominatorTree<Block> | undefined = undefined;

  /** Every edge must lead to a block that exists. */
  enter({ successors }: IrFunction): void {
    const { newestEdge, olderEdge, sources, queue, visitedBy } = this;
    const blockCount = successors.length;
    for (let block = 0; block < blockCount; block++) newestEdge[block] = visitedBy[block] = NONE;
    let edges = 0;
    queue[0] = ENTRY;
    for (let next = 0, found = 1; next < found; next++) {
      const block = queue[next];
      const targets = successors[block];
      for (let index = targets.length - 1; index >= 0; index--) {
        const target = targets[index];
        const older = newestEdge[target];
        if (older !== NONE && sources[older] === block) continue;
        if (older === NONE && target !== ENTRY) queue[found++] = target;
        sources[edges] = block;
        olderEdge[edges] = older;
        newestEdge[target] = edges++;
      }
    }
    this.searches = 0;
    this.stepsLeft = 2 * edges;
    this.tree = undefined;
  }

  reaches(block: Block): boolean {
    return this.newestEdge[block] !== NONE || block === ENTRY;
  }

  /** Those that can be reached, each once, in no set order. */
  predecessors(block: Block): Block[] {
    const found: Block[] = [];
    for (let edge = this.newestEdge[block]; edge !== NONE; edge = this.olderEdge[edge]) found.push(this.sources[edge]);
    return found;
  }

  /** Whether every path to `block`, which can be reached, passes `home`. */
  dominates(fn: IrFunction, home: Block, block: Block): boolean {
    if (home === ENTRY || home === block) return true;
    if (this.stepsLeft > 0) return !this.bypasses(home, block);
    return (this.tree ??= new DominatorTree(controlFlowGraph(fn))).dominates(home, block);
  }

  /** Whether some way back from `block` to the entry avoids `home`. */
  private bypasses(home: Block, block: Block): boolean {
    const { newestEdge, olderEdge, sources, queue, visitedBy } = this;
    const search = (visitedBy[home] = visitedBy[block] = this.searches++);
    queue[0] = block;
    for (let next = 0, found = 1; next < found; next++) {
      if (queue[next] === ENTRY) return true;
      for (let edge = newestEdge[queue[next]]; edge !== NONE; edge = olderEdge[edge]) {
        const source = sources[edge];
        this.stepsLeft--;
        if (visitedBy[source] === search) continue;
        visitedBy[source] = search;
        queue[found++] = source;
      }
    }
    return false;
  }
}
