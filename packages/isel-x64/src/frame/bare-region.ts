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

/** All that `neighbours` leads to from `start`, by way of the blocks that are `allowed`. */
function reach(
  start: Iterable<Block>,
  neighbours: readonly (readonly Block[])[],
  allowed: (block: Block) => boolean,
): Set<Block> {
  const reached = new Set(start);
  for (const block of reached)
    for (const next of neighbours[block]) if (!reached.has(next) && allowed(next)) reached.add(next);
  return reached;
}

export function lengthOf(fn: MachineFunction, block: Block): number {
  let length = 0;
  for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) length++;
  return length;
}

/** The blocks that lie on a path of `allowed` blocks from the entry to a return, if there is such a path. */
export function findBareRegion(fn: MachineFunction, allowed: (block: Block) => boolean): BareRegion | undefined {
  if (!allowed(ENTRY)) return undefined;
  const early = reach([ENTRY], fn.successors, allowed);
  const returns = [...early].filter((block) => fn.has(fn.last(block), Trait.Return));
  if (returns.length === 0) return undefined;
  const bare = reach(returns, fn.predecessors, (block) => early.has(block));

  const exits = new Set<Block>();
  for (const block of bare) for (const next of fn.successors[block]) if (!bare.has(next)) exits.add(next);
  const rejoined = [...bare].filter((block) => fn.predecessors[block].some((from) => !bare.has(from)));
  const shared = reach(rejoined, fn.successors, (block) => bare.has(block));

  const flows = new Map<Block, number>();
  const flowInto = (block: Block, from: Block): number =>
    (flows.get(from) ?? 0) * fn.probabilities[from][fn.successorIndex(from, block)];
  for (const block of reversePostorder(fn)) {
    if (!bare.has(block)) continue;
    const sum = (total: number, from: Block): number => total + flowInto(block, from);
    flows.set(block, shared.has(block) ? fn.predecessors[block].reduce(sum, 0) : fn.frequencies[block]);
  }
  return { flows, shared, exits, gain: returns.reduce((total, block) => total + (flows.get(block) ?? 0), 0) };
}
