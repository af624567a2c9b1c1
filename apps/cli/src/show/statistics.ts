import type { Compiled } from '@spillway/compiler';
import { renderTable } from './table.js';

/** The text of `--stats`. */
export async function describeStatistics(results: readonly Compiled[]): Promise<string> {
  const times = new Map<string, number>();
  for (const { statistics } of results) {
    for (const [pass, time] of statistics.times) times.set(pass, (times.get(pass) ?? 0) + time);
  }
  const passes = [...times, ['total', [...times.values()].reduce((sum, time) => sum + time, 0)] as const];
  const kinds = ['spills', 'reloads', 'moves', 'rematerializations'] as const;
  const functions = results.flatMap(({ statistics }) => statistics.functions);
  const totals = kinds.map((kind) => functions.reduce((sum, fn) => sum + fn[kind], 0));
  return [
    await renderTable(
      ['pass', 'ms'],
      passes.map(([pass, time]) => [pass, time.toFixed(1)]),
    ),
    await renderTable(
      ['function', ...kinds],
      [...functions.map((fn) => [fn.name, ...kinds.map((kind) => fn[kind])]), ['total', ...totals]],
    ),
  ].join('\n');
}
