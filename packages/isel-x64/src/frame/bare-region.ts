/** Finding the paths from a function's entry to a return that can do without a frame. */
import { reversePostorder } from '@spillway/cfg';
import { ENTRY, NO_INSTRUCTION, Trait, type Block, type MachineFunction } from '@spillway/mir';

/** Blocks that are to run with no frame. */
export interface BareRegion {
  /** In reverse postorder, each with how often it runs before any prologue has. */
  readonly flows: ReadonlyMap<Block, number>;
  /** Those that are also reached after a prologue, and so are needed twice. */
  readonly shared: ReadonlySet<Block>;
  /** The blocks outside that it leads to. Each needs a prologue. */
  readonly exits: ReadonlySet<Block>;
  /** The share of the function's calls that never leave it. */
  readonly gain: number;
}

/** How far a block has got in the search. Each stage is a part of the one before. */
enum Stage {
  Outside,
  /** The entry leads to it by way of allowed blocks. */
  Early,
  /** It leads on to a return by way of such blocks. */
  Bare,
  /** It is also reached after a prologue. */
  Shared,
}

/**
 * Moves `blocks` on to a stage, and with them all at the stage before that `neighbours` leads to by way of blocks that
 * are `allowed`. Those are added to the list, which is given back.
 */
function advance(
  stages: Stage[],
  stage: Stage,
  blocks: Block[],
  neighbours: readonly (readonly Block[])[],
  allowed?: (block: Block) => boolean,
): Block[] {
  for (const block of blocks) stages[block] = stage;
  for (let index = 0; index < blocks.length; index++) {
    for (const next of neighbours[blocks[index]]) {
      if (stages[next] + 1 !== stage || allowed?.(next) === false) continue;
      stages[next] = stage;
      blocks.push(next);
    }
  }
  return blocks;
}

export function lengthOf(fn: MachineFunction, block: Block): number {
  let length = 0;
  for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) length++;
  return length;
}

/** The blocks that lie on a path of `allowed` blocks from the entry to a return, if there is such a path. */
export function findBareRegion(fn: MachineFunction, allowed: (block: Block) => boolean): BareRegion | undefined {
  if (!allowed(ENTRY)) return undefined;
  const stages = new Array<Stage>(fn.blockCount).fill(Stage.Outside);
  const early = advance(stages, Stage.Early, [ENTRY], fn.successors, allowed);
  const returns = early.filter((block) => fn.has(fn.last(block), Trait.Return));
  if (returns.length === 0) return undefined;
  const bare = advance(stages, Stage.Bare, returns.slice(), fn.predecessors);

  const isFramed = (block: Block): boolean => stages[block] < Stage.Bare;
  const exits = new Set<Block>();
  for (const block of bare) for (const next of fn.successors[block]) if (isFramed(next)) exits.add(next);
  const rejoined = bare.filter((block) => fn.predecessors[block].some(isFramed));
  const shared = new Set(advance(stages, Stage.Shared, rejoined, fn.successors));

  const flows = new Map<Block, number>();
  for (const block of reversePostorder(fn)) {
    if (stages[block] === Stage.Bare) flows.set(block, fn.frequencies[block]);
    else if (stages[block] === Stage.Shared) flows.set(block, flowInto(fn, block, flows));
  }
  let gain = 0;
  for (const block of returns) gain += flows.get(block) ?? 0;
  return { flows, shared, exits, gain };
}

function flowInto(fn: MachineFunction, block: Block, flows: ReadonlyMap<Block, number>): number {
  let total = 0;
  for (const from of fn.predecessors[block]) {
    total += (flows.get(from) ?? 0) * fn.probabilities[from][fn.successorIndex(from, block)];
  }
  return total;
}
