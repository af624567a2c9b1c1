import { LoopForest } from '@spillway/cfg';
import { computeIntervals, computeLiveness, type LiveIntervals } from '@spillway/dataflow';
import {
  completeAllocation,
  rematerializableDefinitions,
  type Allocation,
  type Allocator,
  type MachineFunction,
  type RegisterFile,
  type Tracer,
} from '@spillway/mir';
import { orderBlocks } from './block-order.js';
import { FixedRegisters } from './fixed-registers.js';
import { Resolver } from './resolve.js';
import { Scan } from './scan.js';
import { SpillCosts } from './spill-costs.js';
import { Splitter } from './splitting.js';
import { Terrain } from './terrain.js';

/** The arrays of the previous run. A run takes them, so that a tracer may itself call the allocator. */
let recycled: { readonly intervals: LiveIntervals; readonly fixed: FixedRegisters } | undefined;

function allocate(fn: MachineFunction, registers: RegisterFile, trace?: Tracer): Allocation {
  const loops = new LoopForest(fn);
  const { blocks, hotCount } = orderBlocks(fn, loops);
  const liveness = computeLiveness(fn);
  const intervals = computeIntervals(fn, liveness, blocks, recycled?.intervals);
  const fixed = recycled?.fixed ?? new FixedRegisters();
  recycled = undefined;
  fixed.reset(intervals);

  const terrain = new Terrain(fn, loops, intervals, hotCount);
  const costs = new SpillCosts(fn, liveness, intervals, terrain, rematerializableDefinitions(fn));
  const splitter = new Splitter(fn, intervals, terrain, costs, trace);
  const scan = new Scan(fn, registers, intervals, fixed, terrain, costs, splitter, trace);
  scan.run();

  const allocation = new Resolver(fn, registers, liveness, intervals, costs, scan.unsaved).resolve(scan.heads);
  recycled = { intervals, fixed };
  return splitter.isIncomplete ? completeAllocation(fn, registers, allocation) : allocation;
}

/**
 * Linear scan with lifetime holes and interval splitting, after Wimmer and Mössenböck. Its trace has the steps
 * `assign`, `evict`, `split` and `spill`; the candidates are the active set, scored by the cost of eviction.
 */
export const linear: Allocator = { name: 'linear', input: 'coalesced', allocate };
