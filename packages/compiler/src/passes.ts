/** The way through the compiler. Timing, dumps, verification, `disable` and the explorer all hang off these tables. */
import type { Module } from '@spillway/ir';
import { layOutBlocks, layOutFrame, legalizeFunction, shrinkWrap } from '@spillway/isel-x64';
import { applyAllocation } from '@spillway/mir';
import { optimizationPassNames } from '@spillway/opt';
import { leaveSsa } from '@spillway/out-of-ssa';
import { optimizeAfterAllocation, optimizeBeforeAllocation } from '@spillway/peephole';
import { allocate } from './allocation.js';
import { allocateAcrossCalls, checkConvention, findPrivateFunctions, select } from './conventions.js';
import { addCounters, countBlocks } from './executed-counts.js';
import { addRuntime } from './freestanding.js';
import type { Job, Unit } from './job.js';
import { instrument, link, runOptimizer, useProfile } from './optimization.js';
import type { CompileOptions } from './options.js';

/** What a pass leaves behind, which decides how it is verified. */
export enum Form {
  Ir,
  MachineSsa,
  VirtualRegisters,
  PhysicalRegisters,
}

interface Pass {
  readonly name: string;
  /** Set for a pass that can be left out: the lowest level at which it runs. */
  readonly from?: 0 | 1 | 2;
  /** Set for a pass that runs only when this option is given. */
  readonly when?: keyof CompileOptions;
  /** Set for a pass that runs only when this holds of the job. */
  readonly if?: 'interprocedural' | 'checksAllocation';
}

export interface ModulePass extends Pass {
  run(modules: Module[], job: Job): Module[];
}

export interface FunctionPass extends Pass {
  readonly leaves: Form;
  run(unit: Unit): unknown;
}

/** A pass that waits until every function has come this far. */
export interface CallGraphPass extends Pass {
  runOnAll(units: readonly Unit[], job: Job): void;
}

/** First these, on whole modules. */
// prettier-ignore
export const modulePasses: readonly ModulePass[] = [
  { name: 'profile-use',      run: useProfile, when: 'profileUse' },
  { name: 'profile-generate', run: instrument, when: 'profileGenerate' },
  { name: 'link',             run: link },
  { name: 'opt', from: 1,     run: runOptimizer },
  { name: 'runtime',          run: addRuntime, when: 'freestanding' },
  { name: 'count',            run: addCounters, when: 'countExecution' },
  { name: 'ipa-ra',           run: findPrivateFunctions, if: 'interprocedural' },
];

/** Then these, on one function at a time, but for the one that sees them all. */
// prettier-ignore
export const functionPasses: readonly (FunctionPass | CallGraphPass)[] = [
  { name: 'legalize',    leaves: Form.Ir,                run: (unit) => (unit.ir = legalizeFunction(unit.ir)) },
  { name: 'isel',        leaves: Form.MachineSsa,        run: select },
  { name: 'peephole',    leaves: Form.MachineSsa,        run: ({ mir }) => optimizeBeforeAllocation(mir), from: 1 },
  { name: 'out-of-ssa',  leaves: Form.VirtualRegisters,  run: ({ mir, job }) => leaveSsa(mir, job.allocator.input) },
  { name: 'ipa-ra',      runOnAll: allocateAcrossCalls, if: 'interprocedural', from: 0 },
  { name: 'allocate',    leaves: Form.VirtualRegisters,  run: allocate },
  { name: 'apply',       leaves: Form.PhysicalRegisters, run: ({ mir, allocation }) => applyAllocation(mir, allocation) },
  { name: 'count',       leaves: Form.PhysicalRegisters, run: countBlocks, when: 'countExecution' },
  { name: 'shrink-wrap', leaves: Form.PhysicalRegisters, run: (unit) => (unit.wrapping = shrinkWrap(unit.mir)), from: 1 },
  { name: 'frame',       leaves: Form.PhysicalRegisters, run: ({ mir, wrapping }) => layOutFrame(mir, wrapping) },
  { name: 'peephole',    leaves: Form.PhysicalRegisters, run: ({ mir }) => optimizeAfterAllocation(mir), from: 1 },
  { name: 'layout',      leaves: Form.PhysicalRegisters, run: ({ mir }) => layOutBlocks(mir) },
  { name: 'check',       leaves: Form.PhysicalRegisters, run: checkConvention, if: 'checksAllocation' },
  { name: 'emit',        leaves: Form.PhysicalRegisters, run: ({ mir, job, writer }) => (job.statistics.codeBytes += writer.addFunction(mir)) },
];

/** The passes that `disable` can name. */
export const optionalPassNames: readonly string[] = [
  ...new Set([...modulePasses, ...functionPasses].flatMap((pass) => (pass.from === undefined ? [] : pass.name))),
  ...optimizationPassNames,
];

/** Whether a job runs a pass. */
export function isEnabled(pass: Pass, job: Job): boolean {
  if (pass.when !== undefined && job.options[pass.when] === undefined) return false;
  if (pass.if !== undefined && !job[pass.if]) return false;
  return pass.from === undefined || (job.level >= pass.from && !job.disabled.has(pass.name));
}
