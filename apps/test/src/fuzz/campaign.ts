// Runs a generator over a range of seeds. Starting clang, llc or the linker costs more than a case does, so cases go
// through them in batches. One that fails is tried again alone, and left on disk.
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { inScratchFolder } from '../paths.js';
import { messageOf } from '../processes.js';
import type { Settings, Subject } from '../subject.js';
import { times } from './random.js';
import { Workbench } from './workbench.js';

/** A case is skipped when the reference itself gives no answer to compare with. */
export type Verdict = { kind: 'passed' } | { kind: 'skipped' | 'failed'; reason: string };

export interface Generator {
  /** A batch never crosses a multiple of this. */
  batchSize: number;
  /** One verdict for each seed. Throwing fails them all. */
  check(seeds: readonly number[], workbench: Workbench): Verdict[];
}

export interface Campaign {
  name: string;
  generator: Generator;
  subject: Subject;
  /** Settings to use in place of drawn ones. */
  given: Settings;
  /** Where failing cases are left. */
  failuresFolder: string;
  onProgress?(seed: number): void;
  onFailure?(failure: Failure): void;
}

export interface Failure {
  /** One seed, or the range of a batch that fails only when compiled together. */
  seeds: string;
  reason: string;
  folder: string;
}

export interface Tally {
  passed: number;
  /** How many cases were skipped, by reason. */
  skipped: Record<string, number>;
  failures: Failure[];
}

export function runCampaign(campaign: Campaign, first: number, last: number): Tally {
  const tally: Tally = { passed: 0, skipped: {}, failures: [] };
  const { batchSize } = campaign.generator;
  for (let start = first, end; start <= last; start = end) {
    end = Math.min(last + 1, start - (start % batchSize) + batchSize);
    campaign.onProgress?.(start);
    const seeds = times(end - start, (index) => start + index);
    runBatch(campaign, seeds, tally);
  }
  return tally;
}

function runBatch(campaign: Campaign, seeds: readonly number[], tally: Tally): void {
  const together = inScratchFolder((folder) => check(campaign, seeds, folder));
  const suspects = seeds.filter((_, index) => together[index].kind === 'failed');
  const alone = suspects.flatMap((seed) => keepIfFailing(campaign, [seed], tally));
  const [fault] = faultsIn(together);
  if (fault !== undefined && alone.every(({ kind }) => kind === 'passed')) {
    keepIfFailing(campaign, seeds, tally, fault);
    return;
  }
  for (const verdict of [...together, ...alone]) {
    if (verdict.kind === 'passed') tally.passed++;
    if (verdict.kind === 'skipped') tally.skipped[verdict.reason] = (tally.skipped[verdict.reason] ?? 0) + 1;
  }
}

function faultsIn(verdicts: readonly Verdict[]): string[] {
  return verdicts.flatMap((verdict) => (verdict.kind === 'failed' ? [verdict.reason] : []));
}

/** Checks the seeds in a folder that stays if they fail. With a `knownFault` it stays even if they now pass. */
function keepIfFailing(campaign: Campaign, seeds: readonly number[], tally: Tally, knownFault?: string): Verdict[] {
  const range = seeds.length === 1 ? `${seeds[0]}` : `${seeds[0]}..${seeds.at(-1)}`;
  const folder = join(campaign.failuresFolder, `${campaign.name}-${range}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const verdicts = check(campaign, seeds, folder);
  const [reason = knownFault] = faultsIn(verdicts);
  if (reason === undefined) {
    rmSync(folder, { recursive: true });
  } else {
    const failure = { seeds: range, reason, folder };
    tally.failures.push(failure);
    campaign.onFailure?.(failure);
  }
  return verdicts;
}

function check({ generator, subject, given }: Campaign, seeds: readonly number[], folder: string): Verdict[] {
  const workbench = new Workbench(folder, subject, given);
  try {
    return generator.check(seeds, workbench);
  } catch (error) {
    workbench.write('error.txt', `${error instanceof Error ? error.stack : messageOf(error)}\n`);
    return seeds.map(() => ({ kind: 'failed', reason: messageOf(error) }));
  } finally {
    workbench.write('replay.sh', ['#!/bin/sh', 'set -ex', ...workbench.commands, ''].join('\n'));
  }
}
