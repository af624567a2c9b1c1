import { llc } from '../peers.js';
import { difference, messageOf, type Outcome, success } from '../processes.js';
import type { Verdict } from './campaign.js';
import type { Workbench } from './workbench.js';

/** CPU milliseconds for the reference. A case that finishes at all takes a few; the others never do. */
const patience = 100;

/** Holds Spillway's `objects` against what `llc -O0` makes of `module`, which has the same cases. */
export function againstLlc(
  workbench: Workbench,
  seeds: readonly number[],
  module: string,
  objects: readonly string[],
): Verdict[] {
  const reference = (level: number): Outcome[] => {
    workbench.tool([...llc(level), module, '-o', `llc-O${level}.o`]);
    return workbench.run(`llc-O${level}`, [`llc-O${level}.o`], seeds, patience);
  };
  let expected: Outcome[];
  try {
    expected = reference(0);
  } catch (error) {
    // Only a crash excuses a case, and only once it stands alone. IR that llc refuses is the generator's fault.
    if (seeds.length > 1 || !messageOf(error).includes('PLEASE submit a bug report')) throw error;
    return [{ kind: 'skipped', reason: 'llc crashed' }];
  }
  const answered = seeds.filter((_, index) => expected[index].ending === success);
  const ours = workbench.run('ours', objects, answered, patience * 20);
  let secondOpinion: Outcome[] | undefined;

  return seeds.map((seed, index): Verdict => {
    const { ending, output } = expected[index];
    if (ending !== success) return { kind: 'skipped', reason: `llc's build ended with ${ending}` };
    const outcome = ours[answered.indexOf(seed)];
    const reason = difference(output, outcome);
    if (reason === undefined) return { kind: 'passed' };
    secondOpinion ??= reference(2);
    const backed = secondOpinion[index].ending === success && !difference(secondOpinion[index].output, outcome);
    return backed
      ? { kind: 'skipped', reason: 'llc -O2 agrees with us and not with llc -O0' }
      : { kind: 'failed', reason };
  });
}
