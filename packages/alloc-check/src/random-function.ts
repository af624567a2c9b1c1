import { blockFrequencies, DominatorTree, reversePostorder } from '@spillway/cfg';
import { ENTRY, MachineFunction, type Block, type Register, type RegisterFile } from '@spillway/mir';
import { BlockWriter } from './random-block.js';
import { randomRegisterFile } from './random-registers.js';
import { Random } from './random.js';

/** What `randomFunction` makes. The seed decides whatever is left out. */
export interface RandomFunctionOptions {
  /** The machine; by default `randomRegisterFile(seed)`. Each class needs at least two registers. */
  readonly registers?: RegisterFile;
  readonly blocks?: number;
  /** About how many instructions there are in all. */
  readonly instructions?: number;
  /** About how many values are live at once. */
  readonly pressure?: number;
}

/**
 * A function out of SSA form, made to trouble allocators: calls, fixed registers, operands that are read and written,
 * early clobbers, copies, constants, and loops, some irreducible. Every use is defined on every path to it.
 */
export function randomFunction(seed: number, options: RandomFunctionOptions = {}): MachineFunction {
  const random = new Random(seed);
  const blocks = Math.max(1, options.blocks ?? 1 + random.below(14));
  const instructions = options.instructions ?? blocks * (2 + random.below(10));
  const pressure = options.pressure ?? 2 + random.below(random.percent(30) ? 30 : 10);
  const fn = new MachineFunction(`random${seed}`);
  addGraph(fn, blocks, random);

  const writer = new BlockWriter(fn, options.registers ?? randomRegisterFile(seed), random, pressure);
  const dominators = new DominatorTree(fn);
  const definedAfter = new Map<Block, ReadonlySet<Register>>();
  const definedBefore = (block: Block): Register[] => {
    if (block === ENTRY) return [];
    const known = fn.predecessors[block].flatMap((from) => definedAfter.get(from) ?? []);
    if (known.length < fn.predecessors[block].length)
      return [...(definedAfter.get(dominators.immediateDominator(block)) ?? [])];
    return [...known[0]].filter((value) => known.every((set) => set.has(value)));
  };
  for (const block of reversePostorder(fn)) {
    const length = Math.round((instructions / blocks) * (random.below(201) / 100));
    definedAfter.set(block, new Set(writer.write(block, definedBefore(block), blocks === 1 ? instructions : length)));
  }
  return fn;
}

/** Edges stay near one another, so that a large graph has many small loops rather than one tangle. */
const REACH = 6;

function addGraph(fn: MachineFunction, count: number, random: Random): void {
  const targets = Array.from({ length: count }, () => new Set<number>());
  for (let block = 0; block < count; block++) fn.addBlock();
  for (let to = 1; to < count; to++) targets[to - 1 - (random.percent(70) ? 0 : random.below(Math.min(to, 3)))].add(to);
  for (let from = 0; from < count - 1; from++) {
    if (targets[from].size === 0 && random.percent(count > 30 ? 100 : 70)) targets[from].add(from + 1);
    while (targets[from].size > 0 && random.percent(40)) {
      targets[from].add(Math.min(count - 1, Math.max(1, from - REACH + random.below(2 * REACH))));
    }
    const successors = random.shuffled([...targets[from]]);
    const weights = successors.map(() => random.pick([1, 30, 30, 100]));
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    successors.forEach((to, edge) => fn.addEdge(from as Block, to as Block, weights[edge] / total));
  }
  const frequencies = blockFrequencies(fn, fn.probabilities);
  for (let block = 0; block < count; block++) fn.frequencies[block] = frequencies[block];
}
