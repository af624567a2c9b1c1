import { LoopForest } from '@spillway/cfg';
import {
  completeAllocation,
  type Allocation,
  type Allocator,
  type MachineFunction,
  type RegisterFile,
  type Tracer,
} from '@spillway/mir';
import { orderBlocks } from './block-order.js';
import { Occupancy } from './occupancy.js';
import { Resolver } from './resolve.js';
import { Scan } from './scan.js';
import { SpillCosts } from './spill-costs.js';
import { Splitter } from './splitting.js';
import { Terrain } from './terrain.js';
import { Workspace } from './workspace.js';

/** A run takes this and puts it back, so that a tracer may itself call the allocator. */
let idleWorkspace: Workspace | undefined;

function allocate(fn: MachineFunction, registers: RegisterFile, trace?: Tracer): Allocation {
  const workspace = idleWorkspace ?? new Workspace();
  idleWorkspace = undefined;
  workspace.reset();

  const loops = new LoopForest(fn);
  const { blocks, hotCount } = orderBlocks(fn, loops, workspace);
  const intervals = workspace.analyze(fn, blocks);
  const terrain = new Terrain(fn, loops, intervals, hotCount);
  const costs = new SpillCosts(fn, intervals, terrain, workspace);
  const splitter = new Splitter(fn, intervals, terrain, costs, workspace, trace);
  const occupancy = new Occupancy(fn, registers, intervals, workspace);
  const pieces = new Scan(fn, registers, intervals, terrain, costs, splitter, occupancy, trace).run();
  const allocation = new Resolver(fn, registers, intervals, costs, occupancy.unsaved, workspace).resolve(pieces);

  idleWorkspace = workspace;
  return splitter.isIncomplete ? completeAllocation(fn, registers, allocation) : allocation;
}

/**
 * Linear scan with lifetime holes and interval splitting, after Wimmer and Mössenböck. Its trace has the steps
 * `assign`, `evict`, `split` and `spill`; the candidates are the active set, scored by the cost of eviction.
 */
export const linear: Allocator = { name: 'linear', input: 'coalesced', allocate };
