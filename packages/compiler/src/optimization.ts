/** The passes that see whole modules. */
import type { IrFunction, Module } from '@spillway/ir';
import { applyProfile, instrumentModule, linkModules, optimize, parseProfile } from '@spillway/opt';
import { replaceableNames } from '@spillway/runtime';
import { inspectIr } from './inspect.js';
import type { Job } from './job.js';

/** Gives the modules the counts of `profileUse`. */
export function useProfile(modules: Module[], { options, warnings }: Job): Module[] {
  if (options.profileUse === undefined) return modules;
  const profile = parseProfile(options.profileUse.bytes, options.profileUse.name);
  for (const module of modules) for (const warning of applyProfile(module, profile)) warnings.push(warning);
  return modules;
}

/** Adds the counters of `profileGenerate`. */
export function instrument(modules: Module[], { options: { profileGenerate } }: Job): Module[] {
  if (profileGenerate !== undefined) for (const module of modules) instrumentModule(module, profileGenerate);
  return modules;
}

/** Makes one module of all. With `wholeProgram` it exports only what must stay visible. */
export function link(modules: Module[], { options }: Job): Module[] {
  if (options.wholeProgram !== true) return modules.length === 1 ? modules : [linkModules(modules)];
  const kept = new Set(['main', ...(options.keep ?? []), ...(options.freestanding === true ? replaceableNames : [])]);
  return [linkModules(modules, { keep: (name) => kept.has(name) })];
}

/** The optimiser has a table of its own, whose passes are timed, shown and left out like ours. */
export function runOptimizer(modules: Module[], job: Job): Module[] {
  const { options, level } = job;
  const run = (name: string, fn: IrFunction | undefined, pass: () => boolean): boolean => {
    if (job.disabled.has(name)) return false;
    const changed = job.statistics.timed(name, pass);
    if (changed && fn !== undefined) inspectIr(name, fn, job);
    return changed;
  };
  for (const module of modules) {
    optimize(module, {
      level: level === 2 ? 2 : 1,
      linked: options.wholeProgram === true,
      interposable: options.pic === true,
      run,
    });
  }
  return modules;
}
