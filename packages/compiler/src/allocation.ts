import { allocateChecked } from '@spillway/alloc-check';
import { countAllocation, type Allocation, type MachineFunction, type RegisterFile } from '@spillway/mir';
import type { Unit } from './job.js';
import { x64Syntax } from './syntax.js';

/** Asks the allocator for its answer, and checks it where that is wanted. */
export function runAllocator(
  fn: MachineFunction,
  registers: RegisterFile,
  { job, symbols }: Pick<Unit, 'job' | 'symbols'>,
): Allocation {
  const tracer = job.options.trace?.(fn);
  return job.checksAllocation
    ? allocateChecked(job.allocator, fn, registers, x64Syntax(symbols.machine), tracer)
    : job.allocator.allocate(fn, registers, tracer);
}

/** Allocates a function, unless that has been done across calls, and counts the result where that is wanted. */
export function allocate(unit: Unit): void {
  const { job, mir } = unit;
  unit.allocated ??= runAllocator(mir, unit.registers, unit);
  if (job.options.statistics === true)
    job.statistics.functions.push({ name: mir.name, ...countAllocation(mir, unit.allocated) });
}
