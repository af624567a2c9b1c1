import { errorAt, type Diagnostic, type Module } from '@spillway/ir';
import type { FunctionProfile, Profile } from './format.js';
import { shapesOf, type Shape } from './shape.js';

/**
 * Sets `entryCount` and `weights` on a module that is as it was when it was instrumented: not yet optimised or linked.
 * A function that has changed since keeps its estimates, and gets a warning.
 */
export function applyProfile(module: Module, profile: Profile): Diagnostic[] {
  const byName = new Map<string, FunctionProfile[]>();
  for (const entry of profile.functions) byName.set(entry.name, [...(byName.get(entry.name) ?? []), entry]);
  const shapes = shapesOf(module);
  const warnings: Diagnostic[] = [];
  let recognised = 0;
  for (const shape of shapes) {
    const candidates = candidatesFor(shape, module.name, byName.get(shape.name) ?? []);
    if (candidates.length === 0) continue;
    recognised++;
    const match = candidates.find((entry) => entry.shape === shape.shape && entry.counts.length === shape.counterCount);
    if (match !== undefined) setCounts(shape, match.counts);
    else {
      const message = `'${shape.name}' has changed since ${profile.fileName} was made; its branches are estimated instead`;
      warnings.push({
        ...errorAt(module.locations, shape.fn.symbol.location, message).diagnostics[0],
        severity: 'warning',
      });
    }
  }
  if (recognised > 0 || shapes.length === 0) return warnings;
  const message = `${profile.fileName} has no counts for this file; its branches are estimated instead`;
  return [{ severity: 'warning', message, file: module.name, line: 0, column: 0 }];
}

/** Internal functions go by their file too. If that has been moved or renamed, a name that only one file has will do. */
function candidatesFor(shape: Shape, moduleName: string, namesakes: readonly FunctionProfile[]): FunctionProfile[] {
  const alike = namesakes.filter(({ isInternal }) => isInternal === shape.isInternal);
  if (!shape.isInternal) return alike;
  const own = alike.filter(({ module }) => module === moduleName);
  return own.length > 0 || alike.some(({ module }) => module !== alike[0].module) ? own : alike;
}

function setCounts({ fn, forks }: Shape, counts: readonly number[]): void {
  fn.entryCount = counts[0];
  let next = 1;
  for (const fork of forks) {
    const weights = counts.slice(next, (next += fn.successors[fork].length));
    // A fork that was never reached says nothing of its edges.
    if (weights.some((weight) => weight > 0)) fn.weights[fork] = weights;
  }
}
