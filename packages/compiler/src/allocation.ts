import { allocateChecked } from '@spillway/alloc-check';
import { countAllocation } from '@spillway/mir';
import type { Unit } from './job.js';
import { x64Syntax } from './syntax.js';

/** Asks the allocator for its answer, and checks and counts it where that is wanted. */
export function allocate(unit: Unit): void {
  const { job, mir } = unit;
  const registers = job.registersFor(mir);
  const tracer = job.options.trace?.(mir);
  unit.allocated = job.checksAllocation
    ? allocateChecked(job.allocator, mir, registers, x64Syntax(unit.symbols.machine), tracer)
    : job.allocator.allocate(mir, registers, tracer);
  if (job.options.statistics === true)
    job.statistics.functions.push({ name: mir.name, ...countAllocation(mir, unit.allocated) });
}
