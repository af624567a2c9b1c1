// What is executed to keep values across calls, with and without interprocedural allocation.
import { benchmarks } from './benchmarks.js';
import type { Bench } from './race.js';
import { inThousands, measure, ours, peer, type Result } from './spills.js';
import type { Table } from './table.js';

/** Besides the call-heavy programs: two that are all recursion, and one that is real. */
const others = ['fib', 'ackermann', 'duktape'];

/** Saves are counted with spills, for a convention can turn either into the other. */
function savesAndRestores({ restores, stores, reloads }: Result): number {
  return 2 * restores + stores + reloads;
}

export function saves(bench: Bench): Table[] {
  const alone = ours(bench, 'inlining alone', ['-fno-ipa-ra']);
  const variants = [
    ours(bench, '-fno-ipa-ra', ['-fno-ipa-ra']),
    ours(bench, 'Spillway', []),
    peer('llc -O2'),
    peer('llc -enable-ipra', '-enable-ipra'),
    { ...alone, form: 'inlined' as const },
  ];
  const programs = benchmarks
    .filter(({ name, group }) => (group === 'calls' || others.includes(name)) && bench.wants(name))
    .map((benchmark) => ({ name: benchmark.name, results: measure(bench, benchmark, variants) }));
  const table = (title: string, count: (of: Result) => number): Table => ({
    title,
    unit: 'k',
    columns: variants.map(({ name }) => name),
    rows: programs.map(({ name, results }) => ({
      name,
      values: results.map((each) => each && inThousands(count(each))),
    })),
    style: 'figures',
  });
  return [
    table('Executed saves and restores: pushes, pops, spill stores and reloads', savesAndRestores),
    table('Of those, pushes and pops', ({ restores }) => 2 * restores),
    table('Executed moves between registers', ({ moves }) => moves),
    table('All data references', ({ references }) => references),
  ];
}
